// Replaces a running locker that would reject the right password. The locker is chosen ahead of the lock, from files
// that may change unnoticed, such as hyprlock's config or the secret of a second factor. So the choice is made again
// after each lock.

import { existsSync } from 'node:fs';
import { log } from '../common/log.ts';
import { afterOtherWork } from '../common/timing.ts';
import { PathWatcher } from '../config/path-watcher.ts';
import { isIn, type Lock, type LockerRun, lockerOf } from '../core/lock/state.ts';
import { NOLOGIN_FILES } from '../core/pam/derive.ts';
import { type Follower, type Loop, logBug } from './loop.ts';
import type { Parts } from './parts.ts';

export function replaceAtLockOut({ lockerChoice, takeover }: Parts, loop: Loop): Follower {
  const unusableRun = (): number | undefined => {
    const { lock } = loop.last.state;
    const current = lock.kind === 'wanted' ? lockerOf(lock.stage) : null;
    return current && lockerChoice.locksOut(current.locker) ? current.run : undefined;
  };
  const look = async (run: number): Promise<void> => {
    await afterOtherWork();
    await lockerChoice.refresh();
    if (unusableRun() !== run) return;
    await takeover.check();
    const [backend] = lockerChoice.backends;
    if (backend && unusableRun() === run) loop.dispatch({ type: 'restart-locker', backend });
  };
  return ({ event }) => {
    if (event.type === 'locked') look(event.run).catch(logBug);
  };
}

// In the last minutes before a scheduled shutdown, pam_nologin makes most lockers refuse the right password.
// The built-in prompt then takes over, with a copy of the same service in which only that check is off.

/**
 * The locker that the built-in prompt could replace. If the prompt is pinned and another locker is up, it has failed.
 */
function replaceable(lock: Lock): LockerRun | null {
  if (!isIn(lock, 'prompt') || lock.stage.picture !== 'shown') return null;
  const { locker } = lock.stage;
  return locker.locker === 'builtin' || lock.attempts.pinned === 'builtin' ? null : locker;
}

/** The nologin files are watched only while an affected locker is up. */
export function replaceAtNologin({ lockerChoice, takeover }: Parts, loop: Loop): Follower {
  let watched: LockerRun | null = null;
  const watcher = new PathWatcher([], () => void look().catch(logBug));
  const look = async (): Promise<void> => {
    const locker = watched;
    if (!locker) return;
    watcher.follow(NOLOGIN_FILES);
    const file = NOLOGIN_FILES.find(existsSync);
    if (!file) return;
    watcher.close();
    // The prompt's copy must be current, and an included file may have changed where nothing watches.
    void lockerChoice.refresh();
    await takeover.check();
    if (watched !== locker) return;
    log.info(`${locker.label} would refuse the right password while ${file} exists`);
    loop.dispatch({ type: 'restart-locker', backend: 'builtin' });
  };
  return ({ before, state }) => {
    const locker = replaceable(state.lock);
    if (locker?.run === replaceable(before.lock)?.run) return;
    watcher.close();
    watched = locker && lockerChoice.needsPromptAtNologin(locker.locker) ? locker : null;
    look().catch(logBug);
  };
}
