// Asks the daemon for a lock. If that is slow or gone, it sends logind's Lock, which the keeper hears too.

import { setTimeout as delay } from 'node:timers/promises';
import { Bus, BusError } from '../../adapters/bus/client.ts';
import { DISCONNECTED, NO_REPLY } from '../../adapters/bus/connection.ts';
import { CONTROL, LOCK_WAIT_MS } from '../../adapters/control/interface.ts';
import { MANAGER } from '../../adapters/logind/names.ts';
import {
  changedAt,
  type Guarded,
  lastGuarded,
  lockMarkerOf,
  stateFile,
} from '../../adapters/store/lock-markers.ts';
import { wasForeignLock } from '../../adapters/store/state-file.ts';
import { allPids, commandLineOf } from '../../adapters/system/processes.ts';
import { isAbsent, readStatus, withDaemon } from './daemon-client.ts';

const QUICKLY = { timeoutMs: 300, autoStart: false };
/** The command fails if neither the daemon nor the keeper has the request by then. */
const TAKE_WITHIN_MS = 5000;
const RETRY_MS = 50;

/** The daemon hung, or died during the call. */
function isSilent(error: unknown): boolean {
  return error instanceof BusError && error.code === NO_REPLY;
}

function isAway(error: unknown): boolean {
  return isSilent(error) || isAbsent(error) || (error instanceof BusError && error.code === DISCONNECTED);
}

/** Returns the error if no daemon answered, and null if the work is done. Any other error is thrown. */
async function attempt(work: Promise<unknown>): Promise<unknown> {
  try {
    await work;
    return null;
  } catch (error) {
    if (isAway(error)) return error;
    throw error;
  }
}

/** The cheapest call that a daemon answers only once it has started. A refusal is an answer too. */
async function ping(bus: Bus): Promise<void> {
  await bus.call(CONTROL, 'GetWaybarLine', '', [], QUICKLY).catch((error: unknown) => {
    if (isAway(error)) throw error;
  });
}

async function lockThroughLogind({ session }: Guarded): Promise<void> {
  const bus = new Bus('system');
  // A failure is ignored, since the daemon may yet take the request without logind.
  await bus.call(MANAGER, 'LockSession', 's', [session], { timeoutMs: 1000 }).catch(() => {});
  bus.close();
}

/** Resolves once the daemon or the keeper has the request. `send` gives it to the daemon. */
async function request(bus: Bus, send: () => Promise<unknown>): Promise<void> {
  const deadline = performance.now() + TAKE_WITHIN_MS;
  // A request left in a stalled daemon's queue could lock again after the owner has unlocked. So it goes
  // only to a daemon that has just answered, and only while nobody else has taken it.
  let isTaken = (): boolean => false;
  const ask = (): Promise<unknown> => attempt(ping(bus).then(() => isTaken() || send()));
  let trouble = await ask();
  if (!trouble) return;

  const guarded = lastGuarded();
  if (!isSilent(trouble) && !(guarded && hasKeeper(guarded))) throw trouble;
  if (guarded) {
    isTaken = watchForLock(guarded);
    await lockThroughLogind(guarded);
  }
  while (trouble && !isTaken()) {
    if (performance.now() > deadline) throw trouble;
    await delay(RETRY_MS);
    trouble = await ask();
  }
}

async function lockAndWait(bus: Bus): Promise<void> {
  // Longer than the daemon waits, so that its own explanation arrives.
  await bus.call(CONTROL, 'LockAndWait', '', [], { timeoutMs: LOCK_WAIT_MS + 5000 });
}

/** Waits for a lock that is under way. Only a daemon can tell that it is drawn. */
async function awaitLock(bus: Bus, deadline: number): Promise<void> {
  const guarded = lastGuarded();
  let trouble: unknown;
  do {
    try {
      // `LockAndWait` would start a second lock if the first is over.
      if ((await readStatus(bus)).state !== 'unlocked') return await lockAndWait(bus);
    } catch (error) {
      if (!isAway(error)) throw error;
      trouble = error;
    }
    if (!guarded || !isMarkedLocked(guarded)) throw new Error('the screen was unlocked again at once');
    await delay(RETRY_MS);
  } while (performance.now() < deadline);
  throw trouble ?? new Error('the screen is not locked yet');
}

async function lockUntilDrawn(bus: Bus): Promise<void> {
  const deadline = performance.now() + LOCK_WAIT_MS;
  let isDrawn = Promise.resolve(false);
  await request(bus, () => {
    isDrawn = attempt(lockAndWait(bus)).then((trouble) => !trouble);
    // A refusal may come before anybody awaits it.
    isDrawn.catch(() => {});
    // Calls are handled in order, so an answer to the ping shows that the request has arrived.
    return ping(bus);
  });
  if (!(await isDrawn)) await awaitLock(bus, deadline);
}

export function lock({ wait }: { wait?: boolean }): Promise<void> {
  return withDaemon((bus) =>
    wait ? lockUntilDrawn(bus) : request(bus, () => bus.call(CONTROL, 'Lock', '', [], QUICKLY)),
  );
}

// What the runtime folder tells about the guarded desktop while no daemon answers.

/** Finds the keeper by its command line, because a keeper treats whoever connects to it as a daemon. */
function hasKeeper({ compositor }: Guarded): boolean {
  const socket = stateFile(compositor, 'sock');
  return allPids().some((pid) => commandLineOf(pid).includes(socket));
}

/** A lock has been asked for, and has not been seen to end. */
function isMarkedLocked({ compositor }: Guarded): boolean {
  return lockMarkerOf(compositor) === 'locked';
}

/**
 * Returns a function that says whether a lock of ours has been wanted since this call, even one that is over. Whoever
 * takes a request renames the lock's marker, which changes its ctime.
 */
function watchForLock(guarded: Guarded): () => boolean {
  const { compositor } = guarded;
  // Only a daemon sees another program's lock end, so without one that marker may be out of date.
  if (isMarkedLocked(guarded) && hasKeeper(guarded) && !wasForeignLock(compositor)) return () => true;
  const before = changedAt(compositor, 'open');
  return () => before > 0 && changedAt(compositor, 'open') !== before && lockMarkerOf(compositor) !== null;
}
