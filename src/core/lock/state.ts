import type { Run } from '../events.ts';
import type { Backend, Greeter, Locker } from '../settings.ts';
import type { Phase, Reason } from '../status.ts';
import type { World } from '../turn.ts';

/**
 * The lock state cannot be queried, so the shield asks for the lock as a probe: a refusal means that
 * somebody holds the screen, and a grant means that nobody did.
 */
export type Stage =
  /**
   * A locker is on its way. `probed`: it was silent for so long that a probe has been made.
   * `granted`: the probe holds the screen, and is about to make way.
   */
  | { kind: 'starting'; run: Run; locker: Locker; probe: Run | null; probed: boolean; granted: boolean }
  /** A locker holds the screen, on its own word or (`assumed`) because the probe was refused. */
  | { kind: 'prompt'; run: Run; locker: Locker; probe: Run | null; assumed: boolean; young: boolean }
  /** The compositor says that it is locked already, which may be stale for a moment. */
  | { kind: 'deferring' }
  /** Nothing runs until the next locker has told its version. */
  | { kind: 'vetting' }
  /** Nothing runs until the next attempt. `refused`: the compositor would not lock just now. */
  | { kind: 'waiting'; ms: number; refused: boolean }
  /** The shield is on its way. `mayLeave`: the compositor will let a locker take over from it. */
  | { kind: 'raising'; run: Run; mayLeave: boolean }
  /** The shield holds the screen until the next attempt, or until help comes. */
  | { kind: 'shielded'; run: Run; mayLeave: boolean }
  /** The shield holds the screen while a display manager asks for the password. */
  | { kind: 'greeter'; run: Run; mayLeave: boolean; greeter: Greeter; call: 'due' | 'made' | 'none' }
  /** The locker or shield was told to unlock. */
  | { kind: 'unlocking'; run: Run };

/** A lock that is wanted. */
export interface Hold<S extends Stage = Stage> {
  kind: 'held';
  stage: S;
  reason: Reason;
  /** The compositor has confirmed this lock at some point. */
  covered: boolean;
  /** The compositor has had time to show the present run. */
  drawn: boolean;
  /** A request came that the present run cannot answer: it may have unlocked already. */
  recheck: boolean;
  /** The last probe was made while inactive, when some compositors refuse everybody. */
  unproven: boolean;
  /** An obeyed Unlock waits for something that can carry it out. */
  unlockDue: boolean;
  /** No run came before the present one, so a lock that the compositor reports is this run's. */
  isFirstRun: boolean;
  /** Tried before the configured backends, for this lock only. */
  pinned: Backend | null;
  givenUp: Backend[];
  /** How close the present backend is to being given up. */
  strikes: number;
  /** How often it has ended badly where a password may have been typed. */
  lapses: number;
  /** The chosen locker is having its last try, without `backend_command` and `backend_args`. */
  bare: boolean;
  /** Why the first backend was given up, which is the failure that the owner wants to repair. */
  cause: string | null;
  /** Failures in a row, for the back-off. */
  setbacks: number;
  /** Everything failed once already, so the machine may just be slow. */
  patient: boolean;
  /** Refusals still to be put down to the session having been inactive. */
  doubts: number;
}

export type HoldIn<K extends Stage['kind']> = Hold<Extract<Stage, { kind: K }>>;

export type Lock = { kind: 'unlocked' } | { kind: 'foreign' } | Hold;

export const UNLOCKED: Lock = { kind: 'unlocked' };
export const FOREIGN: Lock = { kind: 'foreign' };
export const DOUBTS = 4;
export const FRESH_RUN = { isFirstRun: false, recheck: false, unproven: false, drawn: false };
export const CLEAN_RECORD = {
  givenUp: [] as Backend[],
  strikes: 0,
  lapses: 0,
  bare: false,
  cause: null,
  setbacks: 0,
};

export function newHold(reason: Reason, world: World): Hold {
  return {
    kind: 'held',
    stage: { kind: 'waiting', ms: 0, refused: false },
    reason,
    covered: false,
    ...FRESH_RUN,
    unlockDue: false,
    pinned: null,
    ...CLEAN_RECORD,
    patient: false,
    doubts: world.active ? 0 : DOUBTS,
  };
}

export function isIn<K extends Stage['kind']>(lock: Lock, ...kinds: K[]): lock is HoldIn<K> {
  return lock.kind === 'held' && (kinds as string[]).includes(lock.stage.kind);
}

export function probeOf(stage: Stage): Run | null {
  return 'probe' in stage ? stage.probe : null;
}

export function runOf(stage: Stage): Run | null {
  return 'run' in stage ? stage.run : null;
}

/** A request may have come after the present run unlocked. */
export function isInQuestion(hold: Hold): boolean {
  return hold.recheck || hold.unproven || probeOf(hold.stage) !== null;
}

/** A silent locker may hold the screen or not, and nothing will tell until the session is back. */
export function isStalled(lock: Lock, world: World): boolean {
  return (
    isIn(lock, 'starting') && lock.stage.probe === null && lock.unproven && !lock.recheck && !world.active
  );
}

export function nextBackend(hold: Hold, world: World): Backend | null {
  return [hold.pinned, ...world.backends].find((name) => name && !hold.givenUp.includes(name)) ?? null;
}

/** Before sleep there is no time to wait: the locker is taken to be recent, and the shield covers a failure. */
export function awaitsVersion(hold: Hold, world: World): boolean {
  const backend = nextBackend(hold, world);
  return !world.sleeping && world.unvetted.some((locker) => locker === backend);
}

/** The screen is known to be locked, by an answer that is newer than the last request. */
export function isSecure(lock: Lock): boolean {
  if (isIn(lock, 'prompt')) return lock.stage.probe === null && !lock.recheck;
  return lock.kind === 'foreign' || isIn(lock, 'shielded', 'greeter');
}

/** Secure, and the compositor has had time to show it. */
export function isShown(lock: Lock): boolean {
  return isSecure(lock) && (lock.kind !== 'held' || lock.drawn);
}

export function isCovered(lock: Lock): boolean {
  return lock.kind === 'held' && lock.covered;
}

export function phaseOf(lock: Lock): Phase {
  if (lock.kind !== 'held') return lock.kind;
  switch (lock.stage.kind) {
    case 'prompt':
    case 'greeter':
      return 'locked';
    case 'shielded':
    case 'unlocking':
      return lock.stage.kind;
    default:
      return lock.covered || lock.setbacks > 0 ? 'retrying' : 'starting';
  }
}
