import type { Action, Backend } from './settings.ts';

export type Phase = 'unlocked' | 'starting' | 'locked' | 'retrying' | 'shielded' | 'foreign' | 'unlocking';

/** Why a lock was asked for. `request` covers logind's Lock, screenlockctl, SIGUSR1 and key bindings. */
export type Reason = 'request' | 'sleep' | 'idle' | 'inactive' | 'start' | 'recovered';

export type ActivitySource = 'sound' | 'call' | 'remote-login' | 'gamepad';

export interface Inhibitor {
  source: 'application' | 'logind' | ActivitySource;
  who: string;
  why: string;
}

/** An inhibitor that no program has asked for. It is inferred from what the owner is doing. */
export interface Activity extends Inhibitor {
  source: ActivitySource;
}

/** An inhibitor, and whether it is there to keep the screen on or only to keep audio playing. */
export interface SortedInhibitor extends Inhibitor {
  kind: 'screen' | 'audio';
}

export interface StepStatus {
  /** A flat key's step is called `idle_lock_timeout`, `screen_off_timeout`, or `idle_1` to `idle_4`. */
  name: string;
  action: Action | 'command';
  /** The timeout in force, in seconds; 0 is never. */
  timeout: number;
  /** The timeouts that the config gives. While locked, null leaves it to the other two. */
  timeout_on_mains: number;
  timeout_on_battery: number;
  timeout_when_locked: number | null;
  /** `due`: its time has come, and it has not run yet. `done`: it has run, and no input has come since. */
  state: 'counting' | 'due' | 'done';
  /** What inhibits the step, in words, such as `a pause` or `firefox (Playing video)`. */
  held_by: string[];
}

/** Something that is wrong now, or went wrong the last time that it was tried. */
export interface Trouble {
  /** `locker`: one failed during the last lock. `command`: a hook, or a step's command. */
  kind: 'config' | 'locker' | 'command' | 'sleep' | 'compositor' | 'service';
  /** What it is about: the name of a locker, a hook or a step, or a file. */
  subject: string;
  /** The consequence, a colon and the cause, in about 110 characters. The consequence is a notification's title. */
  message: string;
  /** The next step, as a sentence. */
  fix: string;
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
  steps: StepStatus[];
  paused: boolean;
  paused_until: string | null;
  last_failure: string | null;
  last_failure_at: string | null;
  /** `ongoing`: it is wrong now, rather than having gone wrong at `since`. */
  problems: (Trouble & { since: string; ongoing: boolean })[];
  /** Null while the daemon waits for a compositor. */
  session: string | null;
  wayland_display: string | null;
  pid: number;
  version: string;
}
