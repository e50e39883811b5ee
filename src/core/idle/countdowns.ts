// Which countdowns the compositor is asked to keep.
import type { IdleWatch } from '../effects.ts';
import type { InhibitorView, Settings } from '../settings.ts';
import type { SortedInhibitor } from '../status.ts';
import { isIgnored } from './ignored-inhibitors.ts';
import type { Idle, IdleView, Watch } from './state.ts';
import { type Step, shorthand, sleepActionOf, stepsOf } from './steps.ts';

/** logind's IdleHint is a step that does nothing else. No other step can have this name. */
export const HINT = '';

type Views = Record<InhibitorView, readonly SortedInhibitor[]>;

/** A cache. Every event needs these lists, and a lock must not wait while hundreds of inhibitors are sorted. */
const sorted = new WeakMap<Idle['inhibitors'], { ignored: string; views: Views }>();

export function inhibitorsIn(
  view: InhibitorView,
  idle: Idle,
  settings: Settings,
): readonly SortedInhibitor[] {
  const ignored = settings.ignore_inhibitors;
  const known = sorted.get(idle.inhibitors);
  if (known?.ignored === ignored) return known.views[view];
  const all = idle.inhibitors.filter((inhibitor) => !isIgnored(inhibitor, ignored));
  const views = { all, screen: all.filter(({ kind }) => kind === 'screen'), none: [] };
  sorted.set(idle.inhibitors, { ignored, views });
  return views[view];
}

function unlockedTimeout(step: Step, idle: Idle): number {
  return idle.onBattery ? step.timeout_on_battery : step.timeout;
}

export function timeoutOf(step: Step, idle: Idle, { locked }: IdleView): number {
  // Compositors show nothing but the locker during a lock.
  if (locked && step.action === 'dim') return 0;
  return (locked ? step.timeout_when_locked : null) ?? unlockedTimeout(step, idle);
}

/** 0 if none of them has a timeout. */
export function firstTimeout(steps: Step[], idle: Idle): number {
  const timeouts = steps.map((step) => unlockedTimeout(step, idle)).filter((seconds) => seconds > 0);
  return timeouts.length > 0 ? Math.min(...timeouts) : 0;
}

export function isPaused(step: Step, idle: Idle): boolean {
  return idle.pause !== null && step.inhibitors !== 'none';
}

/** Only the active session may switch the outputs off or put the machine to sleep. */
export function awaitsForeground(step: Step, { active }: IdleView): boolean {
  return !active && (step.action === 'screen-off' || sleepActionOf(step) !== null);
}

/** Nobody watches a film behind the lock, so neither an inhibitor nor a pause keeps it lit. */
export function darkensLock(step: Step, { locked }: IdleView): boolean {
  return locked && step.action === 'screen-off';
}

/** Whether a change of power source restarts the step. A loose plug must not postpone a lock with equal timeouts. */
export function followsPower(step: Step): boolean {
  return step.action !== 'lock' || step.timeout !== step.timeout_on_battery;
}

export function watchesOf(declared: Step, idle: Idle, view: IdleView): Watch[] {
  // Locking again only checks the lock, which needs neither a condition nor a warning.
  const relocks = view.locked && declared.action === 'lock';
  const step = relocks ? { ...declared, unless: '' } : declared;
  const seconds = timeoutOf(step, idle, view);
  const isOvertaken = view.sleeping && sleepActionOf(step) !== null;
  const isStopped = isPaused(step, idle) && !darkensLock(step, view);
  if (seconds === 0 || isStopped || awaitsForeground(step, view) || isOvertaken) return [];
  const { idle_warning: warning, inhibit_limit: limit } = view.settings;
  const countsFromLock = relocks || (view.locked && step.timeout_when_locked !== null);
  const watch = (overrides: Watch['overrides'], after: number): Watch => {
    // A warning as long as the timeout would be on the screen all the time.
    const leadMs = step.action === 'lock' && !relocks ? 1000 * (warning < after ? warning : after / 2) : 0;
    const ms = Math.round(after * 1000 - leadMs);
    const ignoreInhibitors = overrides !== 'nothing';
    const power = overrides !== 'conditions' && followsPower(step) && idle.powerChanges;
    const id = [
      step.name,
      overrides,
      ms,
      countsFromLock,
      idle.epoch,
      power,
      ignoreInhibitors || idle.nudges,
    ].join('/');
    return { id, ms, ignoreInhibitors, step, overrides, leadMs };
  };

  const { inhibitors } = step;
  const overridesInhibitors = inhibitors === 'none' || darkensLock(step, view);
  // A countdown from before the lock keeps running beside the one that starts at the lock.
  const obeys = inhibitors !== 'none' && !(overridesInhibitors && countsFromLock);
  return [
    ...(obeys && !idle.stopped.includes(inhibitors) ? [watch('nothing', seconds)] : []),
    ...(overridesInhibitors ? [watch('inhibitors', seconds)] : []),
    ...(step.isCapped && limit > 0 ? [watch('conditions', Math.max(seconds, limit))] : []),
  ];
}

export function plannedWatches(idle: Idle, view: IdleView): Watch[] {
  if (idle.hasEnded) return [];
  const steps = stepsOf(view.settings);
  const hint = shorthand(HINT, firstTimeout(steps, idle), {});
  return [...steps, hint].flatMap((step) => watchesOf(step, idle, view));
}

export function idleWatches(idle: Idle, view: IdleView): IdleWatch[] {
  const all = [...idle.due.map(({ watch }) => watch), ...plannedWatches(idle, view)];
  const byId = new Map(all.map((watch) => [watch.id, watch]));
  return [...byId.values()].map(({ id, ms, ignoreInhibitors }) => ({ id, ms, ignoreInhibitors }));
}
