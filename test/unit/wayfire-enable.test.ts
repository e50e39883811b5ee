import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withPlugins } from '../../src/cli/wayfire/enable.ts';
import { parseIni } from '../../src/config/ini.ts';

test.for([
  ['', '[core]\nplugins = new move\n'],
  ['[core]\nplugins=a # mine', '[core]\nplugins= new a # mine'],
  ['[core]\nplugins = \\\n  a \\\n  b\n', '[core]\nplugins = new \\\n  a \\\n  b\n'],
  ['[core]\r\nxwayland = true\r\n', '[core]\r\nplugins = new move\r\nxwayland = true\r\n'],
  ['[core]\nplugins = a\n[core]\nplugins = b\n', '[core]\nplugins = a\n[core]\nplugins = new b\n'],
  ['[other]\nplugins = a \\', '[other]\nplugins = a \\\n\n[core]\nplugins = new move\n'],
])('a plugin is added to %j', ([before, after]) => {
  expect(withPlugins(before, ['new'], ['move'])).toBe(after);
});

test("a list that would replace Wayfire's unknown defaults is not written", () => {
  expect(() => withPlugins('[core]\n', ['new'], [])).toThrow(/default list/);
});

test('an edit that is not refused changes no other setting, and drops no character', () => {
  const pieces = [
    '[core]',
    '[expo]',
    'plugins = a',
    'plugins = \\',
    '  b \\',
    'x = 1',
    '# c',
    '',
    'plug\\',
    'ins=z',
  ];
  const others = (text: string) =>
    [...parseIni(text, 'wayfire')].flatMap((line) =>
      line.type === 'entry' && `${line.section}/${line.key}` !== 'core/plugins'
        ? `${line.section}/${line.key}=${line.value}`
        : [],
    );
  const edit = (text: string) => {
    try {
      return withPlugins(text, ['new'], ['move']);
    } catch (error) {
      expect(String(error)).toContain('cannot be edited safely');
      return null;
    }
  };
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces)), fc.constantFrom('\n', '\r\n'), (lines, end) => {
      const before = lines.join(end);
      const after = edit(before);
      fc.pre(after !== null);
      expect(others(after)).toEqual(others(before));
      expect([...after].reduce((at, character) => at + Number(character === before[at]), 0)).toBe(
        before.length,
      );
    }),
    { seed: 1, numRuns: 1000 },
  );
});
