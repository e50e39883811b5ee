// Finds the program that a command really runs, behind those that only start it.
import { basename, join } from 'node:path';
import { isFile } from '../../dotfiles/glob.ts';
import type { Reading } from '../../dotfiles/reading.ts';

const LAUNCHERS =
  /^(exec|env|nohup|setsid|command|systemd-cat|systemd-run|app2unit|runapp|uwsm-app|uwsm|dbus-launch)$/;
const OPTIONS_WITH_VALUE = /^(-[tsuap]|--unit|--slice|--identifier)$/;

const ASSIGNMENT = /^[A-Za-z_]\w*=/;

export function isShell(program: string): boolean {
  return /^(ba|da|z|k|a)?sh$/.test(basename(program));
}

/** The index of the program's name. */
export function programIndex(words: readonly string[]): number {
  let at = 0;
  for (;;) {
    while (ASSIGNMENT.test(words[at] ?? '')) at++;
    const launcher = basename(words[at] ?? '');
    // `command -v` only looks a program up.
    if (!LAUNCHERS.test(launcher) || /^-[vV]$/.test(words[at + 1] ?? '')) return at;
    at += launcher === 'uwsm' ? 2 : 1;
    while (words[at]?.startsWith('-')) at += OPTIONS_WITH_VALUE.test(words[at] ?? '') ? 2 : 1;
  }
}

/** The shell text that `sh -c`, or a compositor asked to start something, would run. */
export function innerCommand([program = '', ...args]: readonly string[]): string | undefined {
  if (isShell(program)) return /^-[a-z]*c$/.test(args[0] ?? '') ? args[1] : undefined;
  const line = [basename(program), ...args].join(' ');
  return /^(?:riverctl spawn|swaymsg (?:-q )?(?:-- )?exec|hyprctl dispatch (?:-- )?exec|niri msg action spawn(?:-sh)?)(?: --)? (.*)/s.exec(
    line,
  )?.[1];
}

export function programFile(name: string, reading: Reading, env = reading.daemonEnv): string | undefined {
  const folders = [...((env ?? reading.env).PATH ?? '').split(':'), '~/.local/bin', '~/bin'];
  const paths = name.includes('/') ? [name] : folders.map((folder) => join(folder, name));
  return paths.map((path) => reading.path(path)).find(isFile);
}

interface Script {
  readonly file: string;
  readonly text: string;
  readonly args: readonly string[];
}

/** The script that these words run, if it is one and can be found. */
export function scriptOf(words: readonly string[], reading: Reading): Script | undefined {
  const [name = '', ...args] = isShell(words[0] ?? '') ? words.slice(1) : words;
  const file = programFile(name, reading);
  const text = file && reading.script(file);
  return file && text ? { file, text, args } : undefined;
}
