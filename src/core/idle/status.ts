// What a state of the idle machine means for the status, IdleHint and the warning.
import type { Inhibitor, StepStatus } from '../status.ts';
import { activityOf } from './activity.ts';
import {
  awaitsForeground,
  darkensLock,
  firstTimeout,
  HINT,
  inhibitorsIn,
  isPaused,
  timeoutOf,
} from './countdowns.ts';
import { dueOf, type Idle, type IdleView, type Progress } from './state.ts';
import { type Step, stepsOf } from './steps.ts';

/** A status must stay small under hundreds of inhibitors. */
const MOST_NAMED = 8;

export function isIdleHinted(idle: Idle): boolean {
  return dueOf(idle, HINT)?.progress.kind === 'done';
}

/** Seconds from the warning that is up to its lock; null if none is up. */
export function warningShown(idle: Idle): number | null {
  const warning = idle.due.find(({ progress }) => progress.kind === 'warning');
  return warning ? warning.watch.leadMs / 1000 : null;
}

export function lockTimeout(idle: Idle, { settings }: IdleView): number {
  return firstTimeout(
    stepsOf(settings).filter(({ action }) => action === 'lock'),
    idle,
  );
}

const namesKnown = new WeakMap<readonly Inhibitor[], string[]>();

export function namesOf(inhibitors: readonly Inhibitor[]): string[] {
  const known = namesKnown.get(inhibitors);
  if (known) return known;
  const named = [
    ...new Set(inhibitors.map(({ who, why }) => `${who || 'a program'}${why ? ` (${why})` : ''}`)),
  ];
  const rest = named.length > MOST_NAMED ? [`${named.length - MOST_NAMED} more inhibitors`] : [];
  const names = [...named.slice(0, MOST_NAMED), ...rest];
  namesKnown.set(inhibitors, names);
  return names;
}

function inhibitorsOfStep(step: Step, idle: Idle, view: IdleView): string[] {
  const progress = dueOf(idle, step.name)?.progress;
  if (progress?.kind === 'done') return progress.obstacle ? [progress.obstacle] : [];
  return [
    ...(isPaused(step, idle) && !darkensLock(step, view) ? ['a pause'] : []),
    ...(awaitsForeground(step, view) ? ['the session being in the background'] : []),
    ...(progress?.kind === 'waiting' ? [progress.why] : []),
    ...namesOf(inhibitorsIn(darkensLock(step, view) ? 'none' : step.inhibitors, idle, view.settings)),
    ...namesOf(activityOf(step, idle, view)),
  ];
}

function stateOf(progress: Progress | undefined): StepStatus['state'] {
  if (!progress || progress.kind === 'failed') return 'counting';
  if (progress.kind === 'postponed' && progress.by.length === 0) return 'counting';
  return progress.kind === 'done' && !progress.obstacle ? 'done' : 'due';
}

export function stepStatuses(idle: Idle, view: IdleView): StepStatus[] {
  return stepsOf(view.settings).map((step) => {
    return {
      name: step.name,
      action: step.action ?? 'command',
      timeout: timeoutOf(step, idle, view),
      timeout_on_mains: step.timeout,
      timeout_on_battery: step.timeout_on_battery,
      timeout_when_locked: step.timeout_when_locked,
      state: stateOf(dueOf(idle, step.name)?.progress),
      held_by: inhibitorsOfStep(step, idle, view),
    };
  });
}
