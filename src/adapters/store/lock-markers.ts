// Empty files beside a compositor's state, whose names say whether it is locked and to which login it belongs.
// A name needs no room, so they stay true in a full runtime folder. The keeper renames them too.
import { existsSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stateFolder } from '../../common/paths.ts';
import type { Session } from '../../core/choice/session.ts';
import type { Predecessor } from '../../core/restart/succession.ts';
import { isAlive, type ProcessId } from '../system/processes.ts';

export type LockMarker = 'locked' | 'open';

const LOGIN = 'login-';

export function stateFile({ pid, start }: ProcessId, ending: string): string {
  return join(stateFolder(), `${pid}-${start}.${ending}`);
}

/** A restarted logind can give out an id again. */
export function loginOf({ id, created }: Pick<Session, 'id' | 'created'>): string {
  return `${id}-${created}`;
}

export function lockMarkerOf(compositor: ProcessId): LockMarker | null {
  return (['locked', 'open'] as const).find((marker) => existsSync(stateFile(compositor, marker))) ?? null;
}

export function setLockMarker(compositor: ProcessId, marker: LockMarker): void {
  const present = lockMarkerOf(compositor);
  if (present === null) writeFileSync(stateFile(compositor, marker), '');
  else if (present !== marker) renameSync(stateFile(compositor, present), stateFile(compositor, marker));
}

export function setLogin(compositor: ProcessId, login: string): void {
  writeFileSync(stateFile(compositor, LOGIN + login), '');
}

/** Exists while the login's LockedHint is ours. The hint may outlast the compositor for which it was set. */
export function hintMarker(login: string): string {
  return join(stateFolder(), `hint-${login}`);
}

type StateFile = ProcessId & { ending: string };

function stateFiles(): StateFile[] {
  return (existsSync(stateFolder()) ? readdirSync(stateFolder()) : []).flatMap((name) => {
    const [, pid, start, ending = ''] = /^([1-9]\d*)-(\d+)\.(.*)/.exec(name) ?? [];
    return pid ? { pid: Number(pid), start: Number(start), ending } : [];
  });
}

function filesOfEnded(): StateFile[] {
  return stateFiles().filter((file) => !isAlive(file));
}

/** When the file was last written or renamed, or 0 if it does not exist. */
export function changedAt(compositor: ProcessId, ending: string): number {
  return statSync(stateFile(compositor, ending), { throwIfNoEntry: false })?.ctimeMs ?? 0;
}

export interface Guarded {
  compositor: ProcessId;
  /** logind's id. */
  session: string;
}

/** Of the compositors that still run, the one that a daemon guarded last. Each start writes the login anew. */
export function lastGuarded(): Guarded | undefined {
  const [last] = stateFiles()
    .filter((file) => file.ending.startsWith(LOGIN) && isAlive(file))
    .sort((a, b) => changedAt(b, b.ending) - changedAt(a, a.ending));
  if (!last) return undefined;
  const { ending, ...compositor } = last;
  return { compositor, session: ending.slice(LOGIN.length, ending.lastIndexOf('-')) };
}

export function isAnyCompositorLocked(): boolean {
  return stateFiles().some((file) => file.ending === 'locked' && isAlive(file));
}

/** A compositor without a marker ended before its state was known, and is left out. */
export function endedCompositors(): (ProcessId & Predecessor)[] {
  return filesOfEnded()
    .filter((file) => file.ending.startsWith(LOGIN) && lockMarkerOf(file) !== null)
    .map(({ ending, ...compositor }) => ({
      ...compositor,
      login: ending.slice(LOGIN.length),
      endedLocked: lockMarkerOf(compositor) === 'locked',
    }));
}

export function hasEndedLocked(): boolean {
  try {
    return endedCompositors().some(({ endedLocked }) => endedLocked);
  } catch {
    return false;
  }
}

export function removeEndedCompositors(isSpared: (ended: Predecessor) => boolean): void {
  const spared = endedCompositors().filter(isSpared);
  for (const file of filesOfEnded()) {
    if (spared.some(({ pid, start }) => pid === file.pid && start === file.start)) continue;
    rmSync(stateFile(file, file.ending), { recursive: true, force: true });
  }
}
