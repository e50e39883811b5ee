// Inhibitors and the pause. An inhibitor blocks a due step at once, but stops the countdown only once it has lasted.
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

export function pause(idle: Idle, seconds: number, turn: Turn): Idle {
  const whole = Math.ceil(seconds);
  turn.record(
    { event: 'pause', seconds: whole },
    `Paused ${whole > 0 ? `for ${whole} s` : 'until resumed, or the next sleep'}`,
  );
  return { ...idle, pause: { seconds, serial: (idle.pause?.serial ?? 0) + 1 } };
}

export function endPause(idle: Idle, turn: Turn): Idle {
  if (idle.pause) turn.record({ event: 'resume' }, 'The pause has ended');
  return { ...idle, pause: null };
}

/** A pause without an end is easily forgotten, and whatever it was for is over once the machine has slept. */
export function pauseAfterWake(idle: Idle, turn: Turn): Idle {
  return idle.pause?.seconds === 0 ? endPause(idle, turn) : idle;
}
