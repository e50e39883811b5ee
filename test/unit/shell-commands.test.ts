import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { reachingShell, writeShellShims } from '../../src/lockers/shell-commands.ts';

test.for([
  ['qs -c noctalia-shell ipc call lockScreen lock', "the compositor's"],
  ['noctalia msg session lock', "the compositor's"],
  ['omarchy-shell lock lock', "the compositor's"],
  ['qs -p lock.qml', "the witness's"],
])('"%s" gets %s display, as the locker and in a script', ([command, display]) => {
  const folder = mkdtempSync(join(tmpdir(), 'shell-commands-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [program, ...args] = command.split(' ');
  writeFileSync(join(folder, program), '#!/bin/sh\nprintf %s "$WAYLAND_DISPLAY: $*"\n', { mode: 0o755 });
  const env = { PATH: folder, WAYLAND_DISPLAY: "the compositor's" };
  const run = ([file, ...rest]: string[]) =>
    String(execFileSync(file, rest, { env: { PATH: '/usr/bin:/bin', WAYLAND_DISPLAY: "the witness's" } }));

  const shims = join(folder, 'shims');
  writeShellShims(shims, env);
  expect(readdirSync(shims)).toEqual([program]);
  expect(run([join(shims, program), ...args])).toBe(`${display}: ${args.join(' ')}`);
  expect(run(reachingShell([join(folder, program), ...args], env))).toBe(`${display}: ${args.join(' ')}`);
});
