// Decides what becomes of one command: a known form, a lock script, or the same words again.
import { quoted } from '../../config/suggest.ts';
import { DotfileError, type Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { Hook } from '../set-up.ts';
import { type Call, callsIn, innermostCalls } from '../shell/calls.ts';
import { type Form, formOf } from './forms.ts';
import { hasLocker, isAllBrief, withoutLockers } from './kept.ts';
import { lockerOf } from './lockers.ts';
import { asksLogindToLock, isTest, sleepAction } from './patterns.ts';

const MAX_COMMAND_LENGTH = 8000;
const FORKS = /^(-[a-zA-Z]*[fd][a-zA-Z]*|--daemonize|-fork-on-lock)$/;

export function checkCommand(command: string, place: Place, reading: Reading): void {
  if (command.length > MAX_COMMAND_LENGTH)
    throw new DotfileError(
      place,
      `a command is over ${MAX_COMMAND_LENGTH} characters long; move it to a script`,
    );
  const programs = innermostCalls(command, place, reading).map(({ words }) => words[0] ?? '');
  const unknown = programs.find((program) => /^[$`][^/]*$/.test(program));
  if (unknown) reading.gap(place, `cannot tell which program ${quoted(unknown)} is`);
  for (const [, name = ''] of command
    .replace(/'[^']*'/g, '')
    .matchAll(/(?<!\\)\$\{?([A-Za-z_]\w*)(?![\w:-])/g)) {
    const isSet =
      name in reading.env ||
      /^(XDG_|UID|USER|RANDOM)/.test(name) ||
      new RegExp(`\\b${name}(=| in )|read .*${name}`).test(command);
    if (!isSet) reading.note(place, `$${name} is not set here, so the command may find it empty`);
  }
}

/** The other commands set the locker up, with a variable or a picture, or wait for the unlock. */
function needsOthers(locker: Call, calls: readonly Call[]): boolean {
  const at = calls.indexOf(locker);
  const paths = locker.words.slice(1).flatMap((word) => /[^=:]*\/[^=:]*$/.exec(word) ?? []);
  const prepares = ({ line }: Call): boolean => line === '' || paths.some((path) => line.includes(path));
  const blocks = !locker.isInBackground && !locker.words.some((word) => FORKS.test(word));
  return calls.slice(0, at).some(prepares) || (blocks && at < calls.length - 1);
}

function asLockScript(command: string, place: Place, reading: Reading): Form {
  const starts = withoutLockers(command, place, reading).lockers.find((use) => use.starts)?.starts;
  const call = callsIn(command, place, reading).find(({ start, end }) => end - start === command.length);
  return { kind: 'lock', locker: { place, text: command, call, starts } };
}

/** A known form, or a plain list that only makes sense around its locker and so becomes the lock script. */
export function translate(command: string, place: Place, reading: Reading): Form | undefined {
  const form = formOf(command, place, reading);
  if (form) return form;
  const calls = callsIn(command, place, reading).filter(({ isInWord }) => !isInWord);
  const locker = calls.find(lockerOf);
  const hasChoice =
    /\|\||\[\[|\b(if|case|while|until)\s/.test(command) ||
    calls.some(({ line }) => isTest(line) || sleepAction(line));
  return locker && !hasChoice && needsOthers(locker, calls)
    ? asLockScript(command, place, reading)
    : undefined;
}

/** The answer to logind's `Lock` is the locker if it has one, or if nothing else in the set-up has. */
export function translateLockHook(
  { command, place }: Hook,
  isLastResort: boolean,
  reading: Reading,
): Form | undefined {
  const form = formOf(command, place, reading);
  // As the backend, a command that asks us to lock would wait for itself.
  if (form || innermostCalls(command, place, reading).some(({ line }) => asksLogindToLock(line))) return form;
  const locks = hasLocker(command, place, reading) || (isLastResort && !isAllBrief(command, place, reading));
  return locks ? asLockScript(command.trim(), place, reading) : undefined;
}
