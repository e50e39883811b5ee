import type { IdleWatch } from './effects.ts';
import type { Memo } from './events.ts';
import { ACTION_SLOTS, type ActionSlot, type Settings } from './settings.ts';
import type { Inhibitor } from './status.ts';
import type { Turn } from './turn.ts';

type Purpose = 'lock' | 'warning' | 'hint' | 'screen' | ActionSlot;

interface Watch extends IdleWatch {
  purpose: Purpose;
}

/** A watch that reported idleness. It is kept until it reports input, since a new one would miss that. */
interface Fired extends Watch {
  resume: string;
}

export interface Idle {
  fired: Fired[];
  inhibitors: Inhibitor[];
  onBattery: boolean;
  /** `seconds` is 0 for a pause without end. */
  pause: { seconds: number; serial: number } | null;
  /** Part of every watch's id, so that a new value restarts every countdown. */
  epoch: number;
  /** The same for applications' simulated activity, which must not outlast `inhibit_limit`. */
  nudges: number;
}

/** What idleness depends on outside its own machine. */
export interface IdleView {
  settings: Settings;
  /** The lock is on the screen, so the screen may go dark. */
  lockShown: boolean;
}

export const NOT_IDLE: Idle = {
  fired: [],
  inhibitors: [],
  onBattery: false,
  pause: null,
  epoch: 0,
  nudges: 0,
};

export function lockTimeout(idle: Idle, settings: Settings): number {
  return idle.onBattery ? settings.idle_lock_timeout_on_battery : settings.idle_lock_timeout;
}

function actionTimeouts(settings: Settings): [ActionSlot, number][] {
  return ACTION_SLOTS.filter(
    (slot) => settings[`idle_${slot}_command`] && settings[`idle_${slot}_timeout`] > 0,
  ).map((slot) => [slot, settings[`idle_${slot}_timeout`]]);
}

/** Whether anything here would listen to an application that asks to inhibit. */
export function usesIdleness(settings: Settings): boolean {
  const locks = settings.idle_lock_timeout > 0 || settings.idle_lock_timeout_on_battery > 0;
  return locks || actionTimeouts(settings).length > 0;
}

/** Seconds of idleness for each purpose, none of them below `least`. */
function schedule(idle: Idle, settings: Settings, least: number): [Purpose, number][] {
  const timeouts: [Purpose, number][] = actionTimeouts(settings);
  const lock = lockTimeout(idle, settings);
  if (lock > 0) timeouts.push(['lock', lock]);
  if (timeouts.length > 0) timeouts.push(['hint', Math.min(...timeouts.map(([, seconds]) => seconds))]);
  const scheduled = timeouts.map(([purpose, seconds]): [Purpose, number] => [
    purpose,
    Math.max(seconds, least),
  ]);
  if (lock > 0 && settings.idle_warning > 0) {
    const lockAt = Math.max(lock, least);
    scheduled.push(['warning', lockAt - warningLead(lockAt, settings)]);
  }
  return scheduled;
}

/** A warning as long as the timeout would be on the screen all the time. */
function warningLead(lockAt: number, settings: Settings): number {
  return settings.idle_warning < lockAt ? settings.idle_warning : lockAt / 2;
}

/** Seconds from the warning that is up to its lock; null if none is up. */
export function warningShown(idle: Idle, settings: Settings): number | null {
  const warning = idle.fired.find(({ purpose }) => purpose === 'warning');
  if (!warning) return null;
  const least = warning.ignoreInhibitors ? settings.inhibit_limit : 0;
  return warningLead(Math.max(lockTimeout(idle, settings), least), settings);
}

function planned(idle: Idle, { settings, lockShown }: IdleView): Watch[] {
  const watches = (timeouts: [Purpose, number][], ignoreInhibitors: boolean, serial: string): Watch[] =>
    timeouts.map(([purpose, seconds]) => ({
      id: `${purpose}/${seconds}/${serial}`,
      purpose,
      ms: Math.round(seconds * 1000),
      ignoreInhibitors,
    }));
  const { inhibit_limit: limit, screen_off_timeout: screenOff } = settings;
  const free = idle.pause === null && idle.inhibitors.length === 0;
  return [
    ...(free ? watches(schedule(idle, settings, 0), false, `${idle.epoch}/${idle.nudges}`) : []),
    ...(idle.pause === null && limit > 0
      ? watches(schedule(idle, settings, limit), true, `${idle.epoch}`)
      : []),
    ...(lockShown && screenOff > 0 ? watches([['screen', screenOff]], true, `${idle.epoch}`) : []),
  ];
}

export function idleWatches(idle: Idle, view: IdleView): IdleWatch[] {
  const byId = new Map([...idle.fired, ...planned(idle, view)].map((watch) => [watch.id, watch]));
  return [...byId.values()].map(({ id, ms, ignoreInhibitors }) => ({ id, ms, ignoreInhibitors }));
}

export function hasFired(idle: Idle, purpose: Purpose): boolean {
  return idle.fired.some((watch) => watch.purpose === purpose);
}

export function onIdled(idle: Idle, id: string, view: IdleView, turn: Turn): { idle: Idle; locks: boolean } {
  const watch = planned(idle, view).find((each) => each.id === id);
  if (!watch || hasFired(idle, watch.purpose)) return { idle, locks: false };
  const { purpose } = watch;
  if (purpose === 'lock')
    return { idle: undo(idle, (each) => each.purpose === 'warning', turn), locks: true };
  let resume = '';
  if (typeof purpose === 'number') {
    const name = `idle_${purpose}_command` as const;
    turn.emit({ type: 'command', name, command: view.settings[name], reason: 'idle' });
    resume = view.settings[`idle_${purpose}_resume`];
  }
  return { idle: { ...idle, fired: [...idle.fired, { ...watch, resume }] }, locks: false };
}

function resumesOf(fired: Fired[]): Memo['resumes'] {
  return fired
    .filter(({ resume }) => resume !== '')
    .map(({ purpose, resume }) => ({ name: `idle_${purpose}_resume`, command: resume }));
}

export function pendingResumes(idle: Idle): Memo['resumes'] {
  return resumesOf(idle.fired);
}

export function runResumes(resumes: Memo['resumes'], turn: Turn): void {
  for (const { name, command } of resumes) turn.emit({ type: 'command', name, command, reason: 'idle' });
}

function undo(idle: Idle, which: (watch: Fired) => boolean, turn: Turn): Idle {
  runResumes(resumesOf(idle.fired.filter(which)), turn);
  return { ...idle, fired: idle.fired.filter((watch) => !which(watch)) };
}

export function onResumed(idle: Idle, id: string, turn: Turn): Idle {
  return undo(idle, (watch) => watch.id === id, turn);
}

export function onSimulatedActivity(idle: Idle, turn: Turn): Idle {
  return { ...undo(idle, (watch) => !watch.ignoreInhibitors, turn), nudges: idle.nudges + 1 };
}

export function onReload(idle: Idle, turn: Turn): Idle {
  return undo(idle, (watch) => typeof watch.purpose === 'number', turn);
}

/** Undoes everything, and counts from now. */
export function restartCountdown(idle: Idle, turn: Turn): Idle {
  return { ...undo(idle, () => true, turn), epoch: idle.epoch + 1 };
}

/** A warning, the hint or a dark screen ends with its cause, without waiting for input. Runs after every event. */
export function dropUnfounded(idle: Idle, view: IdleView, turn: Turn): Idle {
  if (idle.fired.length === 0) return idle;
  const ids = new Set(planned(idle, view).map(({ id }) => id));
  return undo(idle, ({ id, purpose }) => typeof purpose !== 'number' && !ids.has(id), turn);
}
