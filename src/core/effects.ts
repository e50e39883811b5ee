import type { Event, Run } from './events.ts';
import type { Greeter, Locker } from './settings.ts';
import type { Reason } from './status.ts';

/** What a key press on the shield does, which decides what the shield says. */
export type ShieldKey = 'retries' | 'greeter' | 'nothing';

/** Things to do once. A start waits until every run killed before it has ended. */
export type Effect =
  /** `bare` leaves out `backend_command` and `backend_args`. */
  | { type: 'start-locker'; run: Run; locker: Locker; bare: boolean }
  | { type: 'start-shield'; run: Run; key: ShieldKey; failure: string | null }
  /** Ends a run without unlocking. */
  | { type: 'kill'; run: Run }
  | { type: 'unlock'; run: Run }
  | { type: 'show-greeter'; run: Run; greeter: Greeter }
  | { type: 'command'; name: string; command: string; reason: Reason }
  | { type: 'notify'; summary: string; body: string }
  | { type: 'log'; level: 'debug' | 'info' | 'warn' | 'error'; message: string };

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
