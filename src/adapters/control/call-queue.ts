interface Call {
  key: string | null;
  run(): void;
  result: Promise<unknown>;
}

/**
 * Runs bus calls in order, one in each turn of the event loop. The bus delivers thousands in one turn. Run
 * together, they would leave logind unanswered, and the compositor drops a client that does not read.
 */
export class CallQueue {
  private readonly waiting: Call[] = [];

  /** Neighbours with the same `key` share one run and its result. Null is for calls that must each count. */
  add(key: string | null, work: () => unknown): Promise<unknown> {
    const last = this.waiting.at(-1);
    if (key !== null && last?.key === key) return last.result;
    let run = (): void => {};
    const result = new Promise<void>((resolve) => {
      run = resolve;
    }).then(work);
    if (this.waiting.push({ key, run, result }) === 1) this.runNextSoon();
    return result;
  }

  private runNextSoon(): void {
    setImmediate(() => {
      this.waiting.shift()?.run();
      if (this.waiting.length > 0) this.runNextSoon();
    });
  }
}
