import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeLine, encodeLine } from '../../src/lockers/keeper-link.ts';
import { describeExit, outcomeOf } from '../../src/lockers/table.ts';

test('any words make one line, and come back as they were', () => {
  const word = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...'% \n20a') }));
  const holds = (words: string[]) => {
    const [line = '', ...rest] = encodeLine(words).split('\n');
    expect([decodeLine(line), rest]).toEqual([words, ['']]);
  };
  fc.assert(fc.property(fc.array(word, { minLength: 1 }), holds), { seed: 1 });
});

test.for([
  ['clean', ''],
  ['clean', 'Gtk-WARNING: error: no theme\n'],
  ['error', 'wl_display#1: error 0: invalid object 99\n'],
  ['error', 'ext_session_lock_surface_v1@12: error 2: wrong size\n'],
  ['error', 'Segmentation fault (core dumped)\n'],
  ['error', '/home/me/lock: line 3:  4711 Killed                  swaylock "$@"\n'],
] as const)('exit 0 is %s after %j', ([outcome, output]) => {
  expect(outcomeOf('swaylock', { code: 0, signal: null, output })).toBe(outcome);
});

test('a complaint survives the page of usage after it', () => {
  const output = `unrecognized option '--blur'\n${'usage '.repeat(400)}`;
  const text = describeExit('swaylock', { code: 1, signal: null, output });
  expect(text).toMatch(/^swaylock exited with code 1: unrecognized option '--blur'/);
  expect(text.length).toBeLessThan(700);
});
