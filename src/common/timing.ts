// Deadlines and limits on how often something runs.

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

/** Resolves in the next turn of the event loop. */
export function afterOtherWork(): Promise<unknown> {
  return new Promise(setImmediate);
}

/** Waits for `work`, but no longer than `ms`. */
export function atMost(ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve, reject) => {
    const limit = setTimeout(resolve, ms);
    work.then(() => resolve(), reject).finally(() => clearTimeout(limit));
  });
}

/** Runs `work` at once, or if it has just run, once more when the interval is over. */
export function throttled(intervalMs: number, work: () => void): () => void {
  let last = Number.NEGATIVE_INFINITY;
  let timer: NodeJS.Timeout | undefined;
  const run = (): void => {
    clearTimeout(timer);
    timer = undefined;
    last = performance.now();
    work();
  };
  return () => {
    const wait = last + intervalMs - performance.now();
    if (wait <= 0) run();
    else timer ??= setTimeout(run, wait);
  };
}
