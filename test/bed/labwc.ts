import { SETTLE_MS } from '../../src/adapters/compositor/traits.ts';
import type { Desktop } from './desktop.ts';
import { delay } from './wait.ts';

/**
 * labwc shows the desktop behind a lock client that dies in a lock's first 100 ms, unless a witness lingers.
 * Call this once the lock is on screen and before the first fault. Only labwc's own timer ends that time.
 */
export async function outlastLabwcGap(desktop: Desktop): Promise<void> {
  if ((await desktop.pids('labwc')).length > 0) await delay(SETTLE_MS);
}
