// How the lock machine answers people, logind, the compositor and the display manager.
import type { Run } from '../events.ts';
import type { Backend } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, guardsSleep, type Turn } from '../turn.ts';
import { afterInactivity, nextBackend } from './attempts.ts';
import { checkLater } from './checks.ts';
import { goByReport } from './covering.ts';
import { attempt, begin, coverFirst, finish, replace, startOver, withoutGreeter } from './moves.ts';
import { isIn, type Lock, newWanted, promptOf, UNLOCKED, type Wanted, withStage } from './state.ts';

export function requestLock(lock: Lock, reason: Reason, turn: Turn): Lock {
  const { world } = turn;
  if (lock.kind !== 'wanted') {
    return world.reportedLocked
      ? { ...newWanted(reason, world), stage: { kind: 'deferring' } }
      : begin(reason, turn);
  }
  const wanted = { ...lock, unlockDue: false };
  // The report may lag a moment behind a lock or an unlock.
  if (isIn(wanted, 'prompt') && world.traits.reportsLock) return checkLater(wanted);
  // Only sleep cuts a back-off short, so that a flood of requests starts no flood of lockers.
  if (isIn(wanted, 'waiting')) return reason === 'sleep' ? attempt(wanted, turn) : wanted;
  return isIn(lock, 'deferring', 'shielded', 'greeter')
    ? wanted
    : { ...lock, unlockDue: false, checkDue: true };
}

/** The owner may have unlocked after the inhibitor was gone. */
export function relockOnWaking(lock: Lock, turn: Turn): Lock {
  // That is unlikely, and a probe is over before anybody can type, where a slow script might not be.
  const isProbed = lock.kind === 'foreign' && allowsHandOver(turn.world);
  return isProbed ? coverFirst(newWanted('sleep', turn.world), turn) : requestLock(lock, 'sleep', turn);
}

export function restartLocker(lock: Lock, backend: Backend | null, turn: Turn): Lock {
  if (lock.kind === 'unlocked') return lock;
  const wanted = lock.kind === 'wanted' ? lock : newWanted('request', turn.world);
  turn.log('info', `Restarting the locker${backend ? ` as ${backend}` : ''}`);
  const attempts = { ...wanted.attempts, pinned: backend ?? wanted.attempts.pinned };
  return startOver({ ...wanted, attempts, unlockDue: false }, turn);
}

/** Something happened that may have repaired the lockers. */
export function retryIfStuck(lock: Lock, turn: Turn): Lock {
  const { world } = turn;
  const isStuck = isIn(lock, 'shielded') && lock.stage.mayLeave && nextBackend(lock.attempts, world) === null;
  return isStuck && !world.sleeping ? startOver(lock, turn) : lock;
}

export function onPoked(wanted: Wanted, turn: Turn): Lock {
  if (!isIn(wanted, 'greeter')) return retryIfStuck(wanted, turn);
  return wanted.stage.call === 'none' ? withStage(wanted, { call: 'due' }) : wanted;
}

export function onGreeterAnswer(lock: Lock, run: Run, failure: string | null, turn: Turn): Lock {
  if (!isIn(lock, 'greeter') || lock.stage.run !== run) return lock;
  if (failure !== null) turn.fail(failure);
  // The shield stays through a sleep, and the call is made again on waking.
  if (turn.world.sleeping) return withStage(lock, { call: 'due' });
  if (failure === null || !lock.stage.mayLeave) return withStage(lock, { call: 'none' });
  return replace(withoutGreeter(lock, lock.stage.greeter), turn);
}

export function onActiveChanged(lock: Lock, turn: Turn): Lock {
  const { world } = turn;
  if (world.active) return isIn(lock, 'waiting') ? attempt(lock, turn) : lock;
  const left = lock.kind === 'wanted' ? { ...lock, attempts: afterInactivity(lock.attempts, world) } : lock;
  return world.settings.lock_on_inactive ? requestLock(left, 'inactive', turn) : left;
}

export function onReported(lock: Lock, turn: Turn): Lock {
  if (turn.world.reportedLocked) {
    // A witness's own news may be just behind.
    const isUnwitnessed = isIn(lock, 'starting') && !lock.stage.locker.witnessed;
    return (isUnwitnessed && goByReport(lock, false, turn)) || lock;
  }
  if (lock.kind === 'foreign') return guardsSleep(turn.world) ? begin('sleep', turn) : UNLOCKED;
  if (lock.kind !== 'wanted') return lock;
  // Nothing else tells the end of a run that has lost its keeper.
  const isShieldLeaving = isIn(lock, 'unlocking') && lock.stage.prompt === null;
  return isShieldLeaving || promptOf(lock.stage)?.source === 'report' ? finish(lock, turn) : lock;
}
