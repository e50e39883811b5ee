// An inhibitor holds a step off at once, but stops the countdown only once it has lasted.
import type { Timer } from '../effects.ts';
import type { Settings } from '../settings.ts';
import type { Turn } from '../turn.ts';
import { inhibitorsIn } from './countdowns.ts';
import { proceed } from './running.ts';
import type { Idle, IdleView, Obeyed } from './state.ts';
import { dropObsolete } from './undoing.ts';

const LASTING_MS = 1000;
const OBEYED: Obeyed[] = ['all', 'screen'];

function inhibitedViews(idle: Idle, settings: Settings): Obeyed[] {
  return OBEYED.filter((view) => inhibitorsIn(view, idle, settings).length > 0);
}

export function inhibitorTimers(idle: Idle, settings: Settings): Timer[] {
  return inhibitedViews(idle, settings)
    .filter((view) => !idle.stopped.includes(view))
    .map((view) => ({ name: `inhibited ${view}`, key: '', ms: LASTING_MS }));
}

export function onInhibitorLasted(idle: Idle, view: string): Idle {
  return { ...idle, stopped: OBEYED.filter((each) => each === view || idle.stopped.includes(each)) };
}

/** Runs after every event. */
export function followInhibitors(before: Idle, view: IdleView, turn: Turn): Idle {
  const inhibited = inhibitedViews(before, view.settings);
  const stopped = before.stopped.filter((each) => inhibited.includes(each));
  const idle = dropObsolete({ ...before, stopped }, view, turn);
  return idle.due.reduce(
    (each, { watch, progress }) =>
      progress.kind === 'blocked' ? proceed(each, watch, progress.next, turn) : each,
    idle,
  );
}
