// What keeps an idle session from being locked, for the history.
import type { IdleWatch } from '../effects.ts';
import { activityOf, distinct } from './activity.ts';
import { inhibitorsIn, timeoutOf, watchesOf } from './countdowns.ts';
import { dueOf, type Idle, type IdleView } from './state.ts';
import { namesOf } from './status.ts';
import { stepsOf } from './steps.ts';

/** The compositor applies these itself, and tells nobody whose they are. */
export const WINDOW = "a window's Wayland inhibitor";

/** The lock's own watch reports first, unless something inhibits it. */
const MARGIN_MS = 1000;

export const conditionOf = (step: string): string => `the unless command of step ${step}`;

/** `earlier` is the last result. An `unless` command still counts as an inhibitor while it runs again. */
export function inhibitorsOfLock(idle: Idle, view: IdleView, earlier: string[] = []): string[] {
  if (view.locked) return [];
  const locks = stepsOf(view.settings).filter(
    (step) => step.action === 'lock' && timeoutOf(step, idle, view) > 0,
  );
  // `all` comes first, and has every inhibitor of `screen`.
  const obeyed = idle.stopped.find((each) => locks.some(({ inhibitors }) => inhibitors === each)) ?? 'none';
  const conditions = locks.flatMap(({ name }) => {
    const condition = conditionOf(name);
    const kind = dueOf(idle, name)?.progress.kind;
    const isAsking = kind === 'looking' || kind === 'asking';
    return kind === 'waiting' || (isAsking && earlier.includes(condition)) ? condition : [];
  });
  const activity = distinct(locks.flatMap((step) => activityOf(step, idle, view)));
  return [...namesOf(inhibitorsIn(obeyed, idle, view.settings)), ...namesOf(activity), ...conditions];
}

/**
 * A twin of the next lock's countdown that ignores Wayland inhibitors. It starts and ends with that
 * countdown, so it can report only if such an inhibitor has kept the lock from becoming due.
 */
export function windowWatch(idle: Idle, view: IdleView): IdleWatch | null {
  if (view.locked) return null;
  const [next] = stepsOf(view.settings)
    .filter(({ action }) => action === 'lock')
    .flatMap((step) => watchesOf(step, idle, view))
    .filter(({ overrides }) => overrides === 'nothing')
    .sort((a, b) => a.ms - b.ms);
  if (!next || dueOf(idle, next.step.name)) return null;
  return { id: `${next.id}/twin`, ms: next.ms + MARGIN_MS, ignoreInhibitors: true };
}
