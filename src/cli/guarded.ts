// What the runtime folder tells about the guarded desktop while no daemon answers.
import { changedAt, type Guarded, markOf, stateFile } from '../adapters/lock-marks.ts';
import { allPids, readProc } from '../adapters/processes.ts';
import { wasForeignLock } from '../adapters/state-file.ts';

/** Goes by its arguments, because a keeper takes whoever connects to it for a daemon. */
export function hasKeeper({ compositor }: Guarded): boolean {
  const socket = stateFile(compositor, 'sock');
  return allPids().some((pid) => readProc(pid, 'cmdline').split('\0').includes(socket));
}

/** A lock has been asked for, and has not been seen to end. */
export function isMarkedLocked({ compositor }: Guarded): boolean {
  return markOf(compositor) === 'locked';
}

/**
 * Gives a way to ask whether a lock of ours was wanted at any time from now on, even one that is over again.
 * Whoever takes a request renames the lock's marker, which changes its ctime.
 */
export function watchForLock(guarded: Guarded): () => boolean {
  const { compositor } = guarded;
  // Only a daemon sees another program's lock end, so without one that marker may be out of date.
  if (isMarkedLocked(guarded) && hasKeeper(guarded) && !wasForeignLock(compositor)) return () => true;
  const before = changedAt(compositor, 'open');
  return () => before > 0 && changedAt(compositor, 'open') !== before && markOf(compositor) !== null;
}
