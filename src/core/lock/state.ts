// The lock machine's states. Each stage of a wanted lock has a file of its own, and machine.ts lists them.
import type { Timer } from '../effects.ts';
import type { Exit, Leniency, LockOwner, Run } from '../events.ts';
import type { Greeter, Locker } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, type Turn, type World } from '../turn.ts';
import { type Attempts, firstAttempts } from './attempts.ts';

/** Until a locker has been examined, a grace period or a fade is `likely` or `unlikely`. grace.ts has the rules. */
export type Grace = 'unlikely' | 'likely' | Leniency | 'none';

export interface LockerRun {
  run: Run;
  locker: Locker;
  label: string;
  witnessed: boolean;
  /** It was started without a grace period or a fade, as far as that is up to us. */
  strict: boolean;
  grace: Grace;
  /** How its first process ended before it had asked for the lock. Another of its processes may still ask. */
  exit: Exit | null;
}

export interface ShieldRun {
  run: Run;
  /** Killing it before it has `settled` could show the desktop. `leaving`: a takeover was asked for. */
  state: 'raising' | 'up' | 'settled' | 'leaving';
  /** Sleep could wait no longer for a locker, so it stays until the wake. */
  forSleep: boolean;
}

export interface Prompt {
  kind: 'prompt';
  locker: LockerRun;
  /** What will tell its end: its witness, else its exit code, else the compositor's report. */
  source: 'witness' | 'exit' | 'report';
  /** `shown` follows `drawn` after the settle time. */
  picture: 'blank' | 'partial' | 'drawn' | 'shown';
  /** Its witness has yet to answer a check. */
  awaitsWitness: boolean;
  /** The probe that checks a prompt without a witness. */
  shield: ShieldRun | null;
  young: boolean;
}

export type Stage =
  /** The compositor reports a lock already, which may be stale for a moment. */
  | { kind: 'deferring' }
  /** Nothing runs until the next attempt. `refused`: the compositor would not lock just now. */
  | { kind: 'waiting'; ms: number; refused: boolean }
  /** A locker runs, and has not asked for the lock. */
  | { kind: 'starting'; locker: LockerRun }
  /** The locker's request is with the compositor. */
  | { kind: 'asking'; locker: LockerRun }
  /** The shield covers the screen until a locker asks. A `passed` request was quicker than the cover. */
  | { kind: 'covering'; shield: ShieldRun; locker: LockerRun | null; request: 'none' | 'held' | 'passed' }
  | Prompt
  /** The shield is on its way, to stay. `mayLeave`: the compositor will let a locker take over from it. */
  | { kind: 'raising'; shield: ShieldRun; mayLeave: boolean }
  /** The shield holds the screen until help comes, or while a `greeter` asks for the password. */
  | {
      kind: 'shielded';
      shield: ShieldRun;
      mayLeave: boolean;
      greeter: Greeter | null;
      call: 'due' | 'made' | 'none';
    }
  /** The run was told to unlock. It is the shield unless there is a `prompt`. `forced`: its witness was told. */
  | { kind: 'unlocking'; run: Run; prompt: Prompt | null; forced: boolean };

export interface Wanted<S extends Stage = Stage> {
  kind: 'wanted';
  reason: Reason;
  stage: S;
  attempts: Attempts;
  /** The compositor has confirmed this lock at some point. */
  everLocked: boolean;
  /** Our right to take over a lock that the compositor has already. takeover.ts explains it. */
  claim: 'none' | 'unsure' | 'sure';
  /** Somebody else's lock, until it is known whether that still stands in this one's way. */
  foreign: Foreign | null;
  /** The newest run at the last request or other cause of doubt, or 0. checks.ts explains it. */
  doubtedRun: Run;
  /**
   * A grace period is `allowed` in an idle lock that nothing else has asked for since. Once a sleep has, even a
   * locker that only may have one is `distrusted`.
   */
  grace: 'allowed' | 'ended' | 'distrusted';
  /** An obeyed Unlock waits for a run that can carry it out. */
  unlockDue: boolean;
}

export type WantedIn<K extends Stage['kind']> = Wanted<Extract<Stage, { kind: K }>>;

/** The program that holds somebody else's lock. A `search` finds it, and then watches it. */
export type OwnerStatus =
  | { kind: 'unknown' | 'dead' }
  /** `cue`: a lock was noticed, a locker's start is the only sign of one, or an earlier daemon knew the owner. */
  | { kind: 'sought'; search: number; cue: 'lock' | 'start' | 'saved' }
  | { kind: LockOwner['kind']; search: number };

export interface Foreign {
  kind: 'foreign';
  reason: Reason;
  /** Its end will be seen, so it has the hint, the hooks and the dark screen of a lock. */
  counts: boolean;
  /** Somebody else has set LockedHint for it. */
  hinted: boolean;
  owner: OwnerStatus;
}

interface Unlocked {
  kind: 'unlocked';
  /** Somebody else's locker has ended, and the kernel does not tell how. An unlock is far likelier than a crash. */
  isPresumed?: boolean;
}

export const UNLOCKED: Unlocked = { kind: 'unlocked' };

export type Lock = typeof UNLOCKED | Foreign | Wanted;

/** A timer, and what happens when it passes. */
export interface Deadline extends Timer {
  pass: (turn: Turn) => Lock;
}

function graceFor(reason: Reason, world: World): Wanted['grace'] {
  if (reason === 'sleep' || world.sleeping) return 'distrusted';
  // A grace period is ended by replacing the locker.
  return reason === 'idle' && allowsHandOver(world) ? 'allowed' : 'ended';
}

export function newWanted(reason: Reason, world: World, foreign: Foreign | null = null): Wanted {
  return {
    kind: 'wanted',
    reason,
    stage: { kind: 'waiting', ms: 0, refused: false },
    attempts: firstAttempts(world),
    everLocked: false,
    claim: 'none',
    foreign,
    doubtedRun: 0,
    grace: graceFor(reason, world),
    unlockDue: false,
  };
}

export function raising(run: Run): ShieldRun {
  return { run, state: 'raising', forSleep: false };
}

export function isIn<K extends Stage['kind']>(lock: Lock, ...kinds: K[]): lock is WantedIn<K> {
  return lock.kind === 'wanted' && (kinds as string[]).includes(lock.stage.kind);
}

export function withStage<S extends Stage>(wanted: Wanted<S>, change: Partial<S>): Wanted<S> {
  return { ...wanted, stage: { ...wanted.stage, ...change } };
}

export function withShield<S extends Stage>(wanted: Wanted<S>, change: Partial<ShieldRun>): Wanted<S> {
  return { ...wanted, stage: { ...wanted.stage, shield: { ...shieldOf(wanted.stage), ...change } } };
}

export function everLocked(lock: Lock): boolean {
  return lock.kind === 'wanted' && lock.everLocked;
}

export function foreignOf(lock: Lock): Foreign | null {
  if (lock.kind === 'wanted') return lock.foreign;
  return lock.kind === 'foreign' ? lock : null;
}

/** What LockedHint says, and what the hooks have been told. */
export function countsAsLocked(lock: Lock): boolean {
  return everLocked(lock) || foreignOf(lock)?.counts === true;
}

export function promptOf(stage: Stage): Prompt | null {
  if (stage.kind === 'unlocking') return stage.prompt;
  return stage.kind === 'prompt' ? stage : null;
}

export function lockerOf(stage: Stage): LockerRun | null {
  return 'locker' in stage ? stage.locker : (promptOf(stage)?.locker ?? null);
}

export function shieldOf(stage: Stage): ShieldRun | null {
  return 'shield' in stage ? stage.shield : null;
}

/** The locker first. */
export function runsOf(lock: Lock): Run[] {
  if (lock.kind !== 'wanted') return [];
  const { stage } = lock;
  if (stage.kind === 'unlocking') return [stage.run];
  return [lockerOf(stage)?.run, shieldOf(stage)?.run].filter((run) => run !== undefined);
}
