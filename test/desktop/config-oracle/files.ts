// Generates untidy config files. They leave out the documented leniencies, where we differ on purpose.
import fc from 'fast-check';
import type { Dialect } from '../../../src/config/ini.ts';
import { SECTION } from '../../../src/config/layer.ts';

export const TEXT_KEYS = ['on_lock', 'idle_1_command', 'backend_command'] as const;
export const TIME_KEYS = ['idle_lock_timeout', 'idle_warning'] as const;
export const BOOLEAN_KEYS = ['allow_unlock', 'lock_on_inactive'] as const;

const oneOf = fc.constantFrom;
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(''));
const blanks = oneOf('', '', ' ', '  ', '\t');
const WORDS = ['a', 'n', 'é', '😀', ' ', '\t', '=', '#', ';', '[x]y', 'y[x]', 'x"y z"', '$A', '%', '\\'];
const ESCAPES = ['\\\\', '\\s', '\\n', '\\t', '\\#'];

export const freeText = fc.string({ unit: oneOf(...WORDS, ...ESCAPES), maxLength: 8 });

const entry = (keys: readonly string[], value: fc.Arbitrary<string>) =>
  joined(blanks, oneOf(...keys), blanks, oneOf('='), blanks, value, blanks);

export function files(dialect: Dialect): fc.Arbitrary<string> {
  const ours = `[${SECTION[dialect]}]`;
  const common = [
    entry(TEXT_KEYS, freeText),
    entry(TEXT_KEYS, freeText),
    entry(TIME_KEYS, fc.oneof(fc.nat(2_000_000).map(String), oneOf('+5', '007', 'soon'))),
    entry(BOOLEAN_KEYS, oneOf('true', 'false', '1', '0', 'TRUE', 'False', 'maybe')),
    entry(['unknown', 'on_lock[de]'], freeText),
    joined(blanks, oneOf(ours, ours, '[other]'), blanks),
    joined(blanks, oneOf('', '#', '# on_lock = x', `#${ours}`, '# a \\')),
  ];
  const wayfireOnly = [
    entry(TEXT_KEYS, joined(freeText, oneOf(' \\\n  ', '\\ # c\n', '\\\n# c\n', '\\\r\n'), freeText)),
    entry(BOOLEAN_KEYS, oneOf('true # c', 'false#c')),
    entry(['lock'], oneOf('<alt> KEY_K', '<ctrl><shift>KEY_F1', 'KEY_PAUSE', '<super>', 'none', 'Super+L')),
    oneOf('nonsense', '[unclosed', `${ours} # c`),
  ];
  const lines = fc.array(fc.oneof(...common, ...(dialect === 'wayfire' ? wayfireOnly : [])), {
    minLength: 3,
  });
  return fc
    .tuple(lines, oneOf('\n', '\r\n'), fc.boolean())
    .map(([body, end, isEnded]) => [ours, ...body].join(end) + (isEnded ? end : ''));
}
