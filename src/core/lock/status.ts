// What a state of the lock machine means for everybody else.
import type { Phase } from '../status.ts';
import type { World } from '../turn.ts';
import { isInQuestion } from './checks.ts';
import { isIn, type Lock } from './state.ts';
import { isReportedOpen } from './takeover.ts';

/** The screen is known to be locked, by an answer that is newer than the last request. */
export function isSecure(lock: Lock): boolean {
  if (isIn(lock, 'prompt')) return !isInQuestion(lock);
  return lock.kind === 'foreign' || isIn(lock, 'shielded');
}

/** The lock is secure, drawn and settled. Nothing need be drawn in an inactive session. */
export function isShown(lock: Lock, world: World): boolean {
  if (isReportedOpen(world) || !isSecure(lock)) return false;
  if (isIn(lock, 'shielded')) return lock.stage.shield.state === 'settled';
  if (!isIn(lock, 'prompt')) return true;
  return lock.stage.picture === 'shown' || (!world.active && lock.stage.picture !== 'drawn');
}

export function phaseOf(lock: Lock): Phase {
  if (lock.kind !== 'wanted') return lock.kind;
  const { stage, attempts } = lock;
  if (stage.kind === 'prompt') return 'locked';
  if (stage.kind === 'shielded') return stage.greeter ? 'locked' : 'shielded';
  if (stage.kind === 'unlocking') return 'unlocking';
  return attempts.isReplacement && stage.kind !== 'covering' ? 'retrying' : 'starting';
}
