// How the lock machine answers people, logind and the compositor.
import { LOCKER_TABLE } from '../../lockers/table.ts';
import type { Run } from '../events.ts';
import { type Backend, type Greeter, isGreeter } from '../settings.ts';
import type { Reason } from '../status.ts';
import { guardsSleep, type Turn } from '../turn.ts';
import { attempt, begin, killRuns, probe, raiseShield, replace, startOver, withoutGreeter } from './moves.ts';
import {
  awaitsVersion,
  DOUBTS,
  type Hold,
  type HoldIn,
  isIn,
  type Lock,
  newHold,
  nextBackend,
  UNLOCKED,
} from './state.ts';

export function requestLock(lock: Lock, reason: Reason, turn: Turn): Lock {
  const { notifier } = turn.world;
  if (lock.kind !== 'held') {
    return notifier === 'locked'
      ? { ...newHold(reason, turn.world), stage: { kind: 'deferring' } }
      : begin(reason, turn);
  }
  const hold = { ...lock, unlockDue: false };
  if (isIn(lock, 'starting', 'prompt', 'raising', 'unlocking')) {
    return { ...hold, recheck: true, drawn: hold.drawn && notifier === 'none' };
  }
  // Only sleep cuts a back-off short, so that a flood of requests starts no flood of lockers.
  return isIn(lock, 'waiting') && reason === 'sleep' ? attempt(hold, turn) : hold;
}

export function requestUnlock(lock: Lock, turn: Turn): Lock {
  if (lock.kind !== 'held' || isIn(lock, 'unlocking')) return lock;
  const refusal = unlockRefusal(lock, turn);
  // Pinned, so that an edit of `backend` cannot hand a greeter's Unlock to a locker.
  if (refusal === null) return { ...lock, unlockDue: true, pinned: comingGreeter(lock, turn) ?? lock.pinned };
  turn.log('warn', `Ignoring Unlock: ${refusal}`);
  return lock;
}

/** The greeter whose shield is not up yet. */
function comingGreeter(hold: Hold, turn: Turn): Greeter | null {
  const next = nextBackend(hold, turn.world);
  return isIn(hold, 'raising', 'waiting') && next !== null && isGreeter(next) ? next : null;
}

function unlockRefusal(hold: Hold, turn: Turn): string | null {
  if (guardsSleep(turn.world)) return 'the machine is about to sleep';
  // The shield takes no password, so Unlock is the only way past it.
  if (isIn(hold, 'shielded', 'greeter') || comingGreeter(hold, turn)) return null;
  return turn.world.settings.allow_unlock ? null : 'allow_unlock is off';
}

export function onUnlockFailed(lock: Lock, run: Run, turn: Turn): Lock {
  if (!isIn(lock, 'unlocking') || lock.stage.run !== run || lock.recheck) return lock;
  if (turn.world.notifier === 'none') return raiseShield(killRuns({ ...lock, unlockDue: true }, turn), turn);
  turn.log('warn', 'Ignoring Unlock: the locker does not listen for it, and Hyprland may refuse another');
  return lock;
}

export function restartLocker(lock: Lock, backend: Backend | null, turn: Turn): Lock {
  if (lock.kind === 'unlocked') return lock;
  const hold = lock.kind === 'held' ? lock : newHold('request', turn.world);
  turn.log('info', `Restarting the locker${backend ? ` as ${backend}` : ''}`);
  return startOver({ ...hold, pinned: backend ?? hold.pinned, unlockDue: false }, turn);
}

/** Something happened that may have repaired the lockers. */
export function retryIfStuck(lock: Lock, turn: Turn): Lock {
  const stuck = isIn(lock, 'shielded') && lock.stage.mayLeave && nextBackend(lock, turn.world) === null;
  return stuck && !turn.world.sleeping ? startOver(lock, turn) : lock;
}

export function onPoked(lock: Lock, run: Run, turn: Turn): Lock {
  if (!isIn(lock, 'shielded', 'greeter') || lock.stage.run !== run) return lock;
  if (!isIn(lock, 'greeter')) return retryIfStuck(lock, turn);
  return lock.stage.call === 'none' ? { ...lock, stage: { ...lock.stage, call: 'due' } } : lock;
}

export function onGreeterAnswer(lock: Lock, run: Run, failure: string | null, turn: Turn): Lock {
  if (!isIn(lock, 'greeter') || lock.stage.run !== run) return lock;
  if (failure !== null) turn.fail(failure);
  // The shield stays through a sleep, and the call is made again on waking.
  if (turn.world.sleeping) return { ...lock, stage: { ...lock.stage, call: 'due' } };
  if (failure === null || !lock.stage.mayLeave) return { ...lock, stage: { ...lock.stage, call: 'none' } };
  return replace(withoutGreeter(lock, lock.stage.greeter), turn);
}

export function onActiveChanged(lock: Lock, turn: Turn): Lock {
  const { active, settings } = turn.world;
  if (active && isIn(lock, 'waiting')) return attempt(lock, turn);
  if (active) return isIn(lock, 'starting', 'prompt') && lock.unproven ? { ...lock, recheck: true } : lock;
  const doubting = lock.kind === 'held' ? { ...lock, doubts: DOUBTS } : lock;
  return settings.lock_on_inactive ? requestLock(doubting, 'inactive', turn) : doubting;
}

export function onNotifierChanged(lock: Lock, turn: Turn): Lock {
  if (lock.kind !== 'foreign' || turn.world.notifier !== 'unlocked') return lock;
  return guardsSleep(turn.world) ? begin('sleep', turn) : UNLOCKED;
}

/** Carries out what had to wait for the right stage. Runs after every event. */
export function catchUp(lock: Lock, turn: Turn): Lock {
  if (isIn(lock, 'vetting') && !awaitsVersion(lock, turn.world)) return endVetting(lock, turn);
  if (isIn(lock, 'prompt') && lock.stage.probe === null) {
    if (lock.unlockDue) return unlockPrompt(lock, turn);
    if (lock.recheck) return recheck(lock, turn);
  }
  if (isIn(lock, 'shielded', 'greeter') && lock.unlockDue) return unlock(lock, turn);
  return isIn(lock, 'greeter') && lock.stage.call === 'due' ? callGreeter(lock, turn) : lock;
}

function endVetting(hold: Hold, turn: Turn): Hold {
  const { isFirstRun } = hold;
  // Nothing of ours has run, so this lock is somebody else's.
  if (isFirstRun && turn.world.notifier === 'locked') return { ...hold, stage: { kind: 'deferring' } };
  return { ...attempt(hold, turn), isFirstRun };
}

function unlockPrompt(hold: HoldIn<'prompt'>, turn: Turn): Lock {
  if (LOCKER_TABLE[hold.stage.locker].unlockSignal !== null) return unlock(hold, turn);
  turn.log('warn', `Ignoring Unlock: ${hold.stage.locker} cannot be unlocked from outside`);
  return catchUp({ ...hold, unlockDue: false }, turn);
}

function unlock(hold: HoldIn<'prompt' | 'shielded' | 'greeter'>, turn: Turn): Hold {
  const { run } = hold.stage;
  turn.emit({ type: 'unlock', run });
  return { ...hold, unlockDue: false, recheck: false, unproven: false, stage: { kind: 'unlocking', run } };
}

/** A live locker is no proof of a lock: it may have unlocked and stayed around. */
function recheck(hold: HoldIn<'prompt'>, turn: Turn): Hold {
  const { notifier } = turn.world;
  if (notifier === 'none') return probe(hold, turn);
  // The notifier may lag a moment behind a lock or an unlock.
  if (!hold.drawn) return hold;
  return notifier === 'locked' ? { ...hold, recheck: false } : replace(hold, turn);
}

function callGreeter(hold: HoldIn<'greeter'>, turn: Turn): Hold {
  // Never pull somebody off another terminal, and leave a return by hand to a key press.
  if (!turn.world.active) return { ...hold, stage: { ...hold.stage, call: 'none' } };
  if (turn.world.sleeping || !hold.drawn) return hold;
  turn.emit({ type: 'show-greeter', run: hold.stage.run, greeter: hold.stage.greeter });
  return { ...hold, stage: { ...hold.stage, call: 'made' } };
}
