// The arguments that a locker ends up with, for real shells and files.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { withDefaults } from '../../src/config/schema.ts';
import { LOCKER_TABLE } from '../../src/core/choice/locker-table.ts';
import { commandFor } from '../../src/lockers/command.ts';
import { promptCommand } from '../../src/lockers/direct-command.ts';
import { withoutLenientArgs } from '../../src/lockers/grace.ts';
import { putFile } from '../../src/lockers/launch-files.ts';

const root = mkdtempSync(join(tmpdir(), "lock's $home "));
afterAll(() => rmSync(root, { recursive: true }));

const REPLACEMENT = { reason: 'recovered', strict: true };
const SLEEP = { reason: 'sleep', strict: true };

/** The installed lockers print their arguments, one to a line. */
function command(locker, settings, start = {}, { version = null, files = {} } = {}) {
  const home = mkdtempSync(join(root, 'home'));
  for (const [name, text] of Object.entries(files)) putFile(join(home, name), text);
  const installed = ['swaylock', 'hyprlock'].map((name) => ({
    locker: name,
    path: join(home, name),
    version,
  }));
  for (const { path } of installed) putFile(path, '#!/bin/sh\nprintf "%s\\n" "$@"\n');
  return commandFor(
    { locker, plain: false, reason: 'idle', strict: false, ...start },
    {
      env: { HOME: home, PATH: `${home}:/usr/bin:/bin` },
      launchFolder: join(home, 'launch'),
      installed,
      settings: withDefaults(settings),
      chosen: locker,
    },
  );
}

test.for([
  ['swaylock', '--grace 5 -c 111111 --fade-in=0.5', ['-c', '111111']],
  ['swaylock', '--gra 5 --fade=2 -c 111111', ['-c', '111111']],
  ['swaylock', '--grace-no-mouse --grace=2.5', ['--grace-no-mouse']],
  ['hyprlock', '-g 5 -q --grace 3', ['--immediate-render', '-q', '--no-fade-in']],
  ['gtklock', '-g 3d-theme', ['-g', '3d-theme']],
  ['custom', '--grace --other', ['--grace', '--other']],
])('a replacement %s with %j gets %j', ([locker, backend_args, args]) => {
  expect(command(locker, { backend_args }, REPLACEMENT).argv.slice(1)).toEqual(args);
  expect(command(locker, { backend_args }).argv.join(' ')).toContain(backend_args);
});

test('arguments without a grace period stay as they are', () => {
  const word = fc.constantFrom('-c', '5', '--grace-no-touch', '--image', '', 'grace', '--graceful=1');
  const holds = (before: string[], after: string[]) =>
    void expect(withoutLenientArgs(LOCKER_TABLE.swaylock, [...before, '--grace', '5', ...after])).toEqual([
      ...before,
      ...after,
    ]);
  fc.assert(fc.property(fc.array(word), fc.array(word), holds), { seed: 1 });
});

test("the built-in prompt's notice is one short printable line, and empty when nothing failed", () => {
  const installed = [{ locker: 'builtin', pam: [{ service: 'own', file: 'own', fault: null }] }];
  const args = (failure) => promptCommand({ reason: 'request', failure }, installed, { vt: 2 }).argv.slice(1);
  expect(args(null).slice(0, 4)).toEqual(['3', 'own', '', expect.stringContaining('Ctrl+Alt+F6')]);
  expect(args('swaylock died:\n\x1b[31mno font\0')[2]).toBe(
    'Your locker failed: swaylock died:  [31mno font ',
  );
  expect([...args('\u{1f512}'.repeat(999))[2]]).toHaveLength(200);
});

test('backend_args_idle is for an idle lock alone', () => {
  const argv = (start) =>
    command('swaylock', { backend_args: '-e', backend_args_idle: '--grace 5' }, start).argv;
  expect(argv({ reason: 'idle' })).toEqual(['swaylock', '-e', '--grace', '5']);
  for (const other of [REPLACEMENT, SLEEP, { reason: 'idle', strict: true }]) {
    expect(argv(other)).toEqual(['swaylock', '-e']);
  }
});

test.for([
  ['.config/swaylock/config', ''],
  ['.swaylock/config', ''],
  ['mine', '--config ~/mine'],
  ['mine', '-Cmine'],
  ['mine', '-feC mine'],
])('a grace period in %s is left out of a copy', ([file, backend_args]) => {
  const files = { [file]: 'color=111111\ngrace=5\r\ngrace-no-mouse\nfade-in=1\n' };
  const [option, copy] = command('swaylock', { backend_args }, SLEEP, { files }).argv.slice(-2);
  expect([option, readFileSync(copy, 'utf8')]).toEqual(['-C', 'color=111111\ngrace-no-mouse\n']);
});

test.for([
  [[0, 9], ['--no-fade-in']],
  [null, ['--no-fade-in']],
  [
    [0, 8],
    ['--no-fade-in', '--immediate'],
  ],
])('before sleep and as a replacement, hyprlock %j gets %j', ([version, args]) => {
  for (const start of [SLEEP, REPLACEMENT]) {
    expect(command('hyprlock', {}, start, { version }).argv.slice(2)).toEqual(args);
  }
  expect(command('hyprlock', {}, {}, { version }).argv.slice(2)).toEqual([]);
});

test.for([
  ['swaylock --grace 5 "a b"', REPLACEMENT, ['--grace', '5', 'a b', '--grace', '0']],
  ['swaylock --grace 5', {}, ['--grace', '5']],
  ['swaylock --gr=5 --fade 1', SLEEP, ['--gr=5', '--fade', '1', '--grace', '0', '--fade-in', '0']],
  ['swaylock -e', REPLACEMENT, ['-e']],
  ['hyprlock -g 5', SLEEP, ['--no-fade-in', '-g', '5', '--grace', '0']],
])('a script that says %j, on %j, runs it with %j', ([script, start, args]) => {
  const { variables } = command('custom', { backend_command: 'lock.sh' }, start);
  const output = execFileSync('/bin/sh', ['-c', script], { env: variables, encoding: 'utf8' });
  expect(output.trimEnd().split('\n')).toEqual(args);
});

test.for([
  ['#!/bin/bash\nswayidle &\ngtklock -s ~/.config/gtklock/style.css\nkill %%', false],
  ['#!/bin/bash\ngtklock', true],
  ['#!/bin/bash\n/usr/bin/gtklock; kill %%', true],
  ['#!/bin/bash\nPATH=/usr/bin\ngtklock; kill %%', true],
  ['#!/bin/bash -l\ngtklock; kill %%', true],
  ['#!/bin/bash\n. /etc/profile\ngtklock; kill %%', true],
  ['#!/bin/bash\n~/bin/other-script; kill %%', true],
  ['\x7fELF gtklock kill ', true],
])('SIGTERM is blocked in the whole of %j: %s', ([text, blocked]) => {
  const files = { 'lock.sh': text };
  expect(command('gtklock', { backend_command: '~/lock.sh' }, {}, { files }).blocksTerm).toBe(blocked);
});
