// The sleep machine. `releaseWhenReady` releases sleep once `isReadyForSleep` holds, and `onSleepTimer` releases it at
// logind's deadline.
import type { Effect, Timer } from './effects.ts';
import type { SleepTimerName } from './events.ts';
import { needsCheck } from './lock/checks.ts';
import { mayBeLenient } from './lock/grace.ts';
import { countsAsLocked, everLocked, isIn, type Lock } from './lock/state.ts';
import { isSecure, isShown } from './lock/status.ts';
import type { Settings } from './settings.ts';
import { guardsSleep, mayRefuseAll, type Turn, type World } from './turn.ts';

export type Sleep =
  | { kind: 'awake' }
  /**
   * logind waits for our inhibitor. `urgent`: the lockers' share of the time is over, so the shield covers. `hook`:
   * running hooks are still waited for. `hasWaited`: another program's pending lock has had time to complete.
   */
  | { kind: 'preparing'; delayMs: number; urgent: boolean; hook: boolean; hasWaited: boolean }
  /** The inhibitor is gone, and the machine may sleep at any moment. */
  | { kind: 'released'; unlocked: boolean };

export const AWAKE: Sleep = { kind: 'awake' };

const LOCKER_SHARE = { part: 0.6, longestMs: 3000 };
const HOOK_SHARE = { part: 0.5, longestMs: 2000 };
/** Timers stand still in real sleep. A sleep job that hangs must not keep the owner out for ever. */
export const OVERDUE_MS = 60_000;
const UNLOCKED_SLEEP = 'The machine went to sleep before the screen was locked';

export function delaysSleep(effect: Effect): boolean {
  return effect.type === 'command' && (effect.name === 'on_sleep' || effect.name === 'on_lock');
}

export function prepare(sleep: Sleep, delayMs: number, turn: Turn): Sleep {
  if (sleep.kind !== 'awake') return sleep;
  turn.hook('on_sleep', 'sleep');
  const { on_sleep, on_lock } = turn.world.settings;
  return {
    kind: 'preparing',
    delayMs,
    urgent: false,
    hook: on_sleep !== '' || on_lock !== '',
    hasWaited: false,
  };
}

/** What the log says of the screen at a sleep. */
function describe(lock: Lock, isLocked: boolean, world: World): string {
  if (isLocked) return 'with the screen locked';
  if (countsAsLocked(lock)) return 'without confirmation that the screen is still locked';
  return isOffScreen(lock, world) ? 'with the session in the background' : 'with the screen NOT locked';
}

function releaseSleep(lock: Lock, turn: Turn): Extract<Sleep, { kind: 'released' }> {
  const { world } = turn;
  const hasProof = isSecure(lock) || (isIn(lock, 'covering') && lock.stage.shield.state !== 'raising');
  // A foreign lock whose end cannot be detected is certain only if it has just refused this sleep's locker.
  const covered = hasProof && (world.settings.lock_on_sleep || countsAsLocked(lock));
  turn.record({ event: 'sleep', covered }, `Sleeping ${describe(lock, covered, world)}`);
  return { kind: 'released', unlocked: isExposed(lock, world) };
}

export function reportOverslept(turn: Turn): void {
  turn.lastFailure = UNLOCKED_SLEEP;
  turn.log('warn', UNLOCKED_SLEEP, { event: 'overslept' });
}

export function wake(sleep: Sleep, lock: Lock, turn: Turn): Sleep {
  turn.hook('on_wake', 'sleep');
  if (sleep.kind === 'awake') {
    turn.record({ event: 'wake' }, 'Awake from a sleep that bypassed logind');
    return sleep;
  }
  const { unlocked } = sleep.kind === 'released' ? sleep : releaseSleep(lock, turn);
  turn.record({ event: 'wake' }, 'Awake');
  if (unlocked) reportOverslept(turn);
  return AWAKE;
}

export function sleepTimers(sleep: Sleep, lock: Lock, world: World): Timer[] {
  if (sleep.kind === 'released' && world.sleeping) return [{ name: 'overdue', key: '', ms: OVERDUE_MS }];
  if (sleep.kind !== 'preparing') return [];
  const timer = (name: SleepTimerName, share: typeof HOOK_SHARE): Timer => ({
    name,
    key: sleep.delayMs,
    ms: Math.min(sleep.delayMs * share.part, share.longestMs),
  });
  return [
    ...(sleep.urgent ? [] : [timer('urgent', LOCKER_SHARE)]),
    ...(sleep.hook ? [timer('sleep-hook', HOOK_SHARE)] : []),
    ...(awaitsPendingLock(sleep, lock, world)
      ? [{ name: 'pending-lock', key: '', ms: world.traits.refusesWhilePendingMs } as const]
      : []),
    { name: 'deadline', key: sleep.delayMs, ms: sleep.delayMs },
  ];
}

export function onSleepTimer(sleep: Sleep, name: SleepTimerName, lock: Lock, turn: Turn): Sleep {
  if (sleep.kind !== 'preparing') return sleep;
  if (name === 'urgent') return { ...sleep, urgent: true };
  if (name === 'pending-lock') return { ...sleep, hasWaited: true };
  if (name === 'sleep-hook') return { ...sleep, hook: false };
  return releaseSleep(lock, turn);
}

/** Releases the inhibitor once the lock allows. Runs after every event. */
export function releaseWhenReady(sleep: Sleep, lock: Lock, hooks: number, turn: Turn): Sleep {
  if (sleep.kind !== 'preparing' || (sleep.hook && hooks > 0)) return sleep;
  const isDue = isReadyForSleep(lock, turn.world) && !awaitsPendingLock(sleep, lock, turn.world);
  return isDue ? releaseSleep(lock, turn) : sleep;
}

/**
 * Whether to wait for a lock that is known only from a refusal. The compositor also refuses while a lock is pending
 * and the desktop still shows. The wait ends at LockedHint, or after `refusesWhilePendingMs`.
 */
function awaitsPendingLock(sleep: Extract<Sleep, { kind: 'preparing' }>, lock: Lock, world: World): boolean {
  if (sleep.hasWaited || !guardsSleep(world) || world.traits.refusesWhilePendingMs === 0) return false;
  if (lock.kind === 'foreign') return !lock.hinted;
  return isIn(lock, 'prompt') && lock.stage.source === 'exit' && lock.stage.young;
}

export function actsBeforeSleep({ lock_on_sleep, on_sleep }: Settings): boolean {
  return lock_on_sleep || on_sleep !== '';
}

export function wantsInhibitor(sleep: Sleep, lock: Lock, world: World): boolean {
  return sleep.kind !== 'released' && (actsBeforeSleep(world.settings) || mayBeLenient(lock));
}

function isReadyForSleep(lock: Lock, world: World): boolean {
  // The display manager would switch terminals in the middle of the suspend.
  if (isIn(lock, 'shielded') && lock.stage.call === 'made') return false;
  if (isIn(lock, 'prompt') && mayBeLenient(lock)) return false;
  if (!world.settings.lock_on_sleep || !world.canLock) return true;
  return isShown(lock, world) || coversSleep(lock) || isOffScreen(lock, world);
}

function isExposed(lock: Lock, world: World): boolean {
  return world.settings.lock_on_sleep && !isSecure(lock) && !everLocked(lock) && !isOffScreen(lock, world);
}

/** The cover has settled, and stays until the wake. */
function coversSleep(lock: Lock): boolean {
  const cover = isIn(lock, 'covering') ? lock.stage.shield : null;
  return cover?.forSleep === true && cover.state !== 'raising' && cover.state !== 'up';
}

/** The session is not being shown, and waiting would not get it locked or checked. */
function isOffScreen(lock: Lock, world: World): boolean {
  if (!mayRefuseAll(world)) return false;
  if (isIn(lock, 'prompt')) return needsCheck(lock) && lock.stage.source !== 'witness';
  return isIn(lock, 'waiting') && lock.stage.refused;
}
