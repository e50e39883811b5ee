import type { Backend, Greeter, Locker, Settings } from './settings.ts';
import type { Inhibitor, Reason, SortedInhibitor } from './status.ts';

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

export type RunEvent = { run: Run } & (
  | { type: 'held' | 'asked' | 'locked' }
  /** It has drawn on some output, or on every one that is lit. */
  | { type: 'drawn'; everywhere: boolean }
  /** The answer to `check`: it had not unlocked by then. */
  | { type: 'checked' }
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
export interface Holder {
  name: string;
  /** A locker ends with its lock. A desktop shell lives on. */
  kind: 'locker' | 'shell';
  /** The kernel will give its exit status. */
  tellsExit: boolean;
}

/** A run that an earlier daemon started. */
export interface FoundRun {
  run: Run;
  program: Program;
  /** What messages call it: the script, if there is one. */
  label: string;
  witnessed: boolean;
  news: RunEvent[];
}

/** What a daemon leaves for its successor. This is a stored format: add fields, never change them. */
export interface Memo {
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

/** `isServed`: the keeper has locked for it already. */
interface FromLogind {
  signal?: SignalId | undefined;
  isServed?: boolean;
}

/** What the keeper says as it hands the charge back. */
export interface StoodIn {
  /** The lock that is wanted now. */
  lock: {
    reason: Reason;
    run: Run | null;
    /** That run is taken to hold the screen, though no witness has seen it. */
    isUnseen: boolean;
    wasLocked: boolean;
    isClaimed: boolean;
    /** It has answered every request from before the keeper took charge. */
    isVouchedFor: boolean;
    recheck: boolean;
  } | null;
  /** The last run that the owner unlocked, if it is known to have held the screen after the keeper took charge. */
  openedRun: Run | null;
  /** Its last request has found the screen held by somebody else. */
  isLeftToAnother: boolean;
  /** The last request that it served, and the serial of the last wake. */
  served: (SignalId & { wake: number }) | null;
}

export type TimerName =
  | 'cover'
  | 'locker'
  | 'shield'
  | 'settle'
  | 'report'
  | 'young'
  | 'retry'
  | 'sleep-cover'
  | 'unlock-due'
  | 'unlocking';
export type IdleTimerName = 'pause' | `step ${string}` | `inhibited ${string}`;
export type SleepTimerName = 'urgent' | 'sleep-hook' | 'deadline';

export type Event =
  /**
   * Always first. `memo` is null on the first start under this compositor. `hasNewConfig`: nothing has locked
   * it yet, and the last daemon read another config file.
   */
  | { type: 'started'; memo: Memo | null; runs: FoundRun[]; stoodIn?: StoodIn | null; hasNewConfig?: boolean }
  /** The keeper has been in charge while this daemon did not answer. */
  | { type: 'charge-regained'; runs: FoundRun[]; stoodIn: StoodIn | null; reportedLocked: boolean }
  | { type: 'stopping' }
  | { type: 'settings'; settings: Settings }
  /** The chosen backend, then its fallbacks. */
  | { type: 'backends'; backends: Backend[] }
  | { type: 'obstacles'; obstacles: Obstacles }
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
  | { type: 'holder-found'; search: number; holder: Holder | null }
  /** `doubt`: one of several programs that may hold it has ended. */
  | { type: 'holder-lost'; search: number; how: 'success' | 'failure' | 'unknown' | 'doubt' }
  | ({ type: 'active'; active: boolean } & FromLogind)
  | ({ type: 'sleep'; delayMs: number } & FromLogind)
  | ({ type: 'wake' } & FromLogind)
  /** `on_lock` or `on_sleep` has ended. */
  | { type: 'hook-done' }
  | { type: 'idled' | 'resumed'; id: string }
  | { type: 'activity' }
  | { type: 'run-step'; name: string }
  | { type: 'unless-answered'; serial: number; holds: boolean }
  /** `isError`: logind cannot or may not do it, as opposed to a program that blocks sleep for now. */
  | { type: 'sleep-answered'; serial: number; refusal: string | null; isError?: boolean }
  | { type: 'inhibitors'; source: Inhibitor['source']; inhibitors: SortedInhibitor[] }
  | { type: 'battery'; onBattery: boolean }
  | { type: 'pause'; seconds: number }
  | { type: 'resume' }
  | { type: 'timer'; name: TimerName | SleepTimerName | IdleTimerName | 'overdue' };
