// What the runtime folder tells about the guarded desktop while no daemon answers.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { markOf, stateFile } from '../adapters/lock-marks.ts';
import { allPids, isAlive, type ProcessId, readProc } from '../adapters/processes.ts';
import { stateFolder } from '../common/paths.ts';

export interface Guarded {
  compositor: ProcessId;
  /** logind's id. */
  session: string;
}

/** Each daemon writes this marker anew when it starts. */
const LOGIN_MARKER = /^(\d+)-(\d+)\.login-(.+)-\d+$/;

function changedAt(file: string): number {
  return statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? 0;
}

/** Of the compositors that still run, the one that a daemon guarded last. */
export function lastGuarded(): Guarded | undefined {
  const folder = stateFolder();
  return (existsSync(folder) ? readdirSync(folder) : [])
    .flatMap((name) => {
      const [, pid, start, session] = LOGIN_MARKER.exec(name) ?? [];
      const compositor = { pid: Number(pid), start: Number(start) };
      return session && isAlive(compositor) ? { compositor, session, at: changedAt(join(folder, name)) } : [];
    })
    .sort((a, b) => b.at - a.at)[0];
}

/** Goes by its arguments, because a keeper takes whoever connects to it for a daemon. */
export function hasKeeper({ compositor }: Guarded): boolean {
  const socket = stateFile(compositor, 'sock');
  return allPids().some((pid) => readProc(pid, 'cmdline').split('\0').includes(socket));
}

/** A lock has been asked for, and has not been seen to end. */
export function isMarkedLocked({ compositor }: Guarded): boolean {
  return markOf(compositor) === 'locked';
}

/** Only a daemon sees another program's lock end, so without one the marker may be out of date. */
function wasForeignLock({ compositor }: Guarded): boolean {
  try {
    return Boolean(JSON.parse(readFileSync(stateFile(compositor, 'json'), 'utf8')).memo.foreign);
  } catch {
    return false;
  }
}

/**
 * Gives a way to ask whether a lock of ours was wanted at any time from now on, even one that is over again.
 * Whoever takes a request renames the lock's marker, which changes its ctime.
 */
export function watchForLock(guarded: Guarded): () => boolean {
  if (isMarkedLocked(guarded) && hasKeeper(guarded) && !wasForeignLock(guarded)) return () => true;
  const open = stateFile(guarded.compositor, 'open');
  const before = changedAt(open);
  return () => before > 0 && changedAt(open) !== before && markOf(guarded.compositor) !== null;
}
