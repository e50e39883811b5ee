import type { Form } from './choice/backend.ts';
import type { Backend, Greeter, Locker, Settings } from './settings.ts';
import type { Activity, Inhibitor, Reason, SortedInhibitor } from './status.ts';

/** Every start of a locker or the shield has a number. Events from a run that was given up are ignored. */
export type Run = number;

/** `cover` is the shield while it only says that the screen is being locked. */
export type Program = Locker | 'shield' | 'cover';

/** How a process died. */
export type Death =
  /** Somebody ended it with KILL or TERM. */
  | 'killed'
  /** It died of a signal such as SEGV, or nothing tells how. */
  | 'crashed'
  /** It gave up by itself, or could not be started. */
  | 'failed';

/** How a run's part in the lock ended. */
export type Ending =
  /** The compositor has acknowledged its unlock. */
  | 'unlocked'
  /** The compositor would not give it the lock. */
  | 'refused'
  | Death
  /** Its witness could not start, or has failed. */
  | 'witness-lost'
  /** Its keeper is gone, and no other can follow it. It may still be running. */
  | 'keeper-lost';

/** The end of a run's first process, which says nothing about a lock that the witness has seen. */
export interface Exit {
  status: 'success' | Death;
  /** Nothing that it started is left. */
  alone: boolean;
  /** As in "lock.sh exited with code 1". */
  how: string;
  output: string;
}

/** A grace period, in which input unlocks without a password, or a fade from a picture of the desktop. */
export interface Leniency {
  /** How long it may last. */
  ms: number;
  /** False for a fade that is soon over, and for a locker that we cannot judge. */
  isCertain: boolean;
  /** Follows the run's label, in a message for the owner. */
  why: string;
}

export type RunEvent = { run: Run } & (
  | { type: 'held' | 'asked' | 'locked' }
  /** It has drawn on some output, or on every one that is lit. */
  | { type: 'drawn'; everywhere: boolean }
  /** The answer to the latest `check`: it had not unlocked by then. */
  | { type: 'checked' }
  /** The answer to `examine`. */
  | { type: 'examined'; leniency: Leniency | null }
  /** A byte on `{ready_fd}`, which proves nothing. */
  | { type: 'ready' }
  /** A key was pressed on the shield. */
  | { type: 'poked' }
  /** Comes again when `alone` has become true. */
  | { type: 'exited'; exit: Exit }
  /** Always the last. */
  | { type: 'ended'; ending: Ending; detail: string }
);

/** Why a display manager would let nobody back in, as far as that is known without asking it. */
export type Obstacles = Partial<Record<Greeter, string | null>>;

/** The program that seems to hold somebody else's lock. */
export interface LockOwner {
  name: string;
  /** A locker ends with its lock. A desktop shell lives on. */
  kind: 'locker' | 'shell';
  /** It is a shell that is known to tell of its unlock. */
  tellsState?: boolean;
}

/** A run that an earlier daemon started. */
export interface FoundRun {
  run: Run;
  program: Program;
  /** What messages call it: the script, if there is one. */
  label: string;
  witnessed: boolean;
  events: RunEvent[];
}

/** What a daemon leaves for its successor. This is a stored format: add fields, never change them. */
export interface SavedState {
  lock: {
    reason: Reason;
    /** The compositor has confirmed this lock at some point. */
    covered: boolean;
    /** Only this run or a later one can end the lock. */
    run: Run;
    /** That run showed the prompt. */
    confirmed: boolean;
    /** A request may have come after that run unlocked. */
    recheck: boolean;
    pinned: Backend | null;
    givenUp?: Backend[];
    /** Any lock that the compositor has is ours to take over. */
    claimed?: boolean;
    /** That run's grace period is over, or it had none. */
    graceOver?: boolean;
  } | null;
  /** Somebody else's lock, while it counts as one. */
  foreign?: { reason: Reason; hinted: boolean; hadHolder: boolean } | null;
  resumes: { name: string; command: string }[];
  dark: boolean;
}

/** A broadcast of logind's. It is the same for every receiver, and a sender's serials only rise. */
export interface SignalId {
  sender: string;
  serial: number;
}

interface FromLogind {
  signal?: SignalId | undefined;
}

/** What the keeper tells a new daemon, beside its runs, of the time since the last one answered. */
export interface Absence {
  /**
   * A request to lock that no daemon has answered and no unlock has followed. It is `recovered` if one may
   * have died in the queue of a daemon that the keeper killed.
   */
  request: Reason | null;
  /** The owner unlocked after every request that anybody knew of, and no run holds the screen. */
  unlocked: boolean;
  /** A run of ours that had asked has died since the last unlock, so any lock that the compositor has is ours. */
  isClaimed: boolean;
  /** The keeper killed the last daemon for missing a deadline. */
  wasKilled: boolean;
  /** How many daemons have ended without a farewell since the last clean stop. */
  crashes: number;
  /** The machine slept before the screen was locked. */
  overslept: boolean;
}

export type TimerName =
  | 'cover'
  | 'locker'
  | 'shield'
  | 'settle'
  | 'disagreement'
  | 'stale-report'
  | 'dead-owner'
  | 'unconfirmed'
  | 'young'
  | 'grace'
  | 'retry'
  | 'takeover'
  | 'sleep-cover'
  | 'unlock-due'
  | 'unlocking';
export type IdleTimerName = 'pause' | `step ${string}` | `inhibited ${string}`;
export type SleepTimerName = 'urgent' | 'pending-lock' | 'sleep-hook' | 'deadline';

export type Event =
  /**
   * Always first. `memo` is null on the first start under this compositor. `hasNewConfig`: nothing has locked
   * it yet, and the last daemon read another config file. `hinted`: LockedHint is true.
   */
  | {
      type: 'started';
      saved: SavedState | null;
      runs: FoundRun[];
      absence?: Absence;
      hinted?: boolean;
      hasNewConfig?: boolean;
    }
  | { type: 'stopping' }
  | { type: 'settings'; settings: Settings }
  /** The chosen backend, then its fallbacks. */
  | { type: 'backends'; backends: Backend[]; form?: Form }
  | { type: 'obstacles'; obstacles: Obstacles }
  | { type: 'lockable'; canLock: boolean }
  | ({ type: 'lock' } & FromLogind)
  | ({ type: 'unlock' } & FromLogind)
  | { type: 'restart-locker'; backend: Backend | null }
  | RunEvent
  | { type: 'greeter-answered'; run: Run; failure: string | null }
  /** From a compositor that reports whether the session is locked. */
  | { type: 'reported'; locked: boolean }
  /** Whether the compositor can be told to allow a takeover. Comes after each try, and unasked. */
  | { type: 'takeover-answered'; works: boolean }
  /** Somebody else has changed the session's LockedHint. */
  | { type: 'hinted'; locked: boolean }
  /** A known locker that is not ours has connected to the compositor. */
  | { type: 'locker-started' }
  | { type: 'lock-owner-found'; search: number; owner: LockOwner | null }
  /** `doubt`: one of several programs that may hold it has ended. */
  | { type: 'lock-owner-lost'; search: number; how: 'success' | 'failure' | 'unknown' | 'doubt' }
  | ({ type: 'active'; active: boolean } & FromLogind)
  | ({ type: 'sleep'; delayMs: number } & FromLogind)
  /** How long logind waits before the sleep that it has announced. */
  | { type: 'sleep-delay'; delayMs: number }
  /** `isUnannounced`: the sleep bypassed logind, as with `rtcwake`. */
  | ({ type: 'wake'; isUnannounced?: boolean } & FromLogind)
  /** `on_lock` or `on_sleep` has ended. */
  | { type: 'hook-done' }
  | { type: 'idled' | 'resumed'; id: string }
  | { type: 'activity' }
  | { type: 'run-step'; name: string }
  | { type: 'activity-found'; serial: number; found: Activity[] }
  /** The watches that the compositor reports as idle, but that input on this gamepad has restarted. */
  | { type: 'gamepad'; name: string; watches: string[] }
  | { type: 'unless-answered'; serial: number; inhibits: boolean }
  /** `isError`: logind cannot or may not do it, as opposed to a program that blocks sleep for now. */
  | { type: 'sleep-answered'; serial: number; refusal: string | null; isError?: boolean }
  /** Why the outputs stay on although they should be off; null once they are off. */
  | { type: 'screen-off-answered'; obstacle: string | null }
  | { type: 'inhibitors'; source: Inhibitor['source']; inhibitors: SortedInhibitor[] }
  | { type: 'battery'; onBattery: boolean }
  | { type: 'pause'; seconds: number }
  | { type: 'resume' }
  | { type: 'timer'; name: TimerName | SleepTimerName | IdleTimerName | 'overdue' };
