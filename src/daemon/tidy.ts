// Gives back the memory that the start or a lock has used. V8 would keep it for as long as nothing happens.
import { addon } from '../adapters/native/addon.ts';
import type { State } from '../core/state.ts';
import type { Follower } from './loop.ts';

/** A collection blocks the daemon for some 30 ms, so it waits until what follows an unlock is over. */
const QUIET_MS = 5000;

function giveMemoryBack(): void {
  if (!process.features.inspector) return;
  // Unlike `gc()`, this also shrinks the heap. A session within the process opens no port.
  const session = new (require('node:inspector') as typeof import('node:inspector')).Session();
  session.connect();
  session.post('HeapProfiler.collectGarbage', () => {
    // V8 still uses the session while it calls back.
    setImmediate(() => {
      session.disconnect();
      addon().trimHeap();
    });
  });
}

function isAtRest({ lock, world }: State): boolean {
  return lock.kind === 'unlocked' && !world.sleeping;
}

/** Frees memory once each time the daemon comes to rest, and never during a lock or a sleep. */
export function tidyAtRest(): Follower {
  let timer: NodeJS.Timeout | undefined;
  return ({ before, event, state }) => {
    if (!isAtRest(state)) clearTimeout(timer);
    else if (event.type === 'started' || !isAtRest(before)) timer = setTimeout(giveMemoryBack, QUIET_MS);
  };
}
