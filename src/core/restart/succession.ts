// What a compositor inherits from one that has ended: its lock, if both belong to the same login, or if the
// new login came so soon that it may have been automatic.
import type { SavedState } from '../events.ts';

export interface Predecessor {
  /** When the compositor's process started. Only the order matters. */
  start: number;
  login: string;
  endedLocked: boolean;
}

/** A login whose desktop was locked. The times are those of the monotonic clock. */
export interface LockedLogin {
  loginAtUs: number;
  /** When the login's last daemon exited. Null if that daemon was killed. */
  leftAtUs: number | null;
}

const AUTOLOGIN_US = 30_000_000;

/** There is no reliable way to tell an automatic login, so any login that follows closely counts as one. */
export function followsLockedLogin(loginAtUs: number, locked: LockedLogin): boolean {
  if (loginAtUs <= locked.loginAtUs) return false;
  // A slow daemon may end after the next login has begun.
  return locked.leftAtUs === null || Math.abs(loginAtUs - locked.leftAtUs) <= AUTOLOGIN_US;
}

export function isLockedIn({ lock, foreign }: SavedState): boolean {
  return Boolean(lock ?? foreign);
}

/** The last of the login's earlier compositors, if that one ended locked. */
export function lockedPredecessor<P extends Predecessor>(ended: P[], login: string, start: number): P | null {
  const earlier = ended.filter((each) => each.login === login && each.start < start);
  const [last] = earlier.sort((a, b) => b.start - a.start);
  return last?.endedLocked ? last : null;
}

/**
 * Whether an ended compositor's files must stay although the present one is open. The present one may be a
 * headless one that is guarded only until the desktop returns.
 */
export function isStillNeeded(
  ended: Predecessor,
  present: { start: number; login: string | null; isLoginsOwn: boolean },
): boolean {
  if (ended.start > present.start) return true;
  return ended.endedLocked && ended.login !== present.login && !present.isLoginsOwn;
}

/**
 * The saved state for a compositor that inherits a lock. `last` may have been written while everything died, so failed
 * lockers get a new chance, and an exit that looked like an unlock is ignored.
 */
export function inheritedState(last: SavedState | null): SavedState {
  const { reason = 'recovered', pinned = null } = last?.lock ?? {};
  return {
    // Some compositors come back with a lock that has no locker.
    lock: { reason, covered: false, claimed: true, run: 0, confirmed: false, recheck: false, pinned },
    resumes: last?.resumes ?? [],
    dark: false,
  };
}

// Until a compositor's first lock, `lock_at_start` applies anew whenever another config file comes into force.

/** What was last stored under this compositor, or null if nothing was. */
export type Remembered = { configFile?: string } | null;

function isBeforeFirstLock(last: Remembered): boolean {
  return last === null || last.configFile !== undefined;
}

export function hasNewConfig(last: Remembered, file: string): boolean {
  return isBeforeFirstLock(last) && last?.configFile !== file;
}

export function remember(last: Remembered, saved: SavedState, file: string): NonNullable<Remembered> {
  return isBeforeFirstLock(last) && !isLockedIn(saved) ? { configFile: file } : {};
}
