// What the idle steps do to the screen: dim it, and keep it off.
import { because } from '../problems/explained.ts';
import { isDesktopOpen } from '../problems/notices.ts';
import type { Action } from '../settings.ts';
import type { State } from '../state.ts';
import type { Turn } from '../turn.ts';
import { type Due, type Idle, withDue } from './state.ts';

function doneWith(action: Action, idle: Idle): Due[] {
  return idle.due.filter(({ watch, progress }) => progress.kind === 'done' && watch.step.action === action);
}

/** The ids of the watches that keep the screen dark. */
export function screenOffWatches(idle: Idle): string[] {
  return doneWith('screen-off', idle).map(({ watch }) => watch.id);
}

/**
 * The warning before a lock dims too, because a fullscreen window may hide its notification. Dimming ends with
 * the request to lock, since a locker may take a screenshot for its background.
 */
export function isDimmed(state: State): boolean {
  const { idle } = state;
  const isWarning = idle.due.some(({ progress }) => progress.kind === 'warning');
  return isDesktopOpen(state) && (isWarning || doneWith('dim', idle).length > 0);
}

/** The screen is still wanted off whatever the obstacle, so this changes only the status and the history. */
export function onScreenOffAnswered(before: Idle, obstacle: string | null, turn: Turn): Idle {
  const changed = doneWith('screen-off', before).filter(
    ({ progress }) => progress.kind === 'done' && (progress.obstacle ?? null) !== obstacle,
  );
  return changed.reduce((idle, { watch }) => {
    const step = watch.step.name;
    if (obstacle)
      turn.log('warn', because('The screen did not turn off', obstacle), { event: 'step-failed', step });
    else turn.record({ event: 'step', step, action: 'screen-off' }, `Step ${step}: screen-off`);
    return withDue(idle, watch, { kind: 'done', ...(obstacle && { obstacle }) });
  }, before);
}
