// Recognises the commands that put a lock on the screen.
import { basename } from 'node:path';
import type { KnownLocker } from '../../core/choice/locker-table.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import { type Call, innermostCalls } from '../shell/calls.ts';
import { isShell, scriptOf } from '../shell/programs.ts';
import {
  asksLogindToLock,
  asksOthersToLock,
  isBrief,
  KNOWN_LOCKERS,
  mentionedLock,
  sleepAction,
  soundsLikeLock,
} from './patterns.ts';

export interface LockerUse {
  readonly place: Place;
  readonly text: string;
  /** Undefined if `text` is more than one program with its arguments. */
  readonly call: Call | undefined;
  /** The locker that the command starts in the end. */
  readonly starts: KnownLocker | undefined;
  /** The command only asks another program to lock. */
  readonly isIndirect?: boolean;
  /** The text of the script that the command runs. */
  readonly script?: string | undefined;
}

export function lockerOf({ words: [program = ''] }: Call): KnownLocker | undefined {
  return KNOWN_LOCKERS.find((locker) => locker === basename(program));
}

export function lockerUse(call: Call, text: string, place: Place, reading: Reading): LockerUse | undefined {
  const [program = '', ...args] = call.words;
  const use = { place, text, call, starts: lockerOf(call) };
  if (use.starts) return use;
  if (call.inner !== undefined || isBrief(call.line) || program === 'screenlockctl') return undefined;
  if (asksOthersToLock(call.line)) return { ...use, isIndirect: true };
  const script = scriptOf(call.words, reading);
  const name = basename((isShell(program) ? args[0] : program) ?? '');
  if (!script) return reading.goesByNames && soundsLikeLock(name) ? use : undefined;

  const calls = mentionedLock(script.text) ? innermostCalls(script.text, place, reading) : [];
  if (calls.some(({ line }) => asksLogindToLock(line))) return undefined;
  const starts = calls.map(lockerOf).find(Boolean);
  // A script that takes a verb, or that suspends, does more than lock.
  const verbs = script.args.filter((arg) => /^[a-z]+$/i.test(arg));
  const onlyLocks =
    verbs.length > 0 ? verbs.some(soundsLikeLock) : !calls.some(({ line }) => sleepAction(line));
  return starts && onlyLocks ? { ...use, starts, script: script.text } : undefined;
}

/** What suggests that this call locks: its own words, its script, or a script that is run by that one. */
export function lockHint(
  call: Call,
  place: Place,
  reading: Reading,
  seen: Set<string> = new Set(),
): string | undefined {
  if (isBrief(call.line)) return undefined;
  const own = mentionedLock(call.line) ?? call.words.map((word) => basename(word)).find(soundsLikeLock);
  const words = /^(\.|source)$/.test(call.words[0] ?? '') ? call.words.slice(1) : call.words;
  const script = own ? undefined : scriptOf(words, reading);
  if (!script || seen.has(script.file)) return own;
  seen.add(script.file);
  const named = mentionedLock(script.text);
  if (named || /^#!(?!.*sh\b)/.test(script.text)) return named;
  for (const each of innermostCalls(script.text, place, reading)) {
    const hint = lockHint(each, place, reading, seen);
    if (hint) return hint;
  }
  return undefined;
}
