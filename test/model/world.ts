// A small model of everything around the core: logind, the compositor, the keeper, witnesses and the owner.
import type { Event, FoundRun, Memo, Obstacles, Program, Run } from '../../src/core/events.ts';
import type { Backend, Settings } from '../../src/core/settings.ts';
import type { State } from '../../src/core/state.ts';
import type { step } from '../../src/core/step.ts';
import type { Traits } from '../../src/core/traits.ts';

export type Habit =
  /** It exits with an error at start. */
  | 'broken'
  /** Its first process exits 0, and another one asks for the lock. */
  | 'backgrounds'
  /** It has a running shell lock, says that it is ready, and exits 0 when the shell has unlocked. */
  | 'drives a shell'
  /** It has the compositor start a locker, and exits 0 at once. */
  | 'delegates';

export interface Scenario {
  settings: Settings;
  backends: Backend[];
  traits: Traits;
  obstacles?: Obstacles;
  habits?: Partial<Record<Program, Habit>>;
  /** No witness can be started. */
  lacksWitness?: boolean;
  /** The compositor refuses to lock an inactive session. */
  refusesInactive?: boolean;
  /** Whom the compositor lets take over a lock. By default, a locker whose predecessor is dead. */
  takeover?: 'anybody' | 'nobody';
  step: typeof step;
}

export interface Process extends FoundRun {
  /** `told` is about to unlock; `exiting` has done so unseen; `dying` was killed and is still connected. */
  stage:
    | 'queued'
    | 'starting'
    | 'held'
    | 'asking'
    | 'holding'
    | 'polling'
    | 'told'
    | 'exiting'
    | 'hung'
    | 'dying'
    | 'gone';
  /** Its witness holds requests back. */
  isHolding: boolean;
  isDrawn: boolean;
  /** The daemon has let the settle time pass since it heard of this run's lock. */
  isSettled: boolean;
  /** No keeper follows it. */
  isOrphan: boolean;
}

export type Order = [run: Run, order: 'spawn' | 'hold' | 'release' | 'check' | 'unlock'];

export interface World {
  /** Null while the daemon is down. */
  core: State | null;
  memo: Memo['lock'];
  allowUnlock: boolean;
  processes: Process[];
  /** What the keeper holds back until every killed run is gone. */
  orders: Order[];
  locked: boolean;
  holder: Run | 'foreign' | null;
  active: boolean;
  machine: 'awake' | 'preparing' | 'asleep';
  /** Each connection keeps its own order, and nothing orders them among themselves. */
  fromKeeper: Event[];
  fromLogind: Event[];
  fromCompositor: Event[];
  /** How many more disturbances may come. */
  budget: number;

  // What really happened, for the invariants.
  /** The daemon has heard a request since the screen was last opened rightfully. */
  owed: boolean;
  /** The daemon has heard an Unlock, and no request to lock since. */
  unlockHeard: boolean;
  /** The screen has been locked since the core was last `unlocked`. */
  wasLocked: boolean;
  /** Something has been drawn over the desktop since it was locked. */
  wasDrawn: boolean;
  /** The owner unlocked a lock that was at rest, and nothing has happened since that could ask for another. */
  letIn: boolean;
  violation: string | null;
}

export const isShield = ({ program }: Process) => program === 'shield' || program === 'cover';

export function copy(world: World): World {
  return {
    ...world,
    processes: world.processes.map((process) => ({ ...process })),
    orders: [...world.orders],
    fromKeeper: [...world.fromKeeper],
    fromLogind: [...world.fromLogind],
    fromCompositor: [...world.fromCompositor],
  };
}

const WORDING = new Set(['label', 'cause', 'detail', 'how', 'output', 'reason']);

/** Equal for worlds that differ only in wording, and in how high their run numbers and back-off have climbed. */
export function keyOf(world: World): string {
  const { core, memo } = world;
  const base = core?.lastRun ?? 0;
  const flat = (value: unknown, name = ''): unknown => {
    if (typeof value === 'boolean') return Number(value);
    if (typeof value === 'number') {
      if (name === 'run' || name === 'check' || name === 'holder') return base - value;
      if (name === 'failuresInARow' || name === 'killed') return Math.min(value, 2);
      return name === 'ms' ? Number(value >= 30_000) : value;
    }
    if (typeof value !== 'object' || value === null) return value;
    let text = '(';
    for (const key in value) {
      if (!WORDING.has(key)) text += `${name === 'failures' ? key : ''}${flat(value[key], key)},`;
    }
    return `${text})`;
  };
  const known = core && [
    core.lock,
    core.sleep,
    core.world.active,
    core.world.reportedLocked,
    core.world.sleeping,
  ];
  const orders = world.orders.map(([run, order]) => ({ run, order }));
  return flat({ ...world, core: known, memo: core ? null : memo, orders }) as string;
}

export function setLocked(world: World, scenario: Scenario, locked: boolean): void {
  if (scenario.traits.reportsLock && world.core && locked !== world.locked) {
    world.fromCompositor.push({ type: 'reported', locked });
  }
  world.locked = locked;
  world.wasLocked ||= locked;
  if (!locked) Object.assign(world, { holder: null, owed: false, wasDrawn: false });
}
