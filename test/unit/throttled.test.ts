import { expect, onTestFinished, test, vi } from 'vitest';
import { throttled } from '../../src/common/timing.ts';

test('the first call runs at once, and a burst after it runs once more, after its last call', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const start = performance.now();
  const runs: number[] = [];
  const call = throttled(100, () => runs.push(performance.now() - start));
  for (let count = 0; count < 15; count++) {
    call();
    vi.advanceTimersByTime(9);
  }
  vi.runAllTimers();
  expect(runs).toEqual([0, 100, 200]);
});
