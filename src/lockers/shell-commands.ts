// A desktop shell's command finds the shell by the value of WAYLAND_DISPLAY, so it must not get the witness's socket.
import { basename, join } from 'node:path';
import { shellWord } from '../common/text.ts';
import { SHELLS, SUBCOMMANDS } from '../core/choice/shells.ts';
import { findProgram } from './installed.ts';
import { putFile } from './launch-files.ts';

/** Without a subcommand this may be a locker, which keeps its witness. */
const QUICKSHELL = ['qs', 'quickshell'];
const PROGRAMS = new Set([
  ...QUICKSHELL,
  ...Object.values(SHELLS).map(({ lockCommand: [program] }) => program),
  // Nix's wrappers, which bring their own Quickshell.
  'noctalia-shell',
  'caelestia-shell',
]);

/** The command line, with the compositor's own display if it only talks to a shell. */
export function reachingShell(argv: string[], env: NodeJS.ProcessEnv): string[] {
  const program = basename(argv[0] ?? '');
  const talks = QUICKSHELL.includes(program)
    ? argv.some((word) => SUBCOMMANDS.includes(word))
    : PROGRAMS.has(program);
  return talks ? ['env', `WAYLAND_DISPLAY=${env.WAYLAND_DISPLAY}`, ...argv] : argv;
}

/** Does the same for such a command in a script. */
export function writeShellShims(folder: string, env: NodeJS.ProcessEnv): void {
  const restore = `export WAYLAND_DISPLAY=${shellWord(env.WAYLAND_DISPLAY ?? '')}`;
  const restoreIfTalking = `for word do case $word in ${SUBCOMMANDS.join(' | ')}) ${restore} ;; esac; done`;
  for (const program of PROGRAMS) {
    const path = findProgram(program, env);
    const lines = [
      '#!/bin/sh',
      `PATH=${shellWord(env.PATH ?? '')}`,
      QUICKSHELL.includes(program) ? restoreIfTalking : restore,
      `exec ${shellWord(path ?? '')} "$@"\n`,
    ];
    putFile(join(folder, program), path ? lines.join('\n') : null);
  }
}
