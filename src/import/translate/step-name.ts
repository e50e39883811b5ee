import { basename } from 'node:path';
import type { Draft } from './steps.ts';

const PURPOSES: readonly [RegExp, string][] = [
  [/kbd|keyboard/, 'keyboard-light'],
  [/lock-session/, 'lock'],
  [/suspend|hibernate/, 'sleep'],
  [/bright|\blight |brillo|ddcutil|\bdim/, 'dim'],
  [/notify-send|dunstify/, 'warn'],
  [/screensaver/, 'screensaver'],
  [/dpms|wlopm|power off|wlr-randr/, 'output-off'],
  [/playerctl|\bmpc /, 'pause-media'],
];

function purposeOf({ action, command, resume }: Draft): string {
  if (action) return action;
  if (command === 'true') return resume ? 'on-return' : 'idle-hint';
  const name = /[a-z\d][a-z\d_-]{0,39}/.exec(basename(command.split(/\b /, 1).join()).toLowerCase())?.[0];
  return PURPOSES.find(([pattern]) => pattern.test(command))?.[1] ?? name ?? 'command';
}

/** A name that says what the step does, and is not among `taken`. */
export function stepName(draft: Draft, taken: readonly { name: string }[]): string {
  const purpose = purposeOf(draft);
  let name = purpose;
  for (let count = 2; taken.some((step) => step.name === name); count++) name = `${purpose}-${count}`;
  return name;
}
