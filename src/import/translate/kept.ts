// A command without a counterpart. It stays word for word, except that a request replaces each locker.
import { shellWord } from '../../common/text.ts';
import { quoted } from '../../config/suggest.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import { callsIn, innermostCalls } from '../shell/calls.ts';
import { parseShell } from '../shell/parse.ts';
import { isShell } from '../shell/programs.ts';
import { isPassedAsWritten } from './forms.ts';
import { type LockerUse, lockerUse, lockHint } from './lockers.ts';
import { ASK_TO_LOCK, isBrief, mentionedLock } from './patterns.ts';

const REPLACED = `is now "${ASK_TO_LOCK}", which waits neither for the lock nor for the unlock`;
const UNSUPERVISED = `a locker that it starts is not supervised, so have it lock with "${ASK_TO_LOCK}"`;
const LOOPS = /\b(while|until)\s/;

export interface Kept {
  readonly text: string;
  /** The lockers that were taken out of the command. */
  readonly lockers: readonly LockerUse[];
}

export function withoutLockers(command: string, place: Place, reading: Reading): Kept {
  const lockers: LockerUse[] = [];
  let text = command;
  for (const call of callsIn(command, place, reading).reverse()) {
    if (call.isInWord) continue;
    const inner =
      call.inner && isPassedAsWritten(call) ? withoutLockers(call.inner, place, reading) : undefined;
    const own = lockerUse(call, command.slice(call.start, call.end), place, reading);
    const found = own ? [own] : (inner?.lockers ?? []);
    if (found.length === 0) continue;
    lockers.unshift(...found);
    const shell = isShell(call.words[0] ?? '') ? call.raws.slice(0, 2).join(' ') : 'sh -c';
    const request = inner && inner.text !== ASK_TO_LOCK ? `${shell} ${shellWord(inner.text)}` : ASK_TO_LOCK;
    const endsShell = !call.isInBackground && command.startsWith('exec ', call.start);
    text = text.slice(0, call.start) + (endsShell ? 'exec ' : '') + request + text.slice(call.end);
  }
  return { text, lockers };
}

/** Notes what a kept command still has to do with locking, and returns whether it may start a locker. */
export function noteLocks({ text, lockers }: Kept, place: Place, reading: Reading): boolean {
  for (const locker of lockers) reading.note(place, `${quoted(locker.text)} ${REPLACED}`);
  const hints = innermostCalls(text, place, reading).map((call) => lockHint(call, place, reading));
  const hint = hints.find(Boolean);
  const mentioned = hint ?? mentionedLock(text.replace(/loginctl lock-session|\b(pidof|pgrep) [^;&|]*/g, ''));
  if (mentioned) reading.note(place, `${quoted(text)} is kept and mentions ${mentioned}; ${UNSUPERVISED}`);
  return hint !== undefined;
}

export function isAllBrief(text: string, place: Place, reading: Reading): boolean {
  return !LOOPS.test(text) && innermostCalls(text, place, reading).every(({ line }) => isBrief(line));
}

/**
 * swayidle and hypridle ignore a command's status and never stop it. The daemon reports a failure and stops
 * a command after 30 s, so one that may last goes to the background, unless it `isAwaited`.
 */
export function asSetting(command: string, place: Place, reading: Reading, isAwaited = false): string {
  const { commands, errors } = parseShell(command, place, reading);
  const [first, last] = [commands[0], commands.at(-1)];
  if (!first || !last) return '';
  // Nothing can be appended to a here-document, a final backslash or broken text.
  const isOpen = Boolean(errors?.length) || /<<|\\$/.test(command);
  const ending = last.background ? ' &' : '';
  const text = isOpen ? `sh -c ${shellWord(command)}` : command.slice(first.pos, last.command.end) + ending;
  const isBriefToo = isAllBrief(command, place, reading);
  if (ending && !isOpen && (isBriefToo || first === last)) return text;
  if (isBriefToo || isAwaited)
    return /\b(exit|exec)\b|&$/.test(text) ? `( ${text} ) || true` : `${text} || true`;
  return first === last || isOpen ? `${text} &` : `( ${text} ) &`;
}
