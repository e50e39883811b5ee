// Until a compositor's first lock, `lock_at_start` applies anew whenever another config file comes into force.
import type { Memo } from './events.ts';
import { isLockedIn } from './succession.ts';

/** What was last stored under this compositor, or null if nothing was. */
export type Remembered = { configFile?: string } | null;

function isBeforeFirstLock(last: Remembered): boolean {
  return last === null || last.configFile !== undefined;
}

export function hasNewConfig(last: Remembered, file: string): boolean {
  return isBeforeFirstLock(last) && last?.configFile !== file;
}

export function remember(last: Remembered, memo: Memo, file: string): NonNullable<Remembered> {
  return isBeforeFirstLock(last) && !isLockedIn(memo) ? { configFile: file } : {};
}
