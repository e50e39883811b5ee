/** Node fires a timer at once if it is any longer. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * A timeout that first lets waiting input be read, since it may have been this process that stood still.
 * By then it is too late to clear it, so `onDue` must check that it is still wanted.
 */
export function setDeadline(onDue: () => void, ms: number): NodeJS.Timeout {
  return setTimeout(() => setImmediate(onDue), ms);
}

/** CLOCK_MONOTONIC, which the keeper and the witnesses read too. */
export function monotonicUs(): number {
  return Number(process.hrtime.bigint() / 1000n);
}
