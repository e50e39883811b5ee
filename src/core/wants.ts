import type { IdleWatch, Timer } from './effects.ts';
import type { Run, SavedState } from './events.ts';
import { idleWatches } from './idle/countdowns.ts';
import { inhibitorTimers } from './idle/inhibiting.ts';
import { stepTimer } from './idle/running.ts';
import { isDimmed, screenOffWatches } from './idle/screen.ts';
import { isIdleHinted, warningShown } from './idle/status.ts';
import { stepsOf, usesInhibitors } from './idle/steps.ts';
import { resumesOf } from './idle/undoing.ts';
import { awaitsLockers, hintOwner, INPUT_WATCH, ownerSearch, savedForeign } from './lock/foreign.ts';
import { lockDeadlines } from './lock/machine.ts';
import { savedLock } from './lock/recovery.ts';
import { countsAsLocked, foreignOf, isIn, runsOf } from './lock/state.ts';
import { needsTakeover } from './lock/takeover.ts';
import { isDesktopOpen } from './problems/notices.ts';
import { sleepTimers, wantsInhibitor } from './sleep.ts';
import { idleView, type State } from './state.ts';
import { guardsSleep } from './turn.ts';

/** What should exist outside the core in this state. It is derived, so none of it can be forgotten. */
export interface Wants {
  saved: SavedState;
  /** The runs that still have a part in the lock. */
  runs: Run[];
  /** While this is true, a takeover that was allowed stays so. */
  takeover: boolean;
  /** The number of the search for a foreign lock's owner. */
  lockOwnerSearch: number | null;
  /** Watch for lockers that other programs start. */
  lockerStarts: boolean;
  sleepInhibitor: boolean;
  timers: Timer[];
  lockedHint: boolean;
  /** Who has set the hint, while it is true. */
  hintOwner: 'us' | 'other' | null;
  idleHint: boolean;
  idleWatches: IdleWatch[];
  /** Read the gamepads. While the session is inactive they belong to the active one. */
  gamepads: boolean;
  /** The run whose witness sees all input. */
  witnessedPrompt: Run | null;
  /** The serials of the `ask-unless` and `ask-sleep` effects whose answers are still awaited. */
  questions: number[];
  dimmed: boolean;
  outputsDark: boolean;
  darkWatches: string[];
  /** Seconds until the idle lock while the warning is to be shown, else null. */
  warning: number | null;
  screenSaverName: boolean;
  /** Browsers inhibit for audio only where somebody owns this name. */
  powerManagementName: boolean;
  /** A switch to the greeter that was asked for may still go ahead. */
  greeterInFront: boolean;
}

export function timersOf({ lock, sleep, idle, world }: State): Timer[] {
  const urgent = sleep.kind === 'preparing' && sleep.urgent && guardsSleep(world);
  const { pause } = idle;
  const timers = [
    ...lockDeadlines(lock, world, urgent).map(({ name, key, ms }) => ({ name, key, ms })),
    ...sleepTimers(sleep, lock, world),
    ...idle.due.flatMap(stepTimer),
    ...inhibitorTimers(idle, world.settings),
  ];
  if (pause?.seconds) timers.push({ name: 'pause', key: pause.serial, ms: pause.seconds * 1000 });
  return timers;
}

export function wantsOf(state: State): Wants {
  const { lock, sleep, idle, world } = state;
  const darkWatches = screenOffWatches(idle);
  const outputsDark = darkWatches.length > 0;
  return {
    saved: {
      lock: savedLock(lock, state.lastRun),
      foreign: savedForeign(lock),
      resumes: resumesOf(idle.due),
      dark: outputsDark,
    },
    runs: runsOf(lock),
    takeover: needsTakeover(lock),
    lockOwnerSearch: ownerSearch(lock),
    lockerStarts: awaitsLockers(lock, world),
    sleepInhibitor: wantsInhibitor(sleep, lock, world),
    timers: timersOf(state),
    lockedHint: countsAsLocked(lock),
    hintOwner: hintOwner(lock),
    idleHint: isIdleHinted(idle),
    idleWatches: [
      ...idleWatches(idle, idleView(lock, world)),
      ...(foreignOf(lock)?.owner.kind === 'shell' ? [INPUT_WATCH] : []),
    ],
    gamepads: world.active && stepsOf(world.settings).length > 0,
    witnessedPrompt: isIn(lock, 'prompt') && lock.stage.source === 'witness' ? lock.stage.locker.run : null,
    questions: idle.due.flatMap(({ progress }) => (progress.kind === 'asking' ? progress.serial : [])),
    dimmed: isDimmed(state),
    outputsDark,
    darkWatches,
    warning: isDesktopOpen(state) ? warningShown(idle) : null,
    screenSaverName: usesInhibitors(world.settings),
    powerManagementName:
      usesInhibitors(world.settings) &&
      stepsOf(world.settings).some(({ inhibitors }) => inhibitors === 'all'),
    greeterInFront: isIn(lock, 'shielded') && lock.stage.greeter !== null && world.active && !world.sleeping,
  };
}
