// How the lock machine answers people, logind, the compositor and the display manager.
import type { Run } from '../events.ts';
import type { Backend } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, gatesTakeover, type Turn, type World } from '../turn.ts';
import { afterInactivity, nextBackend } from './attempts.ts';
import { checkLater } from './checks.ts';
import { goByReport, probeEarly } from './covering.ts';
import { endForeign, lookAtHolder, onForeignReported, onHinted } from './foreign.ts';
import {
  attempt,
  begin,
  coverFirst,
  defer,
  finish,
  killRuns,
  replace,
  startOver,
  withoutGreeter,
} from './moves.ts';
import {
  foreignOf,
  isIn,
  type Lock,
  lockerOf,
  mayHaveAsked,
  newWanted,
  promptOf,
  type Wanted,
  withStage,
} from './state.ts';

export function requestLock(lock: Lock, reason: Reason, turn: Turn): Lock {
  const { world } = turn;
  lookAtHolder(lock, turn);
  if (lock.kind !== 'wanted') return begin(reason, turn, foreignOf(lock));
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
  if (lock.kind !== 'foreign' || gatesTakeover(turn.world)) return requestLock(lock, 'sleep', turn);
  return coverFirst(newWanted('sleep', turn.world, lock), turn);
}

/** Why the locker must not be restarted, or null. */
export function restartRefusal(lock: Lock, world: World): string | null {
  if (lock.kind === 'unlocked')
    return 'the screen is not locked by this daemon; for a new prompt, run: screenlockctl lock';
  const mayLeave = allowsHandOver(world) || (isIn(lock, 'shielded', 'greeter') && lock.stage.mayLeave);
  if (lock.kind === 'foreign' || mayLeave || !mayHaveAsked(lock.stage)) return null;
  const advice = lockerOf(lock.stage) ? '' : '. To unlock, run loginctl unlock-session as the screen says';
  return `the compositor cannot be told to let a new locker take over, so the present lock stays${advice}`;
}

export function restartLocker(lock: Lock, backend: Backend | null, turn: Turn): Lock {
  if (restartRefusal(lock, turn.world) !== null) return lock;
  const wanted = lock.kind === 'wanted' ? lock : newWanted('request', turn.world, foreignOf(lock));
  turn.log('info', `Restarting the locker${backend ? ` as ${backend}` : ''}`);
  const attempts = { ...wanted.attempts, pinned: backend ?? wanted.attempts.pinned };
  const claim = wanted.claim === 'none' && turn.world.reportedLocked ? 'unsure' : wanted.claim;
  return startOver({ ...wanted, attempts, claim, unlockDue: false }, turn);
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
  if (failure !== null) turn.fail(lock.stage.greeter, failure);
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

export function onLockable(lock: Lock, turn: Turn): Lock {
  if (turn.world.canLock) return isIn(lock, 'waiting') ? attempt(lock, turn) : lock;
  return isIn(lock, 'starting') ? killRuns(lock, turn) : lock;
}

export function onReported(lock: Lock, turn: Turn): Lock {
  if (turn.world.reportedLocked) {
    if (lock.kind !== 'wanted') return onForeignReported(lock, turn);
    if (isIn(lock, 'waiting') && lock.claim === 'none') return defer(lock);
    // A witnessed run that lives may yet ask.
    const isUnwitnessed = isIn(lock, 'starting') && !lock.stage.locker.witnessed;
    return (isUnwitnessed && goByReport(lock, false, turn)) || probeEarly(lock, turn);
  }
  if (lock.kind !== 'wanted' || lock.foreign) return endForeign(lock, turn);
  // Nothing else tells the end of a run that has lost its keeper.
  const isShieldLeaving = isIn(lock, 'unlocking') && lock.stage.prompt === null;
  return isShieldLeaving || promptOf(lock.stage)?.source === 'report' ? finish(lock, turn) : lock;
}

export function onHint(lock: Lock, locked: boolean, turn: Turn): Lock {
  return probeEarly(onHinted(lock, locked, turn), turn);
}
