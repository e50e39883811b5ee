// The format of the state file, which the daemon writes and `screenlockctl lock` reads too.
import { readFileSync } from 'node:fs';
import type { Program, Run, SavedState } from '../../core/events.ts';
import { isBackend } from '../../core/settings.ts';
import type { ProcessId } from '../system/processes.ts';
import { stateFile } from './lock-markers.ts';
import { parseSavedIdle, type SavedIdle } from './saved-idle.ts';

/** A process of a run, stored so that it can be ended even after both daemon and keeper have died. */
export interface RunProcess extends ProcessId {
  run: Run;
  program: Program;
}

/** A stored format: add fields, never change them. `memo` is the saved state, and `holds` the pause and inhibitors. */
export interface Stored {
  memo: SavedState;
  processes: RunProcess[];
  /** When the lock was asked for, or the last one ended, in milliseconds since the epoch. */
  since: number;
  /** The config file in force. It is kept only until this compositor's first lock. */
  configFile?: string;
  holds?: SavedIdle;
}

export function parseStored(text: string): Stored {
  const { memo, processes, since, configFile, holds } = JSON.parse(text) as Stored;
  const { lock, foreign, resumes } = memo;
  const isSound =
    (lock === null ||
      (Number.isSafeInteger(lock.run) &&
        typeof lock.reason === 'string' &&
        (lock.givenUp ?? []).every(isBackend) &&
        (lock.pinned === null || isBackend(lock.pinned)))) &&
    (!foreign || typeof foreign.reason === 'string') &&
    resumes.every(({ name, command }) => typeof name === 'string' && typeof command === 'string') &&
    processes.every(({ run, pid, start }) => [run, pid, start].every(Number.isSafeInteger)) &&
    !Number.isNaN(new Date(since).getTime());
  if (!isSound) throw new Error('it has the wrong form');
  return {
    memo,
    processes,
    since,
    ...(typeof configFile === 'string' && { configFile }),
    ...(holds && { holds: parseSavedIdle(holds) }),
  };
}

/** The lock was another program's when a daemon last stored the state. */
export function wasForeignLock(compositor: ProcessId): boolean {
  try {
    return Boolean(parseStored(readFileSync(stateFile(compositor, 'json'), 'utf8')).memo.foreign);
  } catch {
    return false;
  }
}
