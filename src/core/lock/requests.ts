// Requests for a lock or a new locker, which may come in any stage.
import type { Backend } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, gatesTakeover, type Turn, type World } from '../turn.ts';
import { afterInactivity } from './attempts.ts';
import { doubted } from './checks.ts';
import { lookAtOwner } from './foreign.ts';
import { endGrace } from './grace.ts';
import { checkLater } from './prompt.ts';
import { foreignOf, isIn, type Lock, lockerOf, newWanted } from './state.ts';
import { mayHaveAsked, suspectDeadOwner } from './takeover.ts';
import { attempt, begin, coverFirst, killRuns, startOver } from './transitions.ts';

export function requestLock(lock: Lock, reason: Reason, turn: Turn): Lock {
  lookAtOwner(lock, turn);
  if (lock.kind !== 'wanted') return begin(reason, turn, foreignOf(lock));
  const wanted = { ...(reason === 'idle' ? lock : endGrace(lock, reason === 'sleep')), unlockDue: false };
  // The compositor's report may lag a moment behind a lock or an unlock.
  if (isIn(wanted, 'prompt') && turn.world.traits.reportsLock) return checkLater(wanted);
  // Only sleep cuts a back-off short, so that a flood of requests starts no flood of lockers.
  return isIn(wanted, 'waiting') && reason === 'sleep' ? attempt(wanted, turn) : doubted(wanted);
}

/** The owner may have unlocked after the sleep inhibitor was released. */
export function relockOnWaking(lock: Lock, turn: Turn): Lock {
  if (lock.kind !== 'foreign' || gatesTakeover(turn.world)) return requestLock(lock, 'sleep', turn);
  // The foreign lock most likely stands. Unlike a slow script, a probe is over before anybody can type.
  return coverFirst(newWanted('sleep', turn.world, lock), turn);
}

export function onActiveChanged(lock: Lock, turn: Turn): Lock {
  const { world } = turn;
  if (world.active) return isIn(lock, 'waiting') ? attempt(lock, turn) : lock;
  const left = lock.kind === 'wanted' ? { ...lock, attempts: afterInactivity(lock.attempts, world) } : lock;
  return world.settings.lock_on_inactive ? requestLock(left, 'inactive', turn) : endGrace(left, false);
}

export function onLockable(lock: Lock, turn: Turn): Lock {
  if (turn.world.canLock) return isIn(lock, 'waiting') ? attempt(lock, turn) : lock;
  return isIn(lock, 'starting', 'deferring') ? killRuns(lock, turn) : lock;
}

/** Why the locker must not be restarted, or null. */
export function restartRefusal(lock: Lock, world: World): string | null {
  if (lock.kind === 'unlocked' && !lock.isPresumed)
    return 'the screen is not locked by this daemon; for a new prompt, run: screenlockctl lock';
  if (lock.kind !== 'wanted') return null;
  const mayLeave = allowsHandOver(world) || (isIn(lock, 'shielded') && lock.stage.mayLeave);
  if (mayLeave || !mayHaveAsked(lock.stage)) return null;
  const advice = lockerOf(lock.stage) ? '' : '. To unlock, run loginctl unlock-session as the screen says';
  return `the compositor cannot be told to let a new locker take over, so the present lock stays${advice}`;
}

export function restartLocker(lock: Lock, backend: Backend | null, turn: Turn): Lock {
  if (restartRefusal(lock, turn.world) !== null) return lock;
  const wanted = lock.kind === 'wanted' ? lock : newWanted('request', turn.world, foreignOf(lock));
  turn.log('info', `Restarting the locker${backend ? ` as ${backend}` : ''}`);
  const attempts = { ...wanted.attempts, pinned: backend ?? wanted.attempts.pinned };
  return startOver({ ...suspectDeadOwner(wanted, turn.world), attempts, unlockDue: false }, turn);
}
