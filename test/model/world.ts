// A small model of everything around the core: logind, the compositor, the keeper and the owner.
import type { Effect } from '../../src/core/effects.ts';
import type { Event, FoundRun, Memo, Obstacles, Outcome, Program } from '../../src/core/events.ts';
import { lockMemo } from '../../src/core/lock/recovery.ts';
import type { Backend, Locker, Settings } from '../../src/core/settings.ts';
import type { State } from '../../src/core/state.ts';
import type { step } from '../../src/core/step.ts';

export interface Scenario {
  settings: Settings;
  backends: Backend[];
  obstacles?: Obstacles;
  /** Lockers that tell their version some time after each start of the daemon. */
  unvetted?: Locker[];
  /** Lockers that exit with an error at start. */
  broken?: Program[];
  /** Lockers that hold the screen and never say so. */
  silent?: Program[];
  /** The compositor refuses to lock an inactive session. */
  refusesInactive?: boolean;
  /** It reports the lock state, and lets any locker take over, as Hyprland can be set to. */
  notifies?: boolean;
  step: typeof step;
}

export interface Process extends FoundRun {
  /** `lingering` has unlocked and not exited yet; `dying` was killed and is still connected. */
  stage: 'queued' | 'starting' | 'hung' | 'holding' | 'told' | 'lingering' | 'dying' | 'gone';
}

export interface World {
  /** Null while the daemon is down. */
  core: State | null;
  memo: Memo['lock'];
  allowUnlock: boolean;
  processes: Process[];
  locked: boolean;
  holder: number | 'foreign' | null;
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
  /** The owner unlocked a lock that was at rest, and nothing has happened since that could ask for another. */
  letIn: boolean;
  violation: string | null;
}

export function copy(world: World): World {
  return {
    ...world,
    processes: world.processes.map((process) => ({ ...process })),
    fromKeeper: [...world.fromKeeper],
    fromLogind: [...world.fromLogind],
    fromCompositor: [...world.fromCompositor],
  };
}

/** Equal for worlds that differ only in how high their run numbers and back-off have climbed. */
export function keyOf(world: World): string {
  const { core, memo } = world;
  const base = core?.lastRun ?? 0;
  const run = (number: unknown) => (typeof number === 'number' ? base - number : number);
  const event = (each: Event) =>
    each.type === 'confirmed' || each.type === 'exited' ? [each.type, run(each.run)] : Object.values(each);
  const lock = core?.lock;
  const hold = lock?.kind === 'held' && [
    Object.entries(lock.stage).map(([key, value]) => (key === 'run' || key === 'probe' ? run(value) : value)),
    [
      lock.covered,
      lock.drawn,
      lock.recheck,
      lock.unproven,
      lock.unlockDue,
      lock.patient,
      lock.isFirstRun && core?.world.notifier !== 'none',
    ].map(Number),
    [lock.pinned, lock.givenUp, lock.strikes, lock.lapses, Math.min(lock.setbacks, 2), lock.doubts],
  ];
  return [
    core ? [lock?.kind, hold, Object.values(core.sleep), core.world.active, core.world.notifier] : 'down',
    core?.world.unvetted,
    memo && !core && [memo.covered, memo.run, memo.confirmed, memo.recheck, memo.pinned, memo.givenUp],
    world.processes.map((each) => [run(each.run), each.program, each.stage, each.confirmed, each.outcome]),
    [world.locked, world.active, world.allowUnlock, world.owed, world.unlockHeard].map(Number),
    [world.wasLocked, world.letIn].map(Number),
    [run(world.holder), world.machine, world.budget, world.violation],
    world.fromKeeper.map(event),
    world.fromLogind.map(event),
    world.fromCompositor.map(event),
  ].join('|');
}

export function setLocked(world: World, scenario: Scenario, locked: boolean): void {
  if (scenario.notifies && world.core && locked !== world.locked) {
    world.fromCompositor.push({ type: 'notifier', notifier: locked ? 'locked' : 'unlocked' });
  }
  world.locked = locked;
  world.wasLocked ||= locked;
  if (!locked) {
    world.holder = null;
    world.owed = false;
  }
}

export function end(world: World, process: Process, outcome: Outcome): void {
  process.stage = 'gone';
  process.outcome = outcome;
  if (world.holder === process.run) world.holder = null;
  if (world.core) world.fromKeeper.push({ type: 'exited', run: process.run, outcome, detail: '' });
  startQueued(world);
}

function startQueued(world: World): void {
  if (world.processes.some(({ stage }) => stage === 'dying')) return;
  for (const process of world.processes) if (process.stage === 'queued') process.stage = 'starting';
}

export function perform(world: World, effect: Effect): void {
  const process = 'run' in effect ? world.processes.find(({ run }) => run === effect.run) : undefined;
  if (effect.type === 'start-locker' || effect.type === 'start-shield') {
    const program = effect.type === 'start-locker' ? effect.locker : 'shield';
    world.processes.push({ run: effect.run, program, stage: 'queued', confirmed: false, outcome: null });
    startQueued(world);
  } else if (effect.type === 'kill' && process && process.stage !== 'gone') {
    if (process.outcome === 'lost') {
      process.stage = 'gone';
      if (world.holder === process.run) world.holder = null;
    } else if (process.stage === 'queued') end(world, process, 'killed');
    else process.stage = 'dying';
  } else if (effect.type === 'unlock' && process?.stage === 'holding') {
    process.stage = 'told';
  } else if (effect.type === 'show-greeter') {
    world.fromLogind.push({ type: 'greeter-answered', run: effect.run, failure: null });
  }
}

/** Drops what the daemon would tell the keeper to forget, and stores the memo. */
export function settleAccounts(world: World, core: State): void {
  const unheard = (run: number) =>
    world.fromKeeper.some((each) => each.type === 'exited' && each.run === run);
  world.processes = world.processes.filter(({ stage, run }) => stage !== 'gone' || unheard(run));
  world.core = core;
  world.memo = lockMemo(core.lock, core.lastRun);
}
