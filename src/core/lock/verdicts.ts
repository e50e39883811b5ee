// What a state of the lock machine means for everybody else.
import type { Phase } from '../status.ts';
import { mayRefuseAll, type World } from '../turn.ts';
import { isIn, isUnseen, type Lock, type Wanted } from './state.ts';

/** An unlock that is heard of now may be older than the last request, or than a shield that has locked since. */
export function isInQuestion({ stage, checkDue }: Wanted): boolean {
  return checkDue || stage.kind === 'covering' || (stage.kind === 'prompt' && stage.check !== null);
}

/** The screen is known to be locked, by an answer that is newer than the last request. */
export function isSecure(lock: Lock): boolean {
  if (isIn(lock, 'prompt')) return !isInQuestion(lock);
  return lock.kind === 'foreign' || isIn(lock, 'shielded', 'greeter');
}

/** Secure, drawn, and the compositor has had time to show it. Nothing need be drawn in the background. */
export function isShown(lock: Lock, world: World): boolean {
  if (world.traits.reportsLock && !world.reportedLocked) return false;
  if (isIn(lock, 'shielded', 'greeter')) return lock.stage.settled;
  if (!isIn(lock, 'prompt')) return isSecure(lock);
  const { picture } = lock.stage;
  return isSecure(lock) && (picture === 'shown' || (!world.active && picture !== 'drawn'));
}

export function coversSleep(lock: Lock): boolean {
  return (
    isIn(lock, 'covering') && lock.stage.cover.forSleep && !['raising', 'up'].includes(lock.stage.cover.state)
  );
}

/** The session is not being shown, and waiting would not get it locked or checked. */
export function isOffScreen(lock: Lock, world: World): boolean {
  if (!mayRefuseAll(world)) return false;
  if (isIn(lock, 'prompt')) return lock.checkDue && lock.stage.source !== 'witness';
  return isIn(lock, 'waiting') && lock.stage.refused;
}

/** A request of ours that may have to take over a lock is on its way. */
export function needsTakeover(lock: Lock): boolean {
  if (isIn(lock, 'covering')) return ['raising', 'leaving'].includes(lock.stage.cover.state);
  // Nothing tells when a locker without a witness has asked, so it is given until its first seconds are over.
  if (isIn(lock, 'prompt')) return lock.stage.young && isUnseen(lock.stage.locker);
  return isIn(lock, 'starting', 'asking', 'raising');
}

export function phaseOf(lock: Lock): Phase {
  if (lock.kind !== 'wanted') return lock.kind;
  switch (lock.stage.kind) {
    case 'prompt':
    case 'greeter':
      return 'locked';
    case 'shielded':
    case 'unlocking':
      return lock.stage.kind;
    case 'covering':
      return 'starting';
    default:
      return lock.attempts.isReplacement ? 'retrying' : 'starting';
  }
}
