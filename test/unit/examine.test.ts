// What a running locker's command line and config say about a grace period or a fade.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { identify } from '../../src/adapters/system/processes.ts';
import { LOCKER_TABLE, lockerNamed } from '../../src/core/choice/locker-table.ts';
import { examine, leniencyIn } from '../../src/lockers/examine.ts';
import { withoutLenientArgs } from '../../src/lockers/grace.ts';
import { putFile } from '../../src/lockers/launch-files.ts';

const root = mkdtempSync(join(tmpdir(), 'examine-'));
afterAll(() => rmSync(root, { recursive: true }));

const CONFIG = '.config/swaylock/config';
const HYPRLOCK = '.config/hypr/hyprlock.conf';

/** Seconds, and whether they are certain. */
function judge(line: string, { files = {}, version = null, script = '' } = {}) {
  const env = { HOME: mkdtempSync(join(root, 'home')), PATH: '/usr/bin:/bin', XDG_CONFIG_DIRS: root };
  for (const [name, text] of Object.entries(files)) putFile(join(env.HOME, name), text);
  const [name, ...args] = line.split(' ');
  const given = { env, script, installed: [{ locker: 'hyprlock', version }] };
  const found = leniencyIn([{ locker: lockerNamed(name), args, env }], given);
  return found && [found.ms / 1000, found.isCertain];
}

test.for([
  ['swaylock -e --grace-no-mouse', {}, null],
  ['swaylock --grace 15 --fade-in 20', {}, [20, true]],
  ['swaylock --fade-in 0.2', {}, [0.2, false]],
  ['swaylock --grace 15 --grace 0', {}, null],
  ['swaylock-plugin --gr=2min', {}, [120, true]],
  ['swaylock-plugin', { files: { [CONFIG]: '# grace=9\ngrace=5\r\n' } }, [5, true]],
  ['swaylock --grace 0', { files: { [CONFIG]: 'grace=5' } }, null],
  ['swaylock -C /dev/null', { files: { [CONFIG]: 'grace=5' } }, null],
  ['swaylock -fC own', { files: { own: 'fade=3' } }, [3, true]],
  ['swaylock -C /dev/fd/63', {}, [60, false]],
  ['swaylock -C removed', {}, [60, false]],
  ['hyprlock', {}, [5, false]],
  ['hyprlock', { files: { [HYPRLOCK]: 'animations {\n enabled = false\n}' } }, null],
  ['hyprlock --no-fade-in -g 7', {}, [7, true]],
  ['hyprlock --no-fade-in', { files: { [HYPRLOCK]: 'general:grace = 9' }, version: [0, 9] }, null],
  [
    'hyprlock --no-fade-in',
    { files: { [HYPRLOCK]: 'general {\n grace = 9\n}' }, version: [0, 8] },
    [9, true],
  ],
  [
    'hyprlock --no-fade-in --immediate',
    { files: { [HYPRLOCK]: 'general:grace = 9' }, version: [0, 8] },
    null,
  ],
  ['gtklock -g 3d-theme', { script: 'sh' }, null],
  ['other --grace 4', {}, [4, true]],
  ['other', { script: 'true' }, null],
  ['other', { script: 'sh' }, [60, false]],
  ['other', { script: '~/lock', files: { lock: '#!/bin/sh\nother' } }, [60, false]],
])('%s with %j gives %j', ([line, given, expected]) => {
  expect(judge(line, given)).toEqual(expected);
});

test.for([
  ['0.8.2', 9000],
  ['0.9.0', undefined],
])(
  "a daemon that has yet to learn hyprlock's version %s asks for it",
  async ([version, ms], { onTestFinished }) => {
    const env = { HOME: mkdtempSync(join(root, 'home')), PATH: '/usr/bin:/bin', XDG_CONFIG_DIRS: root };
    const path = join(env.HOME, 'hyprlock');
    putFile(join(env.HOME, HYPRLOCK), 'general:grace = 9');
    putFile(path, `#!/bin/sh\necho Hyprlock version v${version}\n[ "$1" = -V ] || read -r _\n`);
    const locker = spawn(path, ['--no-fade-in'], { env });
    onTestFinished(() => void locker.kill());
    await once(locker.stdout, 'data');
    const installed = [{ locker: 'hyprlock', path, version: null }];
    const { leniency } = await examine(identify(locker.pid), { env, script: '', installed });
    expect(leniency?.ms).toBe(ms);
  },
);

test('a strict start leaves nothing that the examination would find', () => {
  const option = fc.constantFrom(
    '-e',
    '--grace 5',
    '--gra=.5',
    '--fade-in 2',
    '--fa=+3',
    '--grace 1hr',
    '-c 111',
  );
  const holds = (options: string[]) => {
    const args = withoutLenientArgs(LOCKER_TABLE.swaylock, options.join(' ').split(' '));
    expect(judge(['swaylock', '-C', '/dev/null', ...args].join(' '))).toBeNull();
  };
  fc.assert(fc.property(fc.array(option), holds), { seed: 1 });
});
