// Decides what becomes of one command: a known form, a lock script, or the same words again.
import { quoted } from '../../config/suggest.ts';
import { DotfileError, type Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { Hook } from '../set-up.ts';
import { type Call, callsIn, innermostCalls } from '../shell/calls.ts';
import { programFile } from '../shell/programs.ts';
import { type Form, formOf } from './forms.ts';
import { isAllBrief, withoutLockers } from './kept.ts';
import { lockerOf } from './lockers.ts';
import { asksLogindToLock, isTest, screenPower, sleepAction } from './patterns.ts';

const MAX_COMMAND_LENGTH = 8000;
const VARIABLE = /(?<!\\)\$\{?([A-Za-z_]\w*)(?![\w:-])/g;
const FORKS = /^(-[a-zA-Z]*[fd][a-zA-Z]*|--daemonize|-fork-on-lock)$/;

/** The answer to logind's `Lock`. The same command means the same anywhere else. */
export type LockHook = Hook & { readonly form: Form | undefined };

export function checkCommand(command: string, place: Place, reading: Reading): void {
  if (command.length > MAX_COMMAND_LENGTH)
    throw new DotfileError(
      place,
      `a command is over ${MAX_COMMAND_LENGTH} characters long; move it to a script`,
    );
  for (const { words, raws, line } of innermostCalls(command, place, reading)) {
    const [program = ''] = words;
    if (/^[$`][^/]*$/.test(program)) reading.gap(place, `cannot tell which program ${quoted(program)} is`);
    const file = reading.daemonEnv && programFile(program, reading);
    if (file && file !== programFile(program, reading, reading.env))
      reading.note(place, `${quoted(program)} was ${file} in the old daemon's PATH; use that path`);
    if (raws.includes('*') && screenPower(line))
      reading.note(place, 'the shell takes a * without quotes for file names, so this may never have worked');
    if (/^(pkill|killall|pidof|pgrep|systemctl) .*(sway|hypr)idle/.test(line))
      reading.note(place, `${quoted(line)} is about the old daemon; to lock, use "screenlockctl lock"`);
  }
  for (const [, name = ''] of command.replace(/'[^']*'/g, '').matchAll(VARIABLE)) {
    const isOwn = new RegExp(`\\b${name}(=| in )|read .*${name}`).test(command);
    if (!isOwn && !(name in reading.env) && !/^(XDG_|UID|USER|RANDOM)/.test(name))
      reading.note(place, `$${name} is not set here, so the command may find it empty`);
  }
}

export function blocks({ isInBackground, words }: Call): boolean {
  return !isInBackground && !words.some((word) => FORKS.test(word));
}

/** The other commands set the locker up, with a variable, a folder or a picture, or wait for the unlock. */
function needsOthers(locker: Call, calls: readonly Call[]): boolean {
  const at = calls.indexOf(locker);
  const paths = locker.words.slice(1).flatMap((word) => /[^=:]*\/[^=:]*$/.exec(word) ?? []);
  const prepares = ({ line }: Call): boolean =>
    /^($|cd |export )/.test(line) || paths.some((path) => line.includes(path));
  return calls.slice(0, at).some(prepares) || (blocks(locker) && at < calls.length - 1);
}

function asLockScript(command: string, place: Place, reading: Reading): Form {
  const starts = withoutLockers(command, place, reading).lockers.find((use) => use.starts)?.starts;
  const call = callsIn(command, place, reading).find(({ start, end }) => end - start === command.length);
  return { kind: 'lock', locker: { place, text: command, call, starts } };
}

/** A known form, or a plain list that only makes sense around its locker and so becomes the lock script. */
export function translate(text: string, place: Place, reading: Reading, hook?: LockHook): Form | undefined {
  if (hook?.form && hook.command.trim() === text.trim()) return hook.form;
  const form = formOf(text, place, reading);
  if (form) return form;
  const calls = callsIn(text, place, reading).filter(({ isInWord }) => !isInWord);
  const locker = calls.find(lockerOf);
  const hasChoice =
    /\|\||\[\[|\b(if|case|while|until)\s/.test(text) ||
    calls.some(({ line }) => isTest(line) || sleepAction(line));
  return locker && !hasChoice && needsOthers(locker, calls) ? asLockScript(text, place, reading) : undefined;
}

/** The answer to logind's `Lock` is the locker if it has one, or if nothing else in the set-up has. */
export function lockHookForm(
  { command, place }: Hook,
  isLastResort: boolean,
  reading: Reading,
): Form | undefined {
  const form = formOf(command, place, reading);
  // As the backend, a command that asks us to lock would wait for itself.
  if (form || innermostCalls(command, place, reading).some(({ line }) => asksLogindToLock(line))) return form;
  const { lockers } = withoutLockers(command, place, reading);
  const locks = lockers.length > 0 || (isLastResort && !isAllBrief(command, place, reading));
  return locks ? asLockScript(command.trim(), place, reading) : undefined;
}
