import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explained } from '../../src/core/problems/explained.ts';
import { lossEnding } from '../../src/lockers/keeper/endings.ts';
import { decodeLine, encodeLine } from '../../src/lockers/keeper/link.ts';

// A running keeper outlives an upgrade, so both ends changing together would not do.
test('the words on the wire are spelt as keepers already spell them', () => {
  const words = ['exited', '', '50% a\tb\n', '\0é🔒\x7f'];
  expect(encodeLine(words)).toBe('exited  50%25%20a%09b%0a %00é🔒\x7f\n');
  expect(decodeLine('exited  50%25%20a%09b%0A %00é🔒\x7f')).toEqual(words);
});

test('any words make one line, and come back as they were', () => {
  const word = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...'% \n20a') }));
  const holds = (words: string[]) => {
    const [line = '', ...rest] = encodeLine(words).split('\n');
    expect([decodeLine(line), rest]).toEqual([words, ['']]);
  };
  fc.assert(fc.property(fc.array(word, { minLength: 1 }), holds), { seed: 1 });
});

const PLAIN = {
  label: 'swaylock',
  isScripted: false,
  why: 'hangup',
  status: null,
  orphanSignal: 0,
  output: '',
};
const SCRIPT = { label: 'lock.sh', isScripted: true };
const code = (code: number) => ({ status: { code, signal: 0 } });

test.for([
  [{ status: { code: 0, signal: 9 } }, 'killed', 'swaylock died of SIGKILL'],
  [{ status: { code: 0, signal: 11 } }, 'crashed', 'swaylock died of SIGSEGV'],
  [{ ...code(1), output: 'no PAM\n' }, 'failed', 'swaylock exited with code 1: no PAM'],
  [{ ...code(0), why: 'error' }, 'crashed', 'swaylock was dropped by the compositor'],
  [{ ...code(0), orphanSignal: 15 }, 'killed', 'swaylock died of SIGTERM'],
  [{ ...SCRIPT, ...code(137) }, 'killed', 'lock.sh exited with code 137'],
  [{ ...SCRIPT, ...code(143) }, 'crashed', 'lock.sh exited with code 143'],
  [{ ...SCRIPT, status: { code: 0, signal: 15 } }, 'crashed', 'lock.sh died of SIGTERM'],
  [{ ...SCRIPT, ...code(1) }, 'crashed', 'The locker of lock.sh ended without unlocking'],
  [SCRIPT, 'crashed', 'The locker of lock.sh ended without unlocking'],
] as const)('a lost lock with %j is put down as %s', ([facts, ending, detail]) => {
  expect(lossEnding({ ...PLAIN, ...facts })).toEqual({ ending, detail });
});

test('a complaint survives the page of usage after it', () => {
  const text = explained('swaylock failed', `unrecognized option '--blur'\n${'usage '.repeat(400)}`);
  expect(text).toMatch(/^swaylock failed: unrecognized option '--blur'/);
  expect(text.length).toBeLessThan(700);
});
