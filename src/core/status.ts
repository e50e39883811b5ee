import type { Backend } from './settings.ts';

export type Phase = 'unlocked' | 'starting' | 'locked' | 'retrying' | 'shielded' | 'foreign' | 'unlocking';

/** Why a lock was asked for. `request` covers logind's Lock, screenlockctl, SIGUSR1 and key bindings. */
export type Reason = 'request' | 'sleep' | 'idle' | 'inactive' | 'start' | 'recovered';

export interface Inhibitor {
  source: 'application' | 'logind';
  who: string;
  why: string;
}

/** What the daemon tells about itself. These are the fields of `screenlockctl status --json`. */
export interface Status {
  state: Phase;
  /** The locker on screen or starting; otherwise the one that the next lock will use. */
  locker: Backend | null;
  reason: Reason | null;
  /** When the present lock was asked for, or the last one ended (ISO 8601). */
  since: string;
  config_file: string | null;
  /** The idle lock timeout in force, in seconds; 0 is never. */
  idle_timeout: number;
  on_battery: boolean;
  inhibitors: Inhibitor[];
  paused: boolean;
  paused_until: string | null;
  last_failure: string | null;
  /** Null while the daemon waits for a compositor. */
  session: string | null;
  wayland_display: string | null;
  pid: number;
  version: string;
}
