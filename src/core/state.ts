import type { Run } from './events.ts';
import { type Idle, type IdleView, NOT_IDLE } from './idle.ts';
import { everLocked, isIn, type Lock, UNLOCKED } from './lock/state.ts';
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
}

export function initialState(world: Omit<World, 'sleeping'>): State {
  return {
    world: { ...world, sleeping: false },
    lock: UNLOCKED,
    sleep: AWAKE,
    idle: NOT_IDLE,
    lastRun: 0,
    lastFailure: null,
  };
}

export function idleView(lock: Lock, world: World): IdleView {
  return {
    settings: world.settings,
    lockShown: everLocked(lock) && !isIn(lock, 'unlocking') && world.active,
  };
}
