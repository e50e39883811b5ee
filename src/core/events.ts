import type { Backend, Greeter, Locker, Settings } from './settings.ts';
import type { Inhibitor, Reason } from './status.ts';

/** Every start of a locker or the shield has a number. Events from a run that was given up are ignored. */
export type Run = number;

export type Program = Locker | 'shield';

export type Outcome =
  /** Exit 0 with no sign of trouble: an unlock, but only after the lock was confirmed. */
  | 'clean'
  /** The compositor would not give it the lock. Only the shield can tell. */
  | 'refused'
  /** It gave up by itself, or could not be started. */
  | 'error'
  /** It died of a signal such as SEGV. */
  | 'crashed'
  /** Somebody ended it with KILL or TERM. */
  | 'killed'
  /** Its keeper is gone, so its end cannot be learned. It may still be running. */
  | 'lost';

/** What Hyprland's lock notifier says; `none` on compositors without one. */
export type Notifier = 'none' | 'locked' | 'unlocked';

/** Why a display manager would let nobody back in, as far as that is known without asking it. */
export type Obstacles = Partial<Record<Greeter, string | null>>;

/** A run that an earlier daemon started. */
export interface FoundRun {
  run: Run;
  program: Program;
  confirmed: boolean;
  outcome: Outcome | null;
}

/** What a daemon leaves for its successor. This is a stored format: add fields, never change them. */
export interface Memo {
  lock: {
    reason: Reason;
    covered: boolean;
    /** Only this run or a later one can end the lock. */
    run: Run;
    confirmed: boolean;
    recheck: boolean;
    pinned: Backend | null;
    givenUp?: Backend[];
  } | null;
  resumes: { name: string; command: string }[];
  dark: boolean;
}

export type TimerName = 'locker' | 'young' | 'settle' | 'retry' | 'shield' | 'relock' | 'unlock' | 'vetting';
export type SleepTimerName = 'urgent' | 'sleep-hook' | 'deadline';

export type Event =
  /** Always first. `memo` is null on the first start under this compositor. */
  | { type: 'started'; memo: Memo | null; runs: FoundRun[] }
  | { type: 'stopping' }
  | { type: 'settings'; settings: Settings }
  /** The chosen backend, then its fallbacks. */
  | { type: 'backends'; backends: Backend[]; unvetted: Locker[] }
  | { type: 'obstacles'; obstacles: Obstacles }
  | { type: 'lock' }
  | { type: 'unlock' }
  | { type: 'restart-locker'; backend: Backend | null }
  | { type: 'confirmed'; run: Run }
  | { type: 'exited'; run: Run; outcome: Outcome; detail: string }
  /** The locker does not listen for its unlock signal. */
  | { type: 'unlock-failed'; run: Run }
  /** A key was pressed on the shield. */
  | { type: 'poked'; run: Run }
  | { type: 'greeter-answered'; run: Run; failure: string | null }
  | { type: 'notifier'; notifier: Notifier }
  | { type: 'active'; active: boolean }
  | { type: 'sleep'; delayMs: number }
  | { type: 'wake' }
  | { type: 'sleep-hook-done' }
  | { type: 'idled' | 'resumed'; id: string }
  | { type: 'activity' }
  | { type: 'inhibitors'; source: Inhibitor['source']; inhibitors: Inhibitor[] }
  | { type: 'battery'; onBattery: boolean }
  | { type: 'pause'; seconds: number }
  | { type: 'resume' }
  | { type: 'timer'; name: TimerName | SleepTimerName | 'overdue' | 'pause' };
