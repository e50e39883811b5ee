import type { IdleWatch, Timer } from './effects.ts';
import type { Memo, Run } from './events.ts';
import { hasFired, idleWatches, pendingResumes, usesIdleness, warningShown } from './idle.ts';
import { lockMemo } from './lock/recovery.ts';
import { everLocked, isIn, runsOf } from './lock/state.ts';
import { lockTimers } from './lock/timers.ts';
import { sleepTimers, wantsInhibitor } from './sleep.ts';
import { idleView, type State } from './state.ts';
import { guardsSleep } from './turn.ts';

/** What should be the case outside while the state lasts. Being derived, none of it can be forgotten. */
export interface Wants {
  memo: Memo;
  /** The runs that still have a part in the lock. */
  runs: Run[];
  sleepInhibitor: boolean;
  timers: Timer[];
  lockedHint: boolean;
  idleHint: boolean;
  idleWatches: IdleWatch[];
  outputsDark: boolean;
  /** Seconds until the idle lock while the warning is to be shown, else null. */
  warning: number | null;
  screenSaverName: boolean;
  /** A switch to the greeter that was asked for may still go ahead. */
  greeterInFront: boolean;
}

export function timersOf({ lock, sleep, idle: { pause }, world }: State): Timer[] {
  const urgent = sleep.kind === 'preparing' && sleep.urgent && guardsSleep(world);
  const timers = [...lockTimers(lock, world, urgent), ...sleepTimers(sleep, world)];
  if (pause?.seconds) timers.push({ name: 'pause', key: pause.serial, ms: pause.seconds * 1000 });
  return timers;
}

export function wantsOf(state: State): Wants {
  const { lock, sleep, idle, world } = state;
  const outputsDark = hasFired(idle, 'screen');
  return {
    memo: { lock: lockMemo(lock, state.lastRun), resumes: pendingResumes(idle), dark: outputsDark },
    runs: runsOf(lock),
    sleepInhibitor: wantsInhibitor(sleep, world),
    timers: timersOf(state),
    lockedHint: everLocked(lock),
    idleHint: hasFired(idle, 'hint'),
    idleWatches: idleWatches(idle, idleView(lock, world)),
    outputsDark,
    warning: lock.kind === 'wanted' ? null : warningShown(idle, world.settings),
    screenSaverName: usesIdleness(world.settings),
    greeterInFront: isIn(lock, 'greeter') && world.active && !world.sleeping,
  };
}
