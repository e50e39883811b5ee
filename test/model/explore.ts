// Visits every state that the model can reach.
import { atRest, atRestWithoutDaemon } from './invariants.ts';
import { keyOf } from './key.ts';
import { authentications, disturbances, progress, startDaemon } from './moves.ts';
import { deadEnd } from './ways-out.ts';
import { copy, type Move, type Scenario, type World } from './world.ts';

export interface Result {
  states: number;
  /** What went wrong first, and the moves that lead there. */
  violation: { what: string; trace: string[] } | null;
}

const LONGEST_PATH = 500;
/** A model without end should fail, not fill the memory. */
const MOST_RUNS = 100;

function firstWorld(scenario: Scenario): World {
  const world: World = {
    core: null,
    keeper: null,
    saved: { lock: null },
    allowUnlock: scenario.settings.allow_unlock,
    processes: [],
    orders: [],
    locked: false,
    holder: null,
    reported: false,
    takeover: 'closed',
    pending: null,
    search: null,
    isWatched: false,
    active: true,
    machine: 'awake',
    fromKeeper: [],
    fromLogind: [],
    fromCompositor: [],
    answers: [],
    owed: false,
    isUnheard: false,
    mayHaveGrace: false,
    unlockHeard: false,
    wasLocked: false,
    wasDrawn: false,
    letIn: false,
    wasAbandoned: false,
    hooksSayLocked: false,
    diedUnseen: false,
    violation: null,
  };
  startDaemon(world, scenario);
  return world;
}

function disturbing([name, apply]: Move): Move {
  const disturb = (world: World) => {
    world.letIn &&= ['daemon dies', 'daemon hangs and is killed', 'reload'].includes(name);
    apply(world);
  };
  return [name.toUpperCase(), disturb];
}

interface History {
  move: string;
  earlier: History | null;
}

const traceOf = (history: History | null): string[] =>
  history ? [...traceOf(history.earlier), history.move] : [];

/**
 * `budget` bounds the requests and faults in one history. Everything else is unbounded. Histories with fewer of
 * them come first, so a state is visited once, with the most budget left that it can have.
 */
export function explore(scenario: Scenario, budget: number): Result {
  /** True while the state is on the present path. Paths hold no act of a person, so a cycle is a spin. */
  const seen = new Map<string, boolean>();
  const passwords: [World, Move, History | null][] = [];
  const toDisturb: [World, History | null][] = [];
  let budgetLeft = budget;

  const follow = (from: World, [move, apply]: Move, earlier: History | null, depth: number) => {
    const world = copy(from);
    apply(world);
    return visit(world, { move, earlier }, depth);
  };

  const visit = (world: World, history: History | null, depth: number): Result['violation'] => {
    const found = (what: string) => ({ what, trace: traceOf(history) });
    if (world.violation) return found(world.violation);
    const key = keyOf(world);
    if (seen.get(key) || depth > LONGEST_PATH) return found('spins');
    if ((world.core?.lastRun ?? 0) > MOST_RUNS) return found('never runs out of states');
    if (seen.has(key)) return null;
    seen.set(key, true);

    const natural = progress(world, scenario);
    const wrong = natural.length === 0 && (atRest(world, scenario) ?? deadEnd(world, scenario));
    if (wrong) return found(wrong);
    const awaitsDaemon =
      world.keeper?.isDue === false && !world.core && natural.length === 1 && world.machine !== 'asleep';
    const neglect = awaitsDaemon && atRestWithoutDaemon(world, scenario);
    if (neglect) return found(neglect);
    for (const act of authentications(world, scenario, natural.length === 0 || awaitsDaemon))
      passwords.push([world, act, history]);
    if (budgetLeft > 0) toDisturb.push([world, history]);
    for (const move of natural) {
      const violation = follow(world, move, history, depth + 1);
      if (violation) return violation;
    }
    seen.set(key, false);
    return null;
  };

  let violation = visit(firstWorld(scenario), null, 0);
  while (!violation && toDisturb.length > 0) {
    budgetLeft -= 1;
    for (const [world, history] of toDisturb.splice(0)) {
      for (const act of disturbances(world, scenario))
        violation ??= follow(world, disturbing(act), history, 0);
      for (let next = passwords.pop(); next; next = passwords.pop()) violation ??= follow(...next, 0);
    }
  }
  return { states: seen.size, violation };
}
