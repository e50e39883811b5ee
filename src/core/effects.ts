import type { Event, Run } from './events.ts';
import type { Entry } from './problems/history.ts';
import type { Greeter, Locker, SleepAction } from './settings.ts';
import type { ActivitySource, Reason } from './status.ts';

/** What a key press on the shield does, which decides what the shield says. */
export type ShieldKey = 'retries' | 'greeter' | 'nothing';

export interface StartLocker {
  type: 'start-locker';
  run: Run;
  locker: Locker;
  label: string;
  /** Without `backend_command` and `backend_args`. */
  plain: boolean;
  /** `holding`: its request for the lock waits for `release`. */
  witness: 'none' | 'passing' | 'holding';
  /** `recovered` for every locker of a lock but the first. */
  reason: Reason;
  /** Without a grace period or a fade. */
  strict: boolean;
  /** Why a fallback starts in place of the chosen locker. */
  failure: string | null;
}

/**
 * One-off actions. Starts, and orders to a witness, wait until every run that was killed before them has ended. A run
 * that the state no longer names, and that was not killed, is left running unsupervised.
 */
export type Effect =
  | StartLocker
  | { type: 'start-cover'; run: Run }
  | { type: 'start-shield'; run: Run; key: ShieldKey; mayLeave: boolean; failure: string | null }
  /** Kills a run and all that it started, without unlocking. If its lock request is pending, waits `afterMs` first. */
  | { type: 'kill'; run: Run; afterMs: number }
  /** Has the compositor let the next request take over its lock. Later starts and orders wait for that. */
  | { type: 'allow-takeover' }
  /** Checks that the owner of a foreign lock still lives. Answered only if it does not. */
  | { type: 'look-at-lock-owner' }
  /** Checks that a run without a keeper still lives. Answered only if it does not. */
  | { type: 'look-for'; run: Run }
  /** Finds out whether the run's locker has a grace period or a fade. */
  | { type: 'examine'; run: Run }
  /** Unlocks by the locker's own signal where it has one, so that its clean-up runs, and otherwise by the witness. */
  | { type: 'unlock'; run: Run }
  /** Hold the run's request for the lock, let it through, answer with `checked`, or unlock in its place. */
  | { type: 'tell-witness'; run: Run; order: 'hold' | 'release' | 'check' | 'unlock' }
  | { type: 'show-greeter'; run: Run; greeter: Greeter }
  | { type: 'command'; name: string; command: string; reason: Reason }
  /** These three are answered by an event with the same `serial`. */
  | { type: 'find-activity'; serial: number; sources: ActivitySource[] }
  | { type: 'ask-unless'; serial: number; name: string; command: string }
  | { type: 'ask-sleep'; serial: number; action: SleepAction }
  /** A log record. With an `entry`, it is also part of the history. */
  | { type: 'log'; level: 'debug' | 'info' | 'warn' | 'error'; message: string; entry?: Entry };

/** A timer runs while the state lists it, and starts again when its key changes. */
export interface Timer {
  name: Extract<Event, { type: 'timer' }>['name'];
  key: string | number;
  ms: number;
}

/** An idle notification of the compositor. It counts from when its id first appears. */
export interface IdleWatch {
  id: string;
  ms: number;
  ignoreInhibitors: boolean;
}
