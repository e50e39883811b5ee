import { afterEach, expect, test, vi } from 'vitest';
import { tidyAtRest } from '../../src/daemon/tidy.ts';

const trimHeap = vi.hoisted(() => vi.fn());
vi.mock('../../src/adapters/native/addon.ts', () => ({ addon: () => ({ trimHeap }) }));

afterEach(() => vi.useRealTimers());

/** Gives how to move the daemon to a state. Each move returns how many timers then run. */
function daemon() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const follow = tidyAtRest();
  let before = { lock: { kind: 'unlocked' }, world: { sleeping: false } };
  return (type: string, kind: string, sleeping = false) => {
    const state = { lock: { kind }, world: { sleeping } };
    follow({ before, event: { type }, state });
    before = state;
    return vi.getTimerCount();
  };
}

test('a collection is due after the start and after an unlock, and a lock or a sleep calls it off', () => {
  const move = daemon();
  expect(move('started', 'unlocked')).toBe(1);
  expect(move('battery', 'unlocked')).toBe(1);
  expect(move('lock', 'wanted')).toBe(0);
  expect(move('ended', 'unlocked')).toBe(1);
  expect(move('sleep', 'unlocked', true)).toBe(0);
});

test('it frees garbage, trims the C heap, and is not repeated at rest', async () => {
  const move = daemon();
  const garbage = new WeakRef({});
  move('started', 'unlocked');
  vi.runAllTimers();
  await vi.waitFor(() => expect(trimHeap).toHaveBeenCalledOnce(), { timeout: 30_000 });
  expect(garbage.deref()).toBeUndefined();
  expect(move('inhibitors', 'unlocked')).toBe(0);
});
