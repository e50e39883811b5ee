// Everything that can happen next in the model.
import type { Ending, Event, FoundRun, Run } from '../../src/core/events.ts';
import { foreignOf, isIn, shieldOf } from '../../src/core/lock/state.ts';
import { initialState, type State } from '../../src/core/state.ts';
import { timersOf, wantsOf } from '../../src/core/wants.ts';
import { ofEffect, ofStep } from './invariants.ts';
import { greet, hearDaemon, hearLogind, isAnswerOwed, note, requestIn } from './keeper.ts';
import { reflexMoves } from './reflex.ts';
import * as runs from './runs.ts';
import {
  factsOf,
  isShield,
  loseHolder,
  type Move,
  type Process,
  type Scenario,
  setLocked,
  type World,
} from './world.ts';

const QUEUES = ['fromKeeper', 'fromLogind', 'fromCompositor', 'answers'] as const;
/** Timers that wait for nothing. The others are deadlines, which pass early only on a slow machine. */
const PAUSES = ['settle', 'young', 'retry'];
const REPORT_TIMERS = ['disagreement', 'stale-report', 'dead-owner', 'unconfirmed'];
const LONG_PAUSE_MS = 30_000;

function asksForLock(core: State, event: Event): boolean {
  if (event.type === 'started') return Boolean(event.absence?.request);
  if (event.type === 'active') return core.world.active && !event.active;
  if (event.type === 'wake') return core.sleep.kind !== 'awake';
  return event.type === 'lock' || event.type === 'sleep';
}

/** The model's hooks take no time. */
function withHooksDone(state: State): State {
  const { sleep } = state;
  return { ...state, hooks: 0, sleep: sleep.kind === 'preparing' ? { ...sleep, hook: false } : sleep };
}

export function tell(world: World, scenario: Scenario, event: Event): void {
  const before = world.core;
  if (!before) return;
  if (asksForLock(before, event))
    Object.assign(world, { owed: true, unlockHeard: false, mayHaveGrace: false });
  if (event.type === 'idled' && before.lock.kind === 'unlocked')
    Object.assign(world, { owed: true, mayHaveGrace: true });
  if (event.type === 'started') world.owed ||= world.isUnheard;
  if (event.type === 'unlock') world.unlockHeard = true;
  if (event.type === 'timer' && event.name === 'settle' && before.lock.kind === 'wanted') {
    const shield = shieldOf(before.lock.stage);
    for (const process of world.processes) process.isSettled ||= process.run === shield?.run;
  }
  if (event.type === 'timer' && event.name === 'grace')
    for (const process of world.processes) process.hasGrace = false;
  const { state: next, effects } = scenario.step(before, event);
  const state = withHooksDone(next);
  for (const effect of effects) {
    world.violation ??= ofEffect(world, scenario, effect, before, event, state);
    world.owed &&= effect.type !== 'unlock';
    if (effect.type === 'command') world.hooksSayLocked = effect.name === 'on_lock';
    runs.perform(world, scenario, effect);
  }
  // Somebody else's lock stops counting once its end cannot be seen, which is no unlock.
  if (event.type.startsWith('lock-owner-') && foreignOf(state.lock)?.counts === false)
    world.hooksSayLocked = false;
  world.violation ??= ofStep(world, before, event, state);
  if (state.lock.kind === 'unlocked') Object.assign(world, { wasLocked: world.locked, unlockHeard: false });
  runs.settleAccounts(world, scenario, state);
  world.isUnheard &&= world.fromLogind.some(requestIn);
  hearDaemon(world, scenario, before, state);
  for (const effect of effects) if (effect.type === 'examine') examine(world, scenario, effect.run);
}

/** The daemon answers this itself. Only where there is something to find may other events come first. */
function examine(world: World, scenario: Scenario, run: Run): void {
  const hasGrace = world.processes.some((each) => each.run === run && each.hasGrace);
  const leniency = hasGrace ? { ms: 15_000, isCertain: true, why: '' } : null;
  if (hasGrace) world.answers.push({ type: 'examined', run, leniency });
  else tell(world, scenario, { type: 'examined', run, leniency });
}

/** What the keeper tells of its runs. */
function greeting(world: World): FoundRun[] {
  const known = world.processes.filter(
    ({ stage, isOrphan, events }) => stage !== 'dying' && (!isOrphan || events.length),
  );
  const found = known.map(({ run, program, label, witnessed, events }) => ({
    run,
    program,
    label,
    witnessed,
    events,
  }));
  world.wasLocked ||= found.some(({ events }) => events.some(({ type }) => type === 'locked'));
  // Checks are numbered, so the answer to an earlier daemon's does not count.
  world.orders = world.orders.filter(([, order]) => order !== 'check');
  // The real keeper tells runs of one number apart, and the model cannot.
  const offset = 1000 * (1 + Math.max(0, ...world.processes.map(({ run }) => Math.floor(run / 1000))));
  for (const process of world.processes.filter((each) => !known.includes(each))) {
    if (world.holder === process.run) world.holder += offset;
    process.run += offset;
  }
  return found;
}

export function startDaemon(world: World, scenario: Scenario): void {
  const absence = greet(world);
  world.core = initialState(factsOf(world, scenario));
  const saved = { ...world.saved, resumes: [], dark: false };
  tell(world, scenario, { type: 'started', saved, runs: greeting(world), absence });
  if (world.machine === 'preparing') world.fromLogind.push({ type: 'sleep', delayMs: 5000 });
}

function each(
  world: World,
  which: (p: Process) => unknown,
  name: string,
  act: (w: World, p: Process) => void,
) {
  return world.processes.flatMap((process, index): Move[] =>
    which(process)
      ? [[`${process.program} ${process.run} ${name}`, (next) => act(next, next.processes[index] as Process)]]
      : [],
  );
}

const inStage =
  (...stages: Process['stage'][]) =>
  ({ stage }: Process) =>
    stages.includes(stage);

function signal(world: World, event: Event): void {
  hearLogind(world, event);
  world.isUnheard ||= world.keeper !== null && requestIn(event) !== null;
  if (world.core) world.fromLogind.push(event);
}

const hasNewsUnderWay = (world: World) =>
  world.fromKeeper.length + world.answers.length > 0 || world.processes.some(inStage('exiting'));

function timerMoves(world: World, scenario: Scenario, pauses: boolean): Move[] {
  const { core } = world;
  if (!core) return [];
  const doesSomething = (event: Event) => {
    const { state, effects } = scenario.step(core, event);
    return effects.length > 0 || state.lock !== core.lock;
  };
  return (
    timersOf(core)
      .filter(({ name, ms }) => (PAUSES.includes(name) && ms < LONG_PAUSE_MS) === pauses)
      // The compositor's reports are taken to arrive within the settle time, which no locker gets less of.
      .filter(
        ({ name }) =>
          !['settle', ...REPORT_TIMERS, 'cover', 'locker', 'sleep-cover'].includes(name) ||
          world.fromCompositor.length === 0,
      )
      // So is the news of an unlock, or of a lock of ours, within the time that a report waits for it.
      .filter(({ name }) => !REPORT_TIMERS.includes(name) || !hasNewsUnderWay(world))
      .filter(({ name }) => name !== 'cover' || doesSomething({ type: 'timer', name }))
      .sort((a, b) => a.ms - b.ms)
      .map(({ name }) => [`timer ${name}`, (next) => tell(next, scenario, { type: 'timer', name })])
  );
}

/** The deadline that passes first once nothing else happens. */
function nextDeadline(world: World, scenario: Scenario): Move[] {
  // The world counts as at rest while a grace period runs, so that its end cannot hide one that should have ended.
  const moves = timerMoves(world, scenario, false).filter(
    ([name]) => name !== 'timer grace' && (name !== 'timer retry' || world.active),
  );
  // The model keeps no time, so the short wait between two probes would start again for ever.
  const isProbedAgain = world.wasLocked && world.processes.some((p) => p.stage === 'hung' && !p.witnessed);
  const overdue = moves.filter(([name]) => isProbedAgain && name === 'timer locker');
  return [...overdue, ...moves].slice(0, 1);
}

/** What happens by itself, sooner or later. */
export function progress(world: World, scenario: Scenario): Move[] {
  if (world.machine === 'asleep') {
    return [['wake', (next) => Object.assign(next, { machine: 'awake' }) && signal(next, { type: 'wake' })]];
  }
  const isReleased = () =>
    world.core ? !wantsOf(world.core).sleepInhibitor : (world.keeper?.isSleepReleased ?? true);
  const mayDoze = world.machine === 'preparing' && isReleased();
  // logind's word on a switch of terminal is taken to arrive before a refusal that the switch causes.
  const isSwitching = scenario.refusesInactive && !world.active && world.core?.world.active;
  const isDone = (p: Process) =>
    p.stage === 'exiting' || (p.stage === 'polling' && world.holder !== 'foreign');
  const moves: Move[] = [
    ...QUEUES.filter((queue) => world[queue].length > 0).map(
      (queue): Move => [
        `hear ${world[queue][0]?.type}`,
        (next) => tell(next, scenario, next[queue].shift() as Event),
      ],
    ),
    ...each(world, inStage(...(isSwitching ? [] : ['starting' as const])), 'asks', (w, p) =>
      runs.ask(w, scenario, p),
    ),
    ...each(world, inStage(...(isSwitching ? [] : ['asking' as const])), 'is answered', (w, p) =>
      runs.answer(w, scenario, p),
    ),
    ...each(world, (p) => p.stage === 'holding' && !p.isDrawn, 'draws', runs.draw),
    ...each(world, inStage('told'), 'obeys Unlock', (w, p) => runs.unlock(w, scenario, p)),
    ...each(world, isDone, 'exits', (w, p) => runs.end(w, p, 'unlocked')),
    ...each(world, inStage('dying'), 'is gone', (w, p) => runs.die(w, scenario, p)),
    ...(world.pending === null
      ? []
      : [['the dead lock is completed', (next) => runs.completeDeadLock(next, scenario)] as Move]),
    ...timerMoves(world, scenario, true),
    ...(mayDoze ? [['doze', (next) => Object.assign(next, { machine: 'asleep' })] as Move] : []),
  ];
  if (!world.core)
    return [
      ...moves,
      ...reflexMoves(world, scenario),
      ['daemon starts', (next) => startDaemon(next, scenario)],
    ];
  return moves.length > 0 ? moves : nextDeadline(world, scenario);
}

/** The owner types the password. */
export function authentications(world: World, scenario: Scenario, isAtRest: boolean): Move[] {
  // An owner who outran the compositor's reports for ever would make the queue endless.
  if (world.machine === 'asleep' || !world.active || world.fromCompositor.length > 1) return [];
  const showsPrompt = (p: Process) =>
    p.run === world.holder && p.stage === 'holding' && p.isDrawn && !isShield(p);
  const authenticate = (next: World, process?: Process) => {
    if (process) runs.unlock(next, scenario, process);
    else setLocked(next, scenario, false);
    // A run of ours that hangs behind somebody else's lock may still lock when it wakes up.
    next.letIn = isAtRest && !next.processes.some(inStage('hung'));
    // Without a daemon, the world may rest while sleep is near, or with a run that no keeper has followed.
    if (!world.core && (world.machine !== 'awake' || world.processes.some(({ isOrphan }) => isOrphan)))
      next.letIn = false;
    // Without a witness, nothing tells the next daemon whether this unlock came after the last request.
    const { core, keeper, saved } = world;
    const isOpen = keeper?.request || keeper?.mayHaveLostRequest || keeper?.isInQuestion;
    if (!core && !process?.witnessed && (isOpen || (!process && saved.lock))) next.letIn = false;
  };
  if (world.holder === 'foreign') return [['the foreign locker unlocks', authenticate]];
  return each(world, showsPrompt, 'takes the password', authenticate);
}

/** Requests and faults. Each uses up one unit of the budget. */
export function disturbances(world: World, scenario: Scenario): Move[] {
  if (world.machine === 'asleep') return [];
  const when = (condition: unknown, ...moves: Move[]) => (condition ? moves : []);
  const isLive = (p: Process) => !p.isOrphan && !inStage('queued', 'dying', 'gone')(p);
  const holdsOut = (p: Process) => p.stage === 'starting' || (p.stage === 'holding' && !p.isDrawn);
  const fail = (next: World, process: Process, ending: Ending) => {
    runs.abandonRequest(next, scenario, process);
    // The core cannot know whether its request had gone through.
    next.wasAbandoned ||= scenario.traits.reportsLock && process.stage === 'held';
    runs.end(next, process, ending);
  };
  const isAskedKindly = world.core && isIn(world.core.lock, 'unlocking') && !world.core.lock.stage.forced;
  return [
    ...when(world.keeper, ['Lock', (next) => signal(next, { type: 'lock' })]),
    ...when(scenario.settings.idle_lock_timeout > 0 && world.core?.lock.kind === 'unlocked', [
      'idleness',
      (next) => becomeIdle(next, scenario),
    ]),
    ...when(world.core, ['Unlock', (next) => signal(next, { type: 'unlock' })]),
    ...when(
      world.core,
      ['restart-locker', (next) => tell(next, scenario, { type: 'restart-locker', backend: null })],
      ['reload', (next) => reload(next, scenario)],
      ['daemon dies', die],
    ),
    // Until its deadline, a hung daemon is only slow, which the order of the other moves covers.
    ...when(world.core && isAnswerOwed(world, world.core), ['daemon hangs and is killed', killDaemon]),
    ...when(world.machine === 'awake', [
      'suspend',
      (next) =>
        Object.assign(next, { machine: 'preparing' }) && signal(next, { type: 'sleep', delayMs: 5000 }),
    ]),
    [
      'switch of terminal',
      (next) =>
        Object.assign(next, { active: !next.active }) &&
        signal(next, { type: 'active', active: next.active }),
    ],
    ...when(world.processes.length > 0 && world.keeper, [
      'keeper dies',
      (next) => runs.replaceKeeper(next, scenario),
    ]),
    ...when(runs.admitsForeign(world, scenario), [
      'a foreign locker locks',
      (next) => runs.lockForeign(next, scenario),
    ]),
    ...when(world.holder === 'foreign' && scenario.knowsHolders, [
      'the foreign locker crashes',
      (next) => loseHolder(Object.assign(next, { holder: null, wasAbandoned: true }), 'failure'),
    ]),
    ...when(world.takeover === 'allowed', [
      'Hyprland reloads',
      (next) => Object.assign(next, { takeover: 'reset' }),
    ]),
    ...each(
      world,
      (p) => p.program === 'shield' && p.run === world.holder && isLive(p),
      'gets a key',
      (w, p) => runs.report(w, p, { type: 'poked' }),
    ),
    ...each(world, isLive, 'crashes', (w, p) => fail(w, p, 'crashed')),
    ...each(
      world,
      (p) => p.witnessed && isLive(p),
      'loses its witness',
      (w, p) => fail(w, p, 'witness-lost'),
    ),
    ...each(
      world,
      (p) => isLive(p) && holdsOut(p),
      'hangs',
      (_, p) => Object.assign(p, { stage: 'hung' }),
    ),
    ...each(
      world,
      (p) => isAskedKindly && p.stage === 'told' && !isShield(p),
      'ignores its signal',
      (_, p) => Object.assign(p, { stage: 'holding' }),
    ),
    ...timerMoves(world, scenario, false),
  ];
}

/** The idle machine is no part of the model, so it is put back as it was. */
function becomeIdle(world: World, scenario: Scenario): void {
  const before = world.core as State;
  for (const { id } of wantsOf(before).idleWatches) tell(world, scenario, { type: 'idled', id });
  world.core &&= { ...world.core, idle: before.idle };
}

function die(world: World): void {
  note(world, { isDue: isAnswerOwed(world, world.core as State) });
  const queues = { fromKeeper: [], fromLogind: [], fromCompositor: [], answers: [] };
  Object.assign(world, { ...queues, core: null, search: null, isWatched: false });
}

function killDaemon(world: World): void {
  die(world);
  note(world, { mayHaveLostRequest: !world.keeper?.sawUnlock });
  // The keeper learns of an unlock without a witness only at the run's exit.
  if (world.keeper?.unseenRun && !world.keeper.sawUnlock) world.letIn = false;
}

function reload(world: World, scenario: Scenario): void {
  // An Unlock that was accepted stays accepted.
  if (!world.unlockHeard) world.allowUnlock = !world.allowUnlock;
  tell(world, scenario, {
    type: 'settings',
    settings: { ...scenario.settings, allow_unlock: world.allowUnlock },
  });
}
