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
  /** Started without a grace period or a fade, as far as we control that. */
  strict: boolean;
  grace: Grace;
  /** The exit of the run's first process, if that came before any request. Another of its processes may still ask. */
  exit: Exit | null;
}

export interface ShieldRun {
  run: Run;
  /** Killing the shield before it has `settled` could show the desktop. `leaving`: `allow-takeover` is awaited. */
  state: 'raising' | 'up' | 'settled' | 'leaving';
  /** Sleep could wait no longer for a locker, so the shield stays until the wake. */
  forSleep: boolean;
}

export interface Prompt {
  kind: 'prompt';
  locker: LockerRun;
  /** How the unlock will be detected: by the witness, the locker's exit code, or the compositor's lock report. */
  source: 'witness' | 'exit' | 'report';
  /** `shown` follows `drawn` after the settle time. */
  picture: 'blank' | 'partial' | 'drawn' | 'shown';
  /** The witness has yet to answer a check. */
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
  /** The shield covers the screen until a locker asks. A `passed` request got through before the witness held it. */
  | { kind: 'covering'; shield: ShieldRun; locker: LockerRun | null; request: 'none' | 'held' | 'passed' }
  | Prompt
  /** The shield is starting as the lock itself. `mayLeave`: the compositor will let a locker take over from it. */
  | { kind: 'raising'; shield: ShieldRun; mayLeave: boolean }
  /** The shield locks the screen until a locker works again, or while a `greeter` asks for the password. */
  | {
      kind: 'shielded';
      shield: ShieldRun;
      mayLeave: boolean;
      greeter: Greeter | null;
      call: 'due' | 'made' | 'none';
    }
  /**
   * `run` was told to unlock: the locker of `prompt`, or else the shield. `forced`: the witness unlocks in its place.
   */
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
  /** Another program's lock, until it is known whether that lock still blocks ours. */
  foreign: Foreign | null;
  /** Runs up to this one may have unlocked before the last request; 0 if none may. checks.ts explains it. */
  doubtedRun: Run;
  /**
   * A grace period is `allowed` in an idle lock until any other request comes. After a request for sleep it is
   * `distrusted`: even a locker that only might have one is replaced.
   */
  grace: 'allowed' | 'ended' | 'distrusted';
  /** An accepted Unlock waits for a run that can carry it out. */
  unlockDue: boolean;
}

export type WantedIn<K extends Stage['kind']> = Wanted<Extract<Stage, { kind: K }>>;

/** What is known of the program that owns a foreign lock. A `search` finds that program, and then watches it. */
export type OwnerStatus =
  | { kind: 'unknown' | 'dead' }
  /** `cue` is why the search began: a lock was noticed, a locker started, or the saved state names a lock owner. */
  | { kind: 'sought'; search: number; cue: 'lock' | 'start' | 'saved' }
  | { kind: LockOwner['kind']; search: number };

export interface Foreign {
  kind: 'foreign';
  reason: Reason;
  /** The unlock will be detected, so this lock gets LockedHint, the hooks and screen-off, as ours does. */
  counts: boolean;
  /** Another program has set LockedHint for this lock. */
  hinted: boolean;
  owner: OwnerStatus;
}

interface Unlocked {
  kind: 'unlocked';
  /** A foreign locker has exited with an unknown status. An unlock is far likelier than a crash. */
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

/** The run only asked another program to lock: the screen is locked, and the run's witness saw no request. */
export function isBystander(lock: Lock): boolean {
  return isIn(lock, 'prompt') && lock.stage.source === 'exit' && lock.stage.locker.witnessed;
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
