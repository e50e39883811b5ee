import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Timers } from '../../src/adapters/system/timers.ts';
import { HUNG_MS } from '../../src/core/lock/attempts.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test('a timer that blames a locker or the shield counts only a second of a stall of the compositor', async () => {
  const due: string[] = [];
  let thaw = () => {};
  const stall = new Promise<void>((resolve) => {
    thaw = resolve;
  });
  const timers = new Timers(
    (name) => due.push(name),
    () => stall,
  );
  timers.set((['locker', 'shield', 'pause'] as const).map((name) => ({ name, key: 1, ms: HUNG_MS.usual })));
  await vi.advanceTimersByTimeAsync(10 * HUNG_MS.usual);
  expect(due).toEqual(['pause']);

  thaw();
  await vi.advanceTimersByTimeAsync(HUNG_MS.usual - 1100);
  expect(due).toEqual(['pause']);
  await vi.advanceTimersByTimeAsync(200);
  expect(due).toEqual(['pause', 'locker', 'shield']);
});
