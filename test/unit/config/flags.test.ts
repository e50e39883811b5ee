import { expect, test } from 'vitest';
import { parseFlags, UsageError } from '../../../src/config/flags.ts';

test.each([
  ['-u -L', { allow_unlock: true, lock_on_inactive: false }],
  ['-uL', { allow_unlock: true, lock_on_inactive: false }],
  ['--allow-unlock --no-lock-on-inactive --', { allow_unlock: true, lock_on_inactive: false }],
  ['-ub swaylock', { allow_unlock: true, backend: 'swaylock' }],
  ['-bu swaylock', { allow_unlock: true, backend: 'swaylock' }],
  ['-b gdm --backend=auto', { backend: 'auto' }],
  ['-I -1', { idle_lock_timeout: 0 }],
  ['-I300', { idle_lock_timeout: 300 }],
  ['--idle-timeout 5m', { idle_lock_timeout: 300 }],
])('%s overrides only what it names', (line, overrides) => {
  expect(parseFlags(line.split(' ')).overrides).toEqual(overrides);
});

test('the flags that are not settings', () => {
  expect(parseFlags([])).toEqual({ overrides: {}, verbose: false, help: false, version: false });
  expect(parseFlags(['-i', 'c1', '--config', 'a b.ini', '--verbose', '-?', '--version'])).toEqual({
    overrides: {},
    sessionId: 'c1',
    configFile: 'a b.ini',
    verbose: true,
    help: true,
    version: true,
  });
});

test.each([
  ['--backned x', 'did you mean --backend?'],
  ['-x', 'unknown option "-x"'],
  ['--constructor', 'unknown option'],
  ['lock', 'unexpected argument "lock"'],
  ['-b', '-b needs a value'],
  ['-i --verbose', '-i needs a value'],
  ['--config=', '--config needs a value'],
  ['--allow-unlock=false', 'takes no value'],
  ['-b i3lock', '--backend: "i3lock" is not valid; allowed: auto'],
  ['-I soon', '--idle-timeout: "soon" is not valid'],
])('%s is wrong usage', (line, message) => {
  const parse = () => parseFlags(line.split(' '));
  expect(parse).toThrow(UsageError);
  expect(parse).toThrow(message);
});
