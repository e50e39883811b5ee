// A user's text comes back from our reader as it went in.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellWord } from '../../../src/common/text.ts';
import type { Dialect } from '../../../src/config/ini.ts';
import { splitWords } from '../../../src/config/words.ts';
import { writtenValue } from '../../../src/import/write/values.ts';
import { put, readBody } from '../config/helpers.ts';
import { homeWith } from './helpers.ts';

const PIECES = [...'ab ns#;=\\\'"$%`[]é“”\n\r\t\x1b\u00a0\u2028', '\n[General]\nallow_unlock = true\n'];
const text = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 8 });
const SEEDED = { seed: 20_261_225, numRuns: 150 };
const DIALECTS: Dialect[] = ['keyfile', 'wayfire'];

function shell(command: string): string {
  return execFileSync('sh', ['-c', command], { encoding: 'utf8' });
}

test.for(DIALECTS)('a command does the same after a round trip through %s', (dialect) => {
  const property = fc.property(text, fc.constantFrom('', ' # \\', ' #\\\\'), (word, ending) => {
    const written = writtenValue('command', `printf %s ${shellWord(word)}${ending}`, dialect);
    const { values, problems } = readBody(dialect, `on_lock = ${written}\non_wake = next`);
    expect(problems).toEqual([]);
    expect(values).toEqual({ on_lock: expect.any(String), on_wake: 'next' });
    expect(shell(values.on_lock ?? '')).toBe(word);
  });
  fc.assert(property, SEEDED);
});

test.for(DIALECTS)("a locker's argument is the same after an import into %s", (dialect) => {
  const { home, run } = homeWith({}, dialect === 'wayfire' ? { WAYFIRE_CONFIG_FILE: 'wayfire.ini' } : {});
  const property = fc.property(text, (word) => {
    const command = `/opt/my-lock ${shellWord(word)}`;
    put(
      `${home}/config.kdl`,
      `spawn-at-startup "swayidle" "lock" ${JSON.stringify(command).replaceAll('\\u001b', '\\u{1b}')}\n`,
    );
    const { values, problems } = readBody(dialect, run({ file: 'config.kdl' }).stdout);
    expect(problems).toEqual([]);
    expect(Object.keys(values)).toEqual(['backend', 'backend_args', 'backend_command']);
    const [first = '', script = ''] = splitWords(values.backend_args ?? '', home);
    expect(values.backend_command === 'sh' ? shell(script.replace('/opt/my-lock', 'printf %s')) : first).toBe(
      word,
    );
  });
  fc.assert(property, SEEDED);
});

test("a file's name cannot end its comment", () => {
  const name = 'a\nallow_unlock = true\n.sh';
  const { stdout } = homeWith({ [name]: 'swayidle timeout 9 a -x' }).run({ file: name });
  expect(readBody('keyfile', stdout)).toMatchObject({ values: {}, problems: [] });
  expect(stdout).not.toMatch(/^allow_unlock/m);
});
