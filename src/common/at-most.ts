/** Waits for `work`, but no longer than `ms`. */
export function atMost(ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve, reject) => {
    const limit = setTimeout(resolve, ms);
    work.then(() => resolve(), reject).finally(() => clearTimeout(limit));
  });
}
