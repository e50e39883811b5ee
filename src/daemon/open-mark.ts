import { isLockedIn } from '../core/restart/succession.ts';
import type { Follower, Loop } from './loop.ts';
import type { Parts } from './parts.ts';

/**
 * Marks the compositor as open only once it has answered after the unlock. A locker may exit 0 because the
 * compositor has died, and that news can come first.
 */
export function markOpenAfterUnlock({ store, wayland }: Parts, loop: Loop, isGone: () => boolean): Follower {
  return async ({ wants }) => {
    if (isLockedIn(wants.saved) || store.isMarkedOpen()) return;
    const { lastRun } = loop.last.state;
    await wayland.sync();
    const isSameUnlock = !isLockedIn(loop.last.wants.saved) && loop.last.state.lastRun === lastRun;
    if (isSameUnlock && !isGone()) store.markOpen();
  };
}
