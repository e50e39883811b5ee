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
