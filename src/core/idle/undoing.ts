// What ends a step that is due or done: input, a reload, or the end of its cause.
import type { Effect } from '../effects.ts';
import type { SavedState } from '../events.ts';
import type { Turn } from '../turn.ts';
import { awaitsForeground, followsPower, plannedWatches } from './countdowns.ts';
import { screenOffWatches } from './screen.ts';
import type { Due, Idle, IdleView, Watch } from './state.ts';
import { stepsOf } from './steps.ts';

export function resumesOf(due: Due[]): SavedState['resumes'] {
  return due
    .filter(({ watch, progress }) => progress.kind === 'done' && watch.step.resume !== '')
    .map(({ watch: { step } }) => ({ name: `${step.prefix}resume`, command: step.resume }));
}

export function runResumes(resumes: SavedState['resumes'], turn: Turn): void {
  for (const { name, command } of resumes) turn.emit({ type: 'command', name, command, reason: 'idle' });
}

/** A resume command waits for the outputs, since a backlight cannot be set while its output is off. */
export function isResume({ name }: Extract<Effect, { type: 'command' }>): boolean {
  return name.endsWith('resume');
}

export function undo(idle: Idle, which: (due: Due) => boolean, turn: Turn): Idle {
  runResumes(resumesOf(idle.due.filter(which)), turn);
  return { ...idle, due: idle.due.filter((due) => !which(due)) };
}

/** Undoes steps without input. If the screen stays off, their resume commands wait until it is on. */
function undoUnseen(idle: Idle, which: (due: Due) => boolean, turn: Turn): Idle {
  const staysDark = screenOffWatches({ ...idle, due: idle.due.filter((due) => !which(due)) }).length > 0;
  return undo(idle, (due) => which(due) && !(staysDark && resumesOf([due]).length > 0), turn);
}

export function onResumed(idle: Idle, id: string, turn: Turn): Idle {
  return undo(idle, ({ watch }) => watch.id === id, turn);
}

export function onSimulatedActivity(idle: Idle, turn: Turn): Idle {
  return { ...undoUnseen(idle, ({ watch }) => !watch.ignoreInhibitors, turn), nudges: idle.nudges + 1 };
}

/** Commands are undone. A step that has yet to run goes on under its new settings. */
export function onReload(idle: Idle, view: IdleView, turn: Turn): Idle {
  const steps = stepsOf(view.settings);
  const planned = plannedWatches(idle, view);
  const renewed = idle.due.map(({ watch, progress }): Due => {
    const step = progress.kind === 'done' ? undefined : steps.find(({ name }) => name === watch.step.name);
    return { watch: { ...watch, step: step ?? watch.step }, progress };
  });
  // A watch that stays would not report again, so its step stays done.
  const isCurrent = ({ id, step }: Watch): boolean =>
    planned.some((watch) => watch.id === id && watch.step.action === step.action) ||
    steps.some((each) => JSON.stringify(each) === JSON.stringify(step));
  const isOutdated = ({ watch, progress }: Due): boolean =>
    progress.kind === 'done' && (watch.step.command !== '' || !isCurrent(watch));
  return undoUnseen({ ...idle, due: renewed }, isOutdated, turn);
}

export function onPowerChanged(idle: Idle, onBattery: boolean, turn: Turn): Idle {
  if (onBattery === idle.onBattery) return idle;
  const source = onBattery ? 'battery' : 'mains';
  turn.record({ event: 'power', source }, `Running on ${source}`);
  const isRearmed = ({ watch }: Due): boolean => watch.overrides !== 'conditions' && followsPower(watch.step);
  return { ...undo(idle, isRearmed, turn), onBattery, powerChanges: idle.powerChanges + 1 };
}

/** Undoes everything, and counts from now. */
export function restartCountdown(idle: Idle, turn: Turn): Idle {
  return { ...undo(idle, () => true, turn), epoch: idle.epoch + 1 };
}

export function endCountdown(idle: Idle, turn: Turn): Idle {
  return { ...undo(idle, () => true, turn), hasEnded: true };
}

/** Undoes the steps whose watch is no longer planned. A command that has run is undone only by input. */
export function dropObsolete(idle: Idle, view: IdleView, turn: Turn): Idle {
  if (idle.due.length === 0) return idle;
  const planned = plannedWatches(idle, view);
  const isCurrent = ({ watch: { id, step, overrides }, progress }: Due): boolean => {
    if (step.action === 'dim' && view.locked) return progress.kind === 'failed';
    if (overrides === 'everything') return progress.kind === 'failed' || !awaitsForeground(step, view);
    if (progress.kind === 'done' && step.command !== '') return true;
    // A dark screen stays so when the lock gives its step another timeout.
    const staysDark = progress.kind === 'done' && step.action === 'screen-off';
    return planned.some((watch) => (staysDark ? watch.step.name === step.name : watch.id === id));
  };
  return undo(idle, (due) => !isCurrent(due), turn);
}
