// The idle daemons and the keys in a compositor's config that lock without the daemon.
import { basename } from 'node:path';
import type { KnownLocker } from '../../core/choice/locker-table.ts';
import type { Place } from '../../dotfiles/place.ts';
import { Reading } from '../../dotfiles/reading.ts';
import type { Launch, ShellCommand } from '../set-up.ts';
import { type Call, innermostCalls } from '../shell/calls.ts';
import { isShell } from '../shell/programs.ts';
import { lockerOf, lockerUse } from '../translate/lockers.ts';
import { asksLogindToLock, soundsLikeLock } from '../translate/patterns.ts';
import type { CompositorFile } from './compositor-files.ts';
import { launchesIn } from './shell.ts';

interface LockKey {
  readonly place: Place;
  readonly locker: KnownLocker;
  /** The lock script that starts the locker, if the key does not do so itself. */
  readonly script?: string;
}

export interface OtherLocks {
  readonly launches: Launch[];
  readonly lockKeys: LockKey[];
}

function lockKeyOf(call: Call, { text, place }: ShellCommand, reading: Reading): LockKey[] {
  const [program = '', firstArg = ''] = call.words;
  const locker = lockerOf(call);
  if (locker) return [{ place, locker }];
  // Any other script may be a menu, or have a locker only as its last resort.
  const script = isShell(program) ? firstArg : program;
  const use = soundsLikeLock(basename(script)) ? lockerUse(call, text, place, reading) : undefined;
  return use?.starts ? [{ place, locker: use.starts, script }] : [];
}

function lockKeysOf(key: ShellCommand, reading: Reading): LockKey[] {
  const calls = innermostCalls(key.text, key.place, reading);
  if (calls.some(({ line }) => asksLogindToLock(line))) return [];
  return calls.flatMap((call) => lockKeyOf(call, key, reading)).slice(0, 1);
}

/** Throws a `DotfileError` for a file that cannot be read. */
export function otherLocksIn({ file, read }: CompositorFile, env: NodeJS.ProcessEnv): OtherLocks {
  const { starts, keys } = read(file, new Reading(env));
  // The search gets limits of its own, since it may parse the same script again.
  const reading = new Reading(env);
  return { launches: launchesIn(starts, reading), lockKeys: keys.flatMap((key) => lockKeysOf(key, reading)) };
}
