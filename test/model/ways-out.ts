// Follows what the shield says, from a world that has come to rest behind it.
import type { Event } from '../../src/core/events.ts';
import { isIn } from '../../src/core/lock/state.ts';
import { holderOf } from './invariants.ts';
import { progress, tell } from './moves.ts';
import { copy, isShield, type Scenario, type World } from './world.ts';

const MOST_MOVES = 500;

function after(from: World, scenario: Scenario, event: Event): World {
  const world = copy(from);
  tell(world, scenario, event);
  for (let moves = 0; moves < MOST_MOVES; moves++) {
    const [move] = progress(world, scenario);
    if (!move) break;
    move[1](world);
  }
  return world;
}

function showsPrompt(world: World): boolean {
  const holder = holderOf(world);
  return world.holder === 'foreign' || (holder !== undefined && !isShield(holder));
}

export function deadEnd(world: World, scenario: Scenario): string | null {
  const lock = world.core?.lock;
  if (world.diedUnseen && world.active && after(world, scenario, { type: 'lock' }).holder === null)
    return 'left a dead lock as it was at the next request';
  if (!lock || !isIn(lock, 'shielded') || !world.active) return null;
  const { shield, mayLeave, greeter } = lock.stage;
  const { run } = shield;
  if (world.holder !== run) return null;
  if (after(world, scenario, { type: 'unlock' }).locked) return "ignored the shield's Unlock";
  const hasLocker = scenario.backends.some((name) => scenario.habits?.[name] !== 'broken');
  if (greeter || !hasLocker) return null;
  const restart: Event = { type: 'restart-locker', backend: null };
  if (!mayLeave)
    return after(world, scenario, restart).holder === null ? 'gave up the shield for nothing' : null;
  const retries: Event[] = [restart, { type: 'poked', run }];
  const failed = retries.find((event) => !showsPrompt(after(world, scenario, event)));
  return failed ? `kept the shield after ${failed.type}, though a locker works` : null;
}
