// The idle machine's states.
import type { IdleWatch } from '../effects.ts';
import type { InhibitorView, Settings } from '../settings.ts';
import type { Activity, SortedInhibitor } from '../status.ts';
import type { Step } from './steps.ts';

export interface Watch extends IdleWatch {
  step: Step;
  /** What no longer inhibits the step once this watch reports. `run-step` overrides everything, for one try. */
  overrides: 'nothing' | 'inhibitors' | 'conditions' | 'everything';
  /** How long before a lock the watch reports, to leave time for the warning. */
  leadMs: number;
}

/** What lies between a step's time and its running, in order. */
export type Gate = 'activity' | 'unless' | 'warning' | 'run';

export type Progress =
  /** An inhibitor has only just begun, and may be over in a moment. */
  | { kind: 'blocked'; next: Gate }
  /** Activity is being looked for. `by` is what the last look found, and `idleMs` the idleness so far. */
  | { kind: 'looking'; serial: number; by: Activity[]; idleMs: number }
  /** Until the next look, in `ms`. `by` is empty once the activity has ended. */
  | { kind: 'postponed'; ms: number; by: Activity[]; idleMs: number }
  /** The step's `unless` command runs, or logind is being asked for sleep. */
  | { kind: 'asking'; whom: 'unless' | 'logind'; serial: number }
  /** Until the next try. */
  | { kind: 'waiting'; why: string }
  | { kind: 'warning' }
  /** `run-step` dims or switches off only once its watch reports idleness, since only then would input be noticed. */
  | { kind: 'arming' }
  | { kind: 'failed'; why: string }
  /** `obstacle` says why the outputs are still on after a screen off. */
  | { kind: 'done'; obstacle?: string };

/** A step whose time has come. Its watch is kept until it reports input, which a new watch would miss. */
export interface Due {
  watch: Watch;
  progress: Progress;
}

export type Obeyed = Exclude<InhibitorView, 'none'>;

export interface Idle {
  /** At most one for each step. */
  due: Due[];
  inhibitors: SortedInhibitor[];
  /** The values of `inhibitors` whose countdowns are stopped, because an inhibitor has lasted. */
  stopped: Obeyed[];
  /** The watches that have not reported only because this gamepad is in use. */
  gamepad: { name: string; watches: string[] } | null;
  onBattery: boolean;
  /** `seconds` is 0 for a pause without end. */
  pause: { seconds: number; serial: number } | null;
  /** Part of every watch's id, so that a new value restarts every countdown. */
  epoch: number;
  /** Like `epoch`, for the countdowns that a change of power source restarts. */
  powerChanges: number;
  /** Like `epoch`, for applications' simulated activity, which must not outlast `inhibit_limit`. */
  nudges: number;
  /** Numbers the effects that await an answer, and each `run-step`. */
  serial: number;
  /** The daemon is stopping, and a step that ran now would stay done. */
  hasEnded: boolean;
}

/** What idleness depends on outside its own machine. */
export interface IdleView {
  settings: Settings;
  locked: boolean;
  active: boolean;
  sleeping: boolean;
  /** The activity that was looked up for `status`, which names it even for steps that are not due yet. */
  activity?: readonly Activity[];
}

export const NOT_IDLE: Idle = {
  due: [],
  inhibitors: [],
  stopped: [],
  gamepad: null,
  onBattery: false,
  pause: null,
  epoch: 0,
  powerChanges: 0,
  nudges: 0,
  serial: 0,
  hasEnded: false,
};

export function dueOf(idle: Idle, name: string): Due | undefined {
  return idle.due.find(({ watch }) => watch.step.name === name);
}

export function withDue(idle: Idle, watch: Watch, progress: Progress): Idle {
  const others = idle.due.filter((each) => each.watch.step.name !== watch.step.name);
  return { ...idle, due: [...others, { watch, progress }] };
}
