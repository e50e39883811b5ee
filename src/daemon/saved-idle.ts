// Carries a pause and applications' inhibitors from one daemon to the next.
import type { SavedIdle } from '../adapters/store/saved-idle.ts';
import { throttled } from '../common/timing.ts';
import { MAX_SECONDS } from '../config/duration.ts';
import type { Loop } from './loop.ts';
import type { Parts } from './parts.ts';

/** An inhibitor that ends while no daemon runs would last for ever, and a longer gap makes that too likely. */
const LONGEST_GAP_MS = 60_000;
/** However fast inhibitors come and go, they are written no more often than this. */
const WRITE_INTERVAL_MS = 100;

function restore({ pause, inhibitors, stopped }: SavedIdle, { screenSaver }: Parts, loop: Loop): void {
  const now = Date.now();
  if (inhibitors && Math.abs(now - (stopped ?? now)) <= LONGEST_GAP_MS)
    screenSaver.inhibitions.offer(inhibitors);
  if (!pause || (pause.until !== null && pause.until <= now)) return;
  const seconds = pause.until === null ? 0 : Math.min((pause.until - now) / 1000, MAX_SECONDS);
  loop.dispatch({ type: 'pause', seconds });
}

/**
 * Call this before the loop starts, and after the timers follow the loop. Returns the function to call last at a stop.
 */
export function keepSavedIdle(inherited: SavedIdle, parts: Parts, loop: Loop): () => void {
  const { store, screenSaver, timers } = parts;
  let { pause } = inherited;
  let stopped: number | undefined;
  const write = (): void => {
    const { granted } = screenSaver.inhibitions;
    store.writeIdle({ pause, ...(granted.grants.length > 0 && { inhibitors: granted, stopped }) });
  };
  screenSaver.inhibitions.onGranted = throttled(WRITE_INTERVAL_MS, write);

  restore(inherited, parts, loop);
  write();
  loop.follow(({ before, state }) => {
    if (state.idle.pause === before.idle.pause) return;
    pause = state.idle.pause ? { until: timers.dueAt('pause') ?? null } : undefined;
    write();
  });
  return () => {
    stopped = Date.now();
    write();
  };
}
