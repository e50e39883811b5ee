// The daemon's codec against the keeper's. Files show what has arrived, so two faults cannot cancel out.
import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Keeper } from './keeper.ts';

const ASCII = String.fromCharCode(...Array(128).keys());
const word = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...'% \n20aA') }));
const WORDS = ['', ASCII, '%20', 'é🔒', '%', ...fc.sample(word, { seed: 1, numRuns: 80 }), 'last %'];

test("any words reach a run's arguments as they were", async () => {
  const keeper = await Keeper.start();
  const words = WORDS.map((each) => each.replaceAll('\0', ''));
  await keeper.send([...keeper.order('1', `printf '%s\\0' "$@" > arguments; note done yes`), 'sh', ...words]);
  await keeper.noted('done');
  expect(readFileSync(keeper.kernel.path('arguments'), 'utf8').split('\0')).toEqual([...words, '']);
});

test('any output of a run reaches the daemon as it was', async () => {
  const keeper = await Keeper.start();
  const output = WORDS.join('');
  writeFileSync(keeper.kernel.path('output'), output);
  await keeper.spawn('1', 'cat output');
  await keeper.says(['exited', '1', '0', '0', output]);
});
