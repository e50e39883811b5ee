import type { Run } from './events.ts';
import { type Idle, type IdleView, NOT_IDLE } from './idle/state.ts';
import { countsAsLocked, isIn, type Lock, UNLOCKED } from './lock/state.ts';
import { AWAKE, type Sleep } from './sleep.ts';
import type { World } from './turn.ts';

export interface Machines {
  lock: Lock;
  sleep: Sleep;
  idle: Idle;
}

export interface State extends Machines {
  world: World;
  lastRun: Run;
  lastFailure: string | null;
  /** How many of the hooks that sleep waits for are running. */
  hooks: number;
}

export function initialState(world: Omit<World, 'sleeping'>): State {
  return {
    world: { ...world, sleeping: false },
    lock: UNLOCKED,
    sleep: AWAKE,
    idle: NOT_IDLE,
    lastRun: 0,
    lastFailure: null,
    hooks: 0,
  };
}

export function idleView(lock: Lock, { settings, active, sleeping }: World): IdleView {
  return { settings, active, sleeping, locked: countsAsLocked(lock) && !isIn(lock, 'unlocking') };
}
