// The model's keeper, witnesses and lockers.
import type { Effect, StartLocker } from '../../src/core/effects.ts';
import type { Ending, Exit, RunEvent } from '../../src/core/events.ts';
import { ownerSearch, savedForeign } from '../../src/core/lock/foreign.ts';
import { savedLock } from '../../src/core/lock/recovery.ts';
import { runsOf, UNLOCKED } from '../../src/core/lock/state.ts';
import { needsTakeover } from '../../src/core/lock/takeover.ts';
import type { State } from '../../src/core/state.ts';
import { endTakeover, hearDaemon, hearRun } from './keeper.ts';
import {
  FIRST_KEEPER,
  isShield,
  type Order,
  type Process,
  type Scenario,
  setLocked,
  type World,
} from './world.ts';

type News = RunEvent extends infer Each ? (Each extends RunEvent ? Omit<Each, 'run'> : never) : never;

/** A witness remembers only its last standing. */
const STANDINGS = ['held', 'asked', 'locked'];

export function report(world: World, process: Process, what: News): void {
  if (process.isOrphan) return;
  const event = { ...what, run: process.run } as RunEvent;
  if (world.core) world.fromKeeper.push(event);
  hearRun(world, process, event);
  if (event.type === 'checked' || event.type === 'poked') return;
  const supersedes = process.witnessed && [...STANDINGS, 'ended'].includes(event.type);
  const isKept = ({ type }: RunEvent) => !supersedes || ![...STANDINGS, 'drawn'].includes(type);
  process.events = [...process.events.filter(isKept), event];
}

function leave(world: World, process: Process): void {
  process.stage = 'gone';
  if (world.holder !== process.run) return;
  Object.assign(world, { holder: null, wasAbandoned: true });
  world.mayHaveGrace &&= isShield(process);
}

/** The compositor has its request, and has not answered. */
export function abandonRequest(world: World, scenario: Scenario, process: Process): void {
  if (process.stage !== 'asking' || isRefused(world, scenario)) return;
  if (scenario.refusesWhilePending && !world.locked) world.pending = scenario.refusesWhilePending;
  // Hyprland is locked from the request on, and reports only a confirmed lock.
  if (scenario.traits.reportsLock) Object.assign(world, { locked: true, holder: null, wasAbandoned: true });
}

export function completeDeadLock(world: World, scenario: Scenario): void {
  world.pending = null;
  setLocked(world, scenario, true);
}

/** The shield, and the built-in prompt without a witness, report for themselves. */
const isOurs = (process: Process) =>
  isShield(process) || (process.program === 'builtin' && !process.witnessed);

function exit(status: Exit['status'], alone = true): News {
  return { type: 'exited', exit: { status, alone, how: '', output: '' } };
}

/** A witness or the shield tells how the lock ended. Of any other run, only the exit is seen. */
export function end(world: World, process: Process, ending: Ending): void {
  const hasAsked = process.events.some(({ type }) => STANDINGS.includes(type));
  const isSeen =
    isOurs(process) || (process.witnessed && (hasAsked || ending === 'witness-lost' || ending === 'refused'));
  leave(world, process);
  const status = ending === 'unlocked' ? 'success' : ending === 'crashed' ? 'crashed' : 'failed';
  report(world, process, isSeen ? { type: 'ended', ending, detail: '' } : exit(status));
}

function isRefused(world: World, scenario: Scenario): boolean {
  if (scenario.refusesInactive && !world.active) return true;
  if (!scenario.traits.reportsLock) return world.holder !== null || world.pending !== null;
  return world.locked && !scenario.restoreOption && world.takeover !== 'allowed';
}

export const admitsForeign = (world: World, scenario: Scenario) =>
  world.holder !== 'foreign' && (!isRefused(world, scenario) || (!world.locked && world.pending === null));

export function lockForeign(world: World, scenario: Scenario): void {
  Object.assign(world, { holder: 'foreign', wasDrawn: true });
  setLocked(world, scenario, true);
}

export function answer(world: World, scenario: Scenario, process: Process): void {
  if (isRefused(world, scenario)) {
    end(world, process, 'refused');
    if (world.pending !== null && --world.pending === 0) completeDeadLock(world, scenario);
    return;
  }
  const isBare = world.takeover === 'closed' && scenario.traits.reportsLock && !scenario.lacksSocket;
  if (isBare && world.locked && world.holder === null && !world.diedUnseen && !process.isOrphan)
    world.violation ??= 'showed the windows at a takeover';
  process.stage = 'holding';
  // Nothing tells of the picture without a witness, and the shield has drawn when it reports.
  process.isDrawn = !process.witnessed;
  world.holder = process.run;
  world.wasDrawn ||= process.isDrawn;
  setLocked(world, scenario, true);
  if (process.witnessed || isOurs(process)) report(world, process, { type: 'locked' });
}

export function draw(world: World, process: Process): void {
  process.isDrawn = true;
  world.wasDrawn = true;
  report(world, process, { type: 'drawn', everywhere: true });
}

function askAnother(world: World, scenario: Scenario, process: Process, stays: boolean): void {
  if (!isRefused(world, scenario)) lockForeign(world, scenario);
  if (stays && world.holder === 'foreign') {
    process.stage = 'polling';
    report(world, process, { type: 'ready' });
  } else {
    leave(world, process);
    report(world, process, exit(stays ? 'failed' : 'success'));
  }
}

export function ask(world: World, scenario: Scenario, process: Process): void {
  const habit = scenario.habits?.[process.program];
  if (habit === 'broken') {
    end(world, process, 'failed');
  } else if (process.yields && world.reported) {
    end(world, process, 'refused');
  } else if (habit === 'delegates' || habit === 'drives a shell') {
    askAnother(world, scenario, process, habit === 'drives a shell');
  } else if (process.witnessed) {
    process.stage = process.isHolding ? 'held' : 'asking';
    report(world, process, { type: process.isHolding ? 'held' : 'asked' });
  } else {
    answer(world, scenario, process);
  }
}

const isCheckOf =
  (checked: Run) =>
  ([run, order]: Order) =>
    run === checked && order === 'check';

export function unlock(world: World, scenario: Scenario, process: Process): void {
  if (world.holder === process.run) setLocked(world, scenario, false);
  // An unlock that is later than a check answers it, though the check has not reached the witness.
  if (world.orders.some(isCheckOf(process.run))) report(world, process, { type: 'checked' });
  if (process.witnessed || isOurs(process)) end(world, process, 'unlocked');
  else process.stage = 'exiting';
}

function carryOut(world: World, scenario: Scenario, [run, order]: Order): void {
  const process = world.processes.find((each) => each.run === run);
  if (!process || process.stage === 'gone') return;
  if (order === 'spawn') {
    process.stage = 'starting';
    if (process.witnessed && scenario.lacksWitness) end(world, process, 'witness-lost');
    else if (scenario.habits?.[process.program] === 'backgrounds')
      report(world, process, exit('success', false));
  } else if (order === 'hold' || order === 'release') {
    process.isHolding = order === 'hold';
    if (order === 'release' && process.stage === 'held') ask(world, scenario, process);
  } else if (order === 'check') {
    if (process.events.some(({ type }) => type === 'locked')) report(world, process, { type: 'checked' });
  } else if (process.stage === 'holding') {
    process.stage = 'told';
  }
}

export function runOrders(world: World, scenario: Scenario): void {
  if (world.processes.some(({ stage }) => stage === 'dying')) return;
  for (const order of world.orders.splice(0)) carryOut(world, scenario, order);
}

export function die(world: World, scenario: Scenario, process: Process): void {
  leave(world, process);
  world.processes = world.processes.filter((each) => each !== process);
  runOrders(world, scenario);
}

export function answerTakeover(world: World, scenario: Scenario): void {
  // They are all alike, so one stands for any number.
  if (!world.answers.some(({ type }) => type === 'takeover-answered'))
    world.answers.push({ type: 'takeover-answered', works: !scenario.lacksSocket });
}

function followSearch(world: World, scenario: Scenario, search: number | null): void {
  if (search === world.search) return;
  world.answers = world.answers.filter((event) => !('search' in event));
  world.search = search;
  world.isWatched = search !== null && world.holder === 'foreign' && scenario.knowsHolders === true;
  const owner = world.isWatched ? ({ name: '', kind: 'locker' } as const) : null;
  if (search !== null) world.answers.push({ type: 'lock-owner-found', search, owner });
}

function isLenient({ locker, strict, plain }: StartLocker, { habits }: Scenario): boolean {
  const habit = habits?.[locker];
  return habit === 'always lenient' ? !plain : habit === 'lenient' && !strict;
}

export function perform(world: World, scenario: Scenario, effect: Effect): void {
  const process = 'run' in effect ? world.processes.find(({ run }) => run === effect.run) : undefined;
  if (effect.type === 'start-locker' || effect.type === 'start-shield' || effect.type === 'start-cover') {
    const { run } = effect;
    const locker = effect.type === 'start-locker' ? effect : null;
    const program = locker?.locker ?? (effect.type === 'start-cover' ? 'cover' : 'shield');
    const witness = locker?.witness ?? 'none';
    const facts = {
      isHolding: witness === 'holding',
      isDrawn: false,
      isSettled: false,
      isOrphan: false,
      isSinceUnlock: true,
      yields: false,
      hasGrace: locker !== null && isLenient(locker, scenario),
    };
    const witnessed = witness !== 'none';
    world.processes.push({ run, program, label: program, witnessed, events: [], stage: 'queued', ...facts });
    world.orders.push([run, 'spawn']);
  } else if (effect.type === 'tell-witness') {
    if (effect.order === 'check') {
      // Only the latest check is answered.
      world.orders = world.orders.filter((order) => !isCheckOf(effect.run)(order));
      world.fromKeeper = world.fromKeeper.filter(({ type }) => type !== 'checked');
    }
    world.orders.push([effect.run, effect.order]);
  } else if (effect.type === 'allow-takeover') {
    if (!scenario.lacksSocket) world.takeover = 'allowed';
    answerTakeover(world, scenario);
  } else if (effect.type === 'kill' && process) {
    if (process.stage === 'asking' && effect.afterMs > 0) answer(world, scenario, process);
    abandonRequest(world, scenario, process);
    endTakeover(world, process.run);
    // The core cannot know that it had unlocked.
    if (scenario.traits.reportsLock)
      world.wasAbandoned ||= process.events.some((each) => 'ending' in each && each.ending === 'unlocked');
    if (process.stage === 'gone' || process.stage === 'queued') die(world, scenario, process);
    else Object.assign(process, { stage: 'dying', events: [] });
  } else if (effect.type === 'unlock' && process?.stage === 'holding') {
    process.stage = 'told';
  } else if (effect.type === 'show-greeter') {
    world.fromLogind.push({ type: 'greeter-answered', run: effect.run, failure: null });
  }
  runOrders(world, scenario);
}

/** The keeper stops following a run, and leaves it alive. */
export function dismiss(world: World, process: Process): void {
  Object.assign(process, { isOrphan: true, isHolding: false, events: [] });
  if (process.stage === 'held') process.stage = 'asking';
  // Whatever it does from now on is somebody else's doing.
  if (world.holder === process.run) world.holder = 'foreign';
  if (process.stage !== 'starting' && process.stage !== 'asking')
    world.processes = world.processes.filter((each) => each !== process);
}

/** Stores the memo, and dismisses the runs that the core is done with. */
export function settleAccounts(world: World, scenario: Scenario, core: State): void {
  const wanted = runsOf(core.lock);
  for (const process of world.processes)
    if (!wanted.includes(process.run) && process.stage !== 'dying') dismiss(world, process);
  world.fromKeeper = world.fromKeeper.filter((event) => 'run' in event && wanted.includes(event.run));
  world.answers = world.answers.filter((event) => event.type !== 'examined' || wanted.includes(event.run));
  world.core = core;
  world.saved = { lock: savedLock(core.lock, core.lastRun), foreign: savedForeign(core.lock) };
  if (!needsTakeover(core.lock)) world.takeover = 'closed';
  followSearch(world, scenario, ownerSearch(core.lock));
}

/** A new keeper finds the witnesses that are running, and is told again what the last one had not done. */
export function replaceKeeper(world: World, scenario: Scenario): void {
  // What only the last keeper had heard is lost if the daemon dies too.
  world.isUnheard = false;
  world.keeper = world.core && { ...FIRST_KEEPER, guardsSleep: world.machine !== 'awake' };
  if (world.core) hearDaemon(world, scenario, { ...world.core, lock: UNLOCKED }, world.core);
  const isAdopted = ({ witnessed, stage }: Process) => witnessed && stage !== 'queued';
  for (const process of world.processes) {
    if (process.stage === 'dying' || process.isOrphan || isAdopted(process)) continue;
    world.fromKeeper = world.fromKeeper.filter((event) => !('run' in event) || event.run !== process.run);
    process.events = [];
    report(world, process, { type: 'ended', ending: 'keeper-lost', detail: '' });
    process.isOrphan = true;
    if (process.stage === 'queued') process.stage = 'gone';
  }
  if (!world.core) {
    world.orders = [];
    world.processes = world.processes.filter((each) => each.stage !== 'gone' || isAdopted(each));
  }
  runOrders(world, scenario);
}
