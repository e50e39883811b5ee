// `on_lock` and `on_unlock` follow the difference between two states, so no path can skip or repeat one.
import type { Event } from './events.ts';
import { countsAsLocked, foreignOf, type Lock } from './lock/state.ts';
import type { Reason } from './status.ts';
import type { Turn } from './turn.ts';

function countedReason(lock: Lock): Reason | null {
  return lock.kind !== 'unlocked' && countsAsLocked(lock) ? lock.reason : null;
}

/** The reason of the lock that the hooks were last told of. A new daemon goes by the last one's memo. */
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
