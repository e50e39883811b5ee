import type { Effect, Timer } from './effects.ts';
import type { SleepTimerName } from './events.ts';
import { countsAsLocked, everLocked, isIn, type Lock } from './lock/state.ts';
import { coversSleep, isOffScreen, isSecure, isShown } from './lock/verdicts.ts';
import type { Settings } from './settings.ts';
import type { Turn, World } from './turn.ts';

export type Sleep =
  | { kind: 'awake' }
  /** logind waits for us. `urgent`: no more time for lockers. `hook`: hooks may still take their time. */
  | { kind: 'preparing'; delayMs: number; urgent: boolean; hook: boolean }
  /** The inhibitor is gone, and the machine may sleep at any moment. */
  | { kind: 'released'; unlocked: boolean };

export const AWAKE: Sleep = { kind: 'awake' };

const LOCKER_SHARE = { part: 0.6, longestMs: 3000 };
const HOOK_SHARE = { part: 0.5, longestMs: 2000 };
/** Timers stand still in real sleep. A sleep job that hangs must not keep the owner out for ever. */
const OVERDUE_MS = 60_000;
const UNLOCKED_SLEEP = 'The machine went to sleep before the screen was locked';

export function delaysSleep(effect: Effect): boolean {
  return effect.type === 'command' && (effect.name === 'on_sleep' || effect.name === 'on_lock');
}

export function prepare(sleep: Sleep, delayMs: number, turn: Turn): Sleep {
  if (sleep.kind !== 'awake') return sleep;
  turn.hook('on_sleep', 'sleep');
  const { on_sleep, on_lock } = turn.world.settings;
  return { kind: 'preparing', delayMs, urgent: false, hook: on_sleep !== '' || on_lock !== '' };
}

function release(lock: Lock, unlocked: boolean, turn: Turn): Extract<Sleep, { kind: 'released' }> {
  const isAway = isOffScreen(lock, turn.world) && !countsAsLocked(lock);
  const covered = turn.world.settings.lock_on_sleep ? !unlocked && !isAway : countsAsLocked(lock);
  const how = covered
    ? 'the screen locked'
    : isAway
      ? 'the session in the background'
      : 'the screen NOT locked';
  turn.record({ event: 'sleep', covered }, `Sleeping with ${how}`);
  return { kind: 'released', unlocked };
}

/** `isServed`: the keeper has seen to this sleep, so nothing here tells whether the lock came in time. */
export function wake(sleep: Sleep, lock: Lock, isServed: boolean, turn: Turn): Sleep {
  if (sleep.kind === 'awake') return sleep;
  turn.hook('on_wake', 'sleep');
  if (isServed) {
    turn.record({ event: 'wake' }, 'Awake');
    return AWAKE;
  }
  const { unlocked } = sleep.kind === 'released' ? sleep : release(lock, isExposed(lock, turn.world), turn);
  turn.record({ event: 'wake' }, 'Awake');
  if (unlocked) {
    turn.lastFailure = UNLOCKED_SLEEP;
    turn.log('warn', UNLOCKED_SLEEP, { event: 'overslept' });
  }
  return AWAKE;
}

export function sleepTimers(sleep: Sleep, world: World): Timer[] {
  if (sleep.kind === 'released' && world.sleeping) return [{ name: 'overdue', key: '', ms: OVERDUE_MS }];
  if (sleep.kind !== 'preparing') return [];
  const timer = (name: SleepTimerName, share: typeof HOOK_SHARE): Timer => ({
    name,
    key: '',
    ms: Math.min(sleep.delayMs * share.part, share.longestMs),
  });
  return [
    ...(sleep.urgent ? [] : [timer('urgent', LOCKER_SHARE)]),
    ...(sleep.hook ? [timer('sleep-hook', HOOK_SHARE)] : []),
    { name: 'deadline', key: '', ms: sleep.delayMs },
  ];
}

export function onSleepTimer(sleep: Sleep, name: SleepTimerName, lock: Lock, turn: Turn): Sleep {
  if (sleep.kind !== 'preparing') return sleep;
  if (name === 'urgent') return { ...sleep, urgent: true };
  if (name === 'sleep-hook') return { ...sleep, hook: false };
  return release(lock, isExposed(lock, turn.world), turn);
}

/** Releases the inhibitor once the lock allows. Runs after every event. */
export function followLock(sleep: Sleep, lock: Lock, hooks: number, turn: Turn): Sleep {
  const isDue = sleep.kind === 'preparing' && !(sleep.hook && hooks > 0) && isReadyForSleep(lock, turn.world);
  return isDue ? release(lock, false, turn) : sleep;
}

export function actsBeforeSleep({ lock_on_sleep, on_sleep }: Settings): boolean {
  return lock_on_sleep || on_sleep !== '';
}

export function wantsInhibitor(sleep: Sleep, world: World): boolean {
  return sleep.kind !== 'released' && actsBeforeSleep(world.settings);
}

function isReadyForSleep(lock: Lock, world: World): boolean {
  // The display manager would switch terminals in the middle of the suspend.
  if (isIn(lock, 'greeter') && lock.stage.call === 'made') return false;
  if (!world.settings.lock_on_sleep) return true;
  return isShown(lock, world) || coversSleep(lock) || isOffScreen(lock, world);
}

function isExposed(lock: Lock, world: World): boolean {
  return world.settings.lock_on_sleep && !isSecure(lock) && !everLocked(lock) && !isOffScreen(lock, world);
}
