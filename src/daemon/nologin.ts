// In the last minutes before a scheduled shutdown, pam_nologin makes most lockers refuse the right password.
// The built-in prompt then takes over, with a copy of the same service in which only that check is off.
import { existsSync } from 'node:fs';
import { log } from '../common/log.ts';
import { PathWatcher } from '../config/path-watcher.ts';
import { isIn, type Lock, type LockerRun } from '../core/lock/state.ts';
import { NOLOGIN_FILES } from '../core/pam/derive.ts';
import { type Follower, type Loop, logBug } from './loop.ts';
import type { Parts } from './parts.ts';

/** Where the built-in prompt was asked for and another locker is up, the prompt has failed. */
function replaceable(lock: Lock): LockerRun | null {
  if (!isIn(lock, 'prompt') || lock.stage.picture !== 'shown') return null;
  const { locker } = lock.stage;
  return locker.locker === 'builtin' || lock.attempts.pinned === 'builtin' ? null : locker;
}

/** The files are watched only while such a locker is up. */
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
