// A small model of everything around the core: logind, the compositor, the keeper, witnesses and the owner.
import type { Event, FoundRun, Obstacles, Program, Run, SavedState } from '../../src/core/events.ts';
import type { keeperWant, reflexOrder } from '../../src/core/restart/reflex.ts';
import type { Backend, Settings } from '../../src/core/settings.ts';
import type { State } from '../../src/core/state.ts';
import type { Reason } from '../../src/core/status.ts';
import type { transition } from '../../src/core/transition.ts';
import type { World as Facts, Traits } from '../../src/core/turn.ts';

export type Habit =
  /** It exits with an error at start. */
  | 'broken'
  /** It has a grace period, unless it is started strictly. */
  | 'lenient'
  /** Its script gives it a grace period at every start. */
  | 'always lenient'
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
  /** Hyprland's restore option as the user has it. Elsewhere a locker may follow a dead one only. */
  restoreOption?: boolean;
  /** That option cannot be set from outside. */
  lacksSocket?: boolean;
  /** How many others are refused, at most, before the lock of a locker that died unconfirmed is completed. */
  refusesWhilePending?: number;
  /** The compositor aborts if an unconfirmed locker is killed. */
  isFragile?: boolean;
  /** Somebody else's locker is found and watched, and may crash. */
  knowsHolders?: boolean;
  /** This many fewer requests and faults than usual, where the states would be too many. */
  lessBudget?: number;
  step: typeof transition;
  /** What the keeper is told, which the tests of the model falsify. */
  keeperWant: typeof keeperWant;
  reflexOrder: typeof reflexOrder;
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
  /** It has started or locked since the keeper last saw an unlock. */
  isSinceUnlock: boolean;
  /** It is the keeper's prompt, and does not ask while the compositor reports a lock. */
  yields: boolean;
  /** Any key would unlock it. */
  hasGrace: boolean;
}

export interface Keeper {
  /** A request of logind's that no daemon has answered and no unlock has followed. */
  request: Reason | null;
  /** The daemon has begun a lock, or had one in question, since the last unlock. */
  isWanted: boolean;
  /** It has killed a hung daemon, and seen no unlock since that one's deadline began. */
  mayHaveLostRequest: boolean;
  /** It has seen an unlock that is newer than every request it knows of. */
  sawUnlock: boolean;
  guardsSleep: boolean;
  isInQuestion: boolean;
  unseenRun: Run | null;
  lenientRun: Run | null;
  endsGrace: boolean;
  isClaimed: boolean;
  isSleepReleased: boolean;
  lastRun: Run;
  /** There is no daemon to give an answer that is owed. */
  isDue: boolean;
  /** How many runs the reflex has started since the last daemon. */
  starts: number;
  /** The last of them followed a refusal, so that its own refusal is believed. */
  wasRefused: boolean;
  /** The run for which it has allowed a takeover. */
  takeoverRun: Run | null;
}

export const FIRST_KEEPER: Keeper = {
  request: null,
  isWanted: false,
  mayHaveLostRequest: false,
  sawUnlock: false,
  guardsSleep: false,
  isInQuestion: false,
  unseenRun: null,
  lenientRun: null,
  endsGrace: false,
  isClaimed: false,
  isSleepReleased: false,
  lastRun: 0,
  isDue: false,
  starts: 0,
  wasRefused: false,
  takeoverRun: null,
};

/** Changes a copy of the world. */
export type Move = [name: string, apply: (world: World) => void];

export type Order = [run: Run, order: 'spawn' | 'hold' | 'release' | 'check' | 'unlock'];

export interface World {
  /** Null while the daemon is down. */
  core: State | null;
  /** Null if it has died while there was no daemon to start another. */
  keeper: Keeper | null;
  saved: Pick<SavedState, 'lock' | 'foreign'>;
  allowUnlock: boolean;
  processes: Process[];
  /** What the keeper holds back until every killed run is gone. */
  orders: Order[];
  locked: boolean;
  holder: Run | 'foreign' | null;
  /** What a compositor that reports the lock has said last. */
  reported: boolean;
  /** `reset`: a reload has undone it. */
  takeover: 'closed' | 'allowed' | 'reset';
  /** The refusals that a dead, unconfirmed locker may still cause; null if there is none. */
  pending: number | null;
  /** The daemon's search for a foreign holder, and whether it watches one. */
  search: number | null;
  isWatched: boolean;
  active: boolean;
  machine: 'awake' | 'preparing' | 'asleep';
  /** Each connection keeps its own order, and nothing orders them among themselves. */
  fromKeeper: Event[];
  fromLogind: Event[];
  fromCompositor: Event[];
  /** From the takeover's socket and the watch on holders. */
  answers: Event[];

  // What really happened, for the invariants.
  /** The daemon has heard a request since the screen was last opened rightfully. */
  owed: boolean;
  /** logind has sent such a request, and no daemon has heard it. */
  isUnheard: boolean;
  /** Only idleness has asked for the present lock, and none of its lockers has died. */
  mayHaveGrace: boolean;
  /** The daemon has heard an Unlock, and no request to lock since. */
  unlockHeard: boolean;
  /** The screen has been locked since the core was last `unlocked`. */
  wasLocked: boolean;
  /** Something has been drawn over the desktop since it was locked. */
  wasDrawn: boolean;
  /** The owner unlocked a lock that was at rest, and nothing has happened since that could ask for another. */
  letIn: boolean;
  /** A holder has died, or may have, since the screen was locked. */
  wasAbandoned: boolean;
  /** `on_lock` has run, and `on_unlock` has not run since. */
  hooksSayLocked: boolean;
  /** Somebody else's locker died while the daemon did not watch it. */
  diedUnseen: boolean;
  violation: string | null;
}

export const isShield = ({ program }: Process) => program === 'shield' || program === 'cover';

/** What a daemon finds out at its start. */
export function factsOf(world: World, scenario: Scenario): Facts {
  const { settings, backends, obstacles = {}, traits, lacksSocket } = scenario;
  return {
    settings: { ...settings, allow_unlock: world.allowUnlock },
    backends,
    obstacles,
    traits: lacksSocket ? { ...traits, takeover: 'when-enabled' } : traits,
    canLock: true,
    reportedLocked: world.reported,
    active: world.active,
    sleeping: false,
  };
}

export function copy(world: World): World {
  return {
    ...world,
    processes: world.processes.map((process) => ({ ...process })),
    orders: [...world.orders],
    fromKeeper: [...world.fromKeeper],
    fromLogind: [...world.fromLogind],
    fromCompositor: [...world.fromCompositor],
    answers: [...world.answers],
  };
}

/** The foreign holder's process has ended. */
export function loseHolder(world: World, how: 'success' | 'failure'): void {
  if (world.isWatched && world.search !== null)
    world.answers.push({ type: 'lock-owner-lost', search: world.search, how });
  world.diedUnseen = how === 'failure' && !world.isWatched;
  world.isWatched = false;
}

export function setLocked(world: World, scenario: Scenario, locked: boolean): void {
  if (scenario.traits.reportsLock && locked !== world.reported) {
    world.reported = locked;
    if (world.core) world.fromCompositor.push({ type: 'reported', locked });
  }
  world.locked = locked;
  world.wasLocked ||= locked;
  world.diedUnseen = false;
  if (!locked && world.holder === 'foreign') loseHolder(world, 'success');
  if (!locked)
    Object.assign(world, {
      holder: null,
      owed: false,
      isUnheard: false,
      wasDrawn: false,
      wasAbandoned: false,
    });
}
