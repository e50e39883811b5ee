// What a state of the lock machine means for the status, for sleep and for the hooks.

import type { Event } from '../events.ts';
import type { Phase, Reason } from '../status.ts';
import type { Turn, World } from '../turn.ts';
import { isInQuestion } from './checks.ts';
import { countsAsLocked, foreignOf, isIn, type Lock } from './state.ts';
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

// `on_lock` and `on_unlock` follow the difference between two states, so no path can skip or repeat one.

function countedReason(lock: Lock): Reason | null {
  return lock.kind !== 'unlocked' && countsAsLocked(lock) ? lock.reason : null;
}

/** The reason of the lock that the hooks were last told of. A new daemon goes by the saved state. */
function toldReason(before: Lock, event: Event): Reason | null {
  if (event.type !== 'started') return countedReason(before);
  const { lock, foreign } = event.saved ?? {};
  return (lock?.covered ? lock : foreign)?.reason ?? null;
}

export function runLockHooks(before: Lock, event: Event, after: Lock, turn: Turn): void {
  const [then, now] = [toldReason(before, event), countedReason(after)];
  if (now && !then) turn.hook('on_lock', now);
  // A foreign lock also stops counting when its end can no longer be seen, which is no unlock.
  if (then && !now && foreignOf(after) === null) turn.hook('on_unlock', then);
}
