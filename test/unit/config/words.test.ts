import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellWord } from '../../../src/common/text.ts';
import { parseDuration } from '../../../src/config/duration.ts';
import { splitWords } from '../../../src/config/words.ts';

test.each([
  ['', []],
  [' a \t b ', ['a', 'b']],
  [`"a b"'c d'e '' f\\ g`, ['a bc de', '', 'f g']],
  [String.raw`"a\"b\n" 'c\d' e\\`, [String.raw`a"b\n`, String.raw`c\d`, 'e\\']],
  ['~ ~/a --image=~/b DP-1:~/c', ['/h $&', '/h $&/a', '--image=/h $&/b', 'DP-1:/h $&/c']],
  [`'~/a' \\~ a~/b ~root`, ['~/a', '~', 'a~/b', '~root']],
  ['$(id) `id` $HOME * ; | #1', ['$(id)', '`id`', '$HOME', '*', ';', '|', '#1']],
])('splits %j', (text, words) => {
  expect(splitWords(text, '/h $&')).toEqual(words);
});

test('any words survive being quoted for a shell and split again', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: fc.constantFrom(...'a ~/=\'"\\$\n😀') })), (words) => {
      expect(splitWords(words.map(shellWord).join(' '), '/home')).toEqual(words);
    }),
    { seed: 7 },
  );
});

test.each(
  Object.entries({ 0: 0, '+05': 5, '300.0': 300, '90s': 90, '5 Min': 300, '1.5h': 5400, '1h 30m': 5400 }),
)('the time %j is %d seconds', (text, seconds) => {
  expect(parseDuration(text)).toBe(seconds);
});

test.each(['', '-5', '1.000', '1,000', '0.5', '500ms', '5 m x', '1h30', '1e3', '0x10', '597h'])(
  '%j is not a time',
  (text) => {
    expect(parseDuration(text)).toBeUndefined();
  },
);
