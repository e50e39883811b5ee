import type { Action, Backend } from '../settings.ts';
import type { Reason } from '../status.ts';

/** What can fail during a lock. `service` is the keeper or a witness, and `holder` a foreign lock's owner. */
export type Culprit = Backend | 'shield' | 'service' | 'holder';

/**
 * The fields of a log record that `screenlockctl history` shows. They are stored in the journal and printed
 * as JSON, so add fields and events, and never change them.
 */
export type Entry =
  | { event: 'started' | 'stopped' | 'unlocked' | 'shielded' | 'foreign' | 'resume' | 'wake' | 'overslept' }
  | { event: 'locking' | 'covered'; reason: Reason }
  | { event: 'locked'; reason: Reason; locker: Backend }
  | { event: 'failure' | 'killed'; locker: Culprit }
  | { event: 'fallback'; locker: Backend; next: Backend | 'shield'; cause: string }
  | { event: 'sleep'; covered: boolean }
  | { event: 'step'; step: string; action: Action | 'command' }
  | { event: 'step-postponed'; step: string }
  | { event: 'step-failed'; step: string }
  | { event: 'command-failed'; command: string }
  /** `seconds` is 0 for a pause without end. */
  | { event: 'pause'; seconds: number }
  | { event: 'power'; source: 'battery' | 'mains' }
  | { event: 'held' | 'released'; by: string }
  | { event: 'compositor-crash' | 'config-problem' };
