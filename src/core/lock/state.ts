// The lock machine's states. docs/architecture.md draws them.
import type { Exit, Holder, Run } from '../events.ts';
import type { Greeter, Locker } from '../settings.ts';
import type { Reason } from '../status.ts';
import type { World } from '../turn.ts';
import { type Attempts, firstAttempts } from './attempts.ts';

export interface LockerRun {
  run: Run;
  locker: Locker;
  label: string;
  witnessed: boolean;
}

/** A locker run that has not asked for the lock. Its first process may have left that to another. */
export interface Candidate extends LockerRun {
  exit: Exit | null;
}

/** The shield, while it stands in for a locker. */
export interface Cover {
  run: Run;
  /** Only a settled one may leave without baring the desktop. `leaving` awaits word that it can be followed. */
  state: 'raising' | 'up' | 'settled' | 'leaving';
  /** Sleep could wait no longer, so it stays until the wake. */
  forSleep: boolean;
}

export interface Prompt {
  kind: 'prompt';
  locker: LockerRun;
  /** What will tell its end: its witness, else its exit code, else the compositor's report. */
  source: 'witness' | 'exit' | 'report';
  /** `shown` follows `drawn` after the settle time. */
  picture: 'blank' | 'partial' | 'drawn' | 'shown';
  /** Who is being asked whether it still holds the screen: its witness, or a run of the shield as a probe. */
  check: 'witness' | Run | null;
  young: boolean;
}

export type Stage =
  /** The compositor reports a lock already, which may be stale for a moment. */
  | { kind: 'deferring' }
  /** Nothing runs until the next attempt. `refused`: the compositor would not lock just now. */
  | { kind: 'waiting'; ms: number; refused: boolean }
  /** A locker is on its way. */
  | { kind: 'starting'; locker: Candidate }
  /** The shield covers the screen until a locker asks. A request that `passed` was quicker than the cover. */
  | { kind: 'covering'; cover: Cover; locker: (Candidate & { request: 'none' | 'held' | 'passed' }) | null }
  /** The locker's request is with the compositor. */
  | { kind: 'asking'; locker: LockerRun }
  | Prompt
  /** The shield is on its way, to stay. `mayLeave`: the compositor will let a locker take over from it. */
  | { kind: 'raising'; run: Run; mayLeave: boolean }
  /** The shield holds the screen until help comes. */
  | { kind: 'shielded'; run: Run; mayLeave: boolean; settled: boolean }
  /** The shield holds the screen while a display manager asks for the password. */
  | {
      kind: 'greeter';
      run: Run;
      mayLeave: boolean;
      settled: boolean;
      greeter: Greeter;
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
  /**
   * Our right to a lock that the compositor has already, where it would let us take a living one. `sure`: a run of
   * ours left it, or its holder is known to be dead. `unsure`: a locker may take it over, but never the shield.
   */
  claim: 'none' | 'unsure' | 'sure';
  /** Somebody else's lock, until it is known whether that still stands in this one's way. */
  foreign: Foreign | null;
  /** A request came that what we know of the present run cannot answer: it may have unlocked already. */
  checkDue: boolean;
  /** An obeyed Unlock waits for something that can carry it out. */
  unlockDue: boolean;
}

export type WantedIn<K extends Stage['kind']> = Wanted<Extract<Stage, { kind: K }>>;

export interface Foreign {
  kind: 'foreign';
  reason: Reason;
  /** Its end will be seen, so it has the hint, the hooks and the dark screen of a lock. */
  counts: boolean;
  /** Somebody else has set LockedHint for it. */
  hinted: boolean;
  /** `missed` is sought too, but an earlier daemon knew one. */
  holder: 'sought' | 'missed' | 'unknown' | 'dead' | Holder['kind'];
  search: number;
}

export const UNLOCKED = { kind: 'unlocked' } as const;

export type Lock = typeof UNLOCKED | Foreign | Wanted;

export function newWanted(reason: Reason, world: World, foreign: Foreign | null = null): Wanted {
  return {
    kind: 'wanted',
    reason,
    stage: { kind: 'waiting', ms: 0, refused: false },
    attempts: firstAttempts(world),
    everLocked: false,
    claim: 'none',
    foreign,
    checkDue: false,
    unlockDue: false,
  };
}

export function isIn<K extends Stage['kind']>(lock: Lock, ...kinds: K[]): lock is WantedIn<K> {
  return lock.kind === 'wanted' && (kinds as string[]).includes(lock.stage.kind);
}

export function withStage<S extends Stage>(wanted: Wanted<S>, change: Partial<S>): Wanted<S> {
  return { ...wanted, stage: { ...wanted.stage, ...change } };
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

/** A request of the stage's runs may have reached the compositor. */
export function mayHaveAsked(stage: Stage): boolean {
  // One that gave up by itself was refused, if it asked at all.
  if (stage.kind === 'starting') return !stage.locker.witnessed && stage.locker.exit?.status !== 'failed';
  return stage.kind !== 'deferring' && stage.kind !== 'waiting';
}

export function promptOf(stage: Stage): Prompt | null {
  if (stage.kind === 'unlocking') return stage.prompt;
  return stage.kind === 'prompt' ? stage : null;
}

/** Neither a witness nor our own code tells what it does. */
export function isUnseen({ witnessed, locker }: LockerRun): boolean {
  return !witnessed && locker !== 'builtin';
}

/** Without what only a candidate has. */
export function asLockerRun({ run, locker, label, witnessed }: LockerRun): LockerRun {
  return { run, locker, label, witnessed };
}

export function lockerOf(stage: Stage): LockerRun | null {
  if (stage.kind === 'unlocking') return stage.prompt?.locker ?? null;
  return 'locker' in stage ? stage.locker : null;
}

/** The stage's run of the shield, in whatever role, as the cover that it could be for the next locker. */
export function coverOf(stage: Stage): Cover | null {
  const cover = (run: Run, state: Cover['state']): Cover => ({ run, state, forSleep: false });
  switch (stage.kind) {
    case 'covering':
      return stage.cover;
    case 'prompt':
      return typeof stage.check === 'number' ? cover(stage.check, 'raising') : null;
    case 'raising':
      return cover(stage.run, 'raising');
    case 'shielded':
    case 'greeter':
      return cover(stage.run, stage.settled ? 'settled' : 'up');
    default:
      return null;
  }
}

/** The locker first. */
export function runsOf(lock: Lock): Run[] {
  if (lock.kind !== 'wanted') return [];
  const { stage } = lock;
  if (stage.kind === 'unlocking') return [stage.run];
  return [lockerOf(stage), coverOf(stage)].flatMap((each) => each?.run ?? []);
}
