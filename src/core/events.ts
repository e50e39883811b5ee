// Everything that the core can be told, and the saved state.
import type { Form } from './choice/backend.ts';
import type { Backend, Greeter, Locker, Settings } from './settings.ts';
import type { Activity, Inhibitor, Reason, SortedInhibitor } from './status.ts';

/** Every start of a locker or the shield has a number. Events from a run that was given up are ignored. */
export type Run = number;

/** `cover` is the shield while it only says that the screen is being locked. */
export type Program = Locker | 'shield' | 'cover';

/** How a process died. */
export type Death =
  /** Killed by SIGKILL or SIGTERM. */
  | 'killed'
  /** Ended by another signal, such as SIGSEGV, or in an unknown way. */
  | 'crashed'
  /** Exited with an error code, or could not be started. */
  | 'failed';

/** How a run's part in the lock ended. */
export type Ending =
  /** The compositor has acknowledged its unlock. */
  | 'unlocked'
  /** The compositor refused the run's request for the lock. */
  | 'refused'
  | Death
  /** The run's witness could not start, or has failed. */
  | 'witness-lost'
  /** The run's keeper is gone, and no other can follow the run, which may still be running. */
  | 'keeper-lost';

/** The exit of a run's first process. Once the witness has seen a lock, only the witness's word ends it. */
export interface Exit {
  status: 'success' | Death;
  /** No other process of the run is left. */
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
  /** The locker has drawn on some output, or on every one that is lit. */
  | { type: 'drawn'; everywhere: boolean }
  /** The answer to the latest `check`: the locker had not unlocked by then. */
  | { type: 'checked' }
  /** The answer to `examine`. */
  | { type: 'examined'; leniency: Leniency | null }
  /** The locker wrote to `{ready_fd}`. That is no proof of a lock. */
  | { type: 'ready' }
  /** A key was pressed on the shield. */
  | { type: 'poked' }
  /** Comes again when `alone` has become true. */
  | { type: 'exited'; exit: Exit }
  /** Always the last. */
  | { type: 'ended'; ending: Ending; detail: string }
);

/** For each greeter, why its display manager could not let the owner back in, as far as is known in advance. */
export type Obstacles = Partial<Record<Greeter, string | null>>;

/** The program that seems to own a foreign lock. */
export interface LockOwner {
  name: string;
  /** A locker ends with its lock. A desktop shell lives on. */
  kind: 'locker' | 'shell';
  /** A shell that is known to announce its unlock. */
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
    /** `Wanted.everLocked`, under its stored name. It is not about the cover. */
    covered: boolean;
    /** Only this run or a later one can end the lock. */
    run: Run;
    /** `run` showed the prompt. */
    confirmed: boolean;
    /** A request may have come after `run` unlocked. This is `isInQuestion`, under its stored name. */
    recheck: boolean;
    pinned: Backend | null;
    givenUp?: Backend[];
    /** Any lock that the compositor has is ours to take over. */
    claimed?: boolean;
    /** The grace period of `run` is over, or it had none. */
    graceOver?: boolean;
  } | null;
  /** A foreign lock, while it counts as locked. `hadHolder`: its owner was known. */
  foreign?: { reason: Reason; hinted: boolean; hadHolder: boolean } | null;
  resumes: { name: string; command: string }[];
  dark: boolean;
}

/** Identifies a signal of logind's. Every receiver sees the same id, and a sender's serials only rise. */
export interface SignalId {
  sender: string;
  serial: number;
}

interface FromLogind {
  signal?: SignalId | undefined;
}

/** The keeper's account of what happened since the last daemon answered. */
export interface Absence {
  /**
   * A lock request that no daemon has answered and no unlock has followed. It is `recovered` if a request may have
   * been lost in the queue of a daemon that the keeper killed.
   */
  request: Reason | null;
  /** The owner unlocked after every request that anybody knew of, and no run owns the lock. */
  unlocked: boolean;
  /** A run of ours that had asked has died since the last unlock, so any lock that the compositor has is ours. */
  isClaimed: boolean;
  /** The keeper killed the last daemon for missing a deadline. */
  wasKilled: boolean;
  /** How many daemons have crashed or been killed since the last clean stop. */
  crashes: number;
  /** The machine slept before the screen was locked. */
  overslept: boolean;
}

type TimerName =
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
type IdleTimerName = 'pause' | `step ${string}` | `inhibited ${string}`;
export type SleepTimerName = 'urgent' | 'pending-lock' | 'sleep-hook' | 'deadline';

export type Event =
  /**
   * Always first. `saved` is null on the first start under this compositor. `hasNewConfig`: nothing has locked this
   * compositor yet, and the last daemon read another config file. `hinted`: LockedHint is true.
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
  /** Another program has changed the session's LockedHint. */
  | { type: 'hinted'; locked: boolean }
  /** A known locker that is not ours has connected to the compositor. */
  | { type: 'locker-started' }
  | { type: 'lock-owner-found'; search: number; owner: LockOwner | null }
  /** `doubt`: one of several programs that may own the lock has ended. */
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
