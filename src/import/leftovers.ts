// What a compositor's config still has of an earlier way to lock.
import { basename } from 'node:path';
import type { Place } from '../dotfiles/place.ts';
import { MAX_DEPTH, Reading } from '../dotfiles/reading.ts';
import type { CompositorFile } from './compositor-files.ts';
import { asksLogindToLock, type KnownLocker, knownLocker, soundsLikeLock } from './idioms.ts';
import { lockerUse } from './lockers.ts';
import { type Call, callsIn } from './pipelines.ts';
import { isShell } from './programs.ts';
import type { KeyCommand, Launch } from './set-up.ts';

export interface LockKey {
  readonly place: Place;
  readonly locker: KnownLocker;
  /** The lock script that starts it, if the key does not do so itself. */
  readonly script?: string;
}

export interface Leftovers {
  readonly launches: Launch[];
  readonly lockKeys: LockKey[];
}

function allCalls(text: string, place: Place, reading: Reading, depth = 0): Call[] {
  return callsIn(text, place, reading).flatMap((call) =>
    call.inner === undefined || depth > MAX_DEPTH ? call : allCalls(call.inner, place, reading, depth + 1),
  );
}

function lockKeyOf(call: Call, { text, place }: KeyCommand, reading: Reading): LockKey[] {
  const [program = '', firstArg = ''] = call.words;
  const locker = knownLocker(basename(program));
  if (locker) return [{ place, locker }];
  // Any other script may be a menu, or have a locker only as its last resort.
  const script = isShell(program) ? firstArg : program;
  const use = soundsLikeLock(basename(script)) ? lockerUse(call, text, place, reading) : undefined;
  if (!use?.starts || allCalls(use.script ?? '', place, reading).some(({ line }) => asksLogindToLock(line)))
    return [];
  return [{ place, locker: use.starts, script }];
}

function lockKeysOf(key: KeyCommand, reading: Reading): LockKey[] {
  const calls = allCalls(key.text, key.place, reading);
  if (calls.some(({ line }) => asksLogindToLock(line))) return [];
  return calls.flatMap((call) => lockKeyOf(call, key, reading)).slice(0, 1);
}

/** Throws a `DotfileError` for a file that cannot be read. */
export function leftoversIn({ file, launches, keys }: CompositorFile, env: NodeJS.ProcessEnv): Leftovers {
  // A reading visits each file once, so each search needs its own.
  const reading = new Reading(env);
  return {
    launches: launches?.(file, new Reading(env)) ?? [],
    lockKeys: (keys?.(file, reading) ?? []).flatMap((key) => lockKeysOf(key, reading)),
  };
}
