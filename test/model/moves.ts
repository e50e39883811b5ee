// Everything that can happen next in the model.
import type { Event } from '../../src/core/events.ts';
import { initialState, type State } from '../../src/core/state.ts';
import { timersOf, wantsOf } from '../../src/core/wants.ts';
import { ofEffect, ofStep } from './invariants.ts';
import { end, type Process, perform, type Scenario, setLocked, settleAccounts, type World } from './world.ts';

/** Changes a copy of the world. */
export type Move = [name: string, apply: (world: World) => void];

const QUEUES = ['fromKeeper', 'fromLogind', 'fromCompositor'] as const;
/** Timers that wait for nothing. The others are deadlines, which pass early only on a slow machine. */
const PAUSES = ['settle', 'young', 'retry'];
const LONG_PAUSE_MS = 30_000;

function asksForLock(core: State, event: Event): boolean {
  if (event.type === 'active') return core.world.active && !event.active;
  if (event.type === 'wake') return core.sleep.kind !== 'awake';
  return event.type === 'lock' || event.type === 'sleep';
}

function tell(world: World, scenario: Scenario, event: Event): void {
  const before = world.core;
  if (!before) return;
  if (asksForLock(before, event)) Object.assign(world, { owed: true, unlockHeard: false });
  if (event.type === 'unlock') world.unlockHeard = true;
  const { state, effects } = scenario.step(before, event);
  for (const effect of effects) {
    world.violation ??= ofEffect(world, effect, state);
    world.owed &&= effect.type !== 'unlock';
    perform(world, effect);
  }
  world.violation ??= ofStep(world, before, event, state);
  if (state.lock.kind === 'unlocked') Object.assign(world, { wasLocked: world.locked, unlockHeard: false });
  settleAccounts(world, state);
}

export function startDaemon(world: World, scenario: Scenario): void {
  const notifier = scenario.notifies ? (world.locked ? 'locked' : 'unlocked') : 'none';
  const settings = { ...scenario.settings, allow_unlock: world.allowUnlock };
  const { backends, unvetted = [], obstacles = {} } = scenario;
  world.core = initialState({ settings, backends, unvetted, obstacles, active: world.active, notifier });
  const runs = world.processes.map(({ run, program, confirmed, outcome }) => ({
    run,
    program,
    confirmed,
    outcome,
  }));
  world.wasLocked ||= runs.some(({ confirmed }) => confirmed);
  tell(world, scenario, { type: 'started', memo: { lock: world.memo, resumes: [], dark: false }, runs });
  if (world.machine === 'preparing') world.fromLogind.push({ type: 'sleep', delayMs: 5000 });
}

function askForLock(world: World, scenario: Scenario, process: Process): void {
  const refused =
    (world.holder !== null && !scenario.notifies) || (scenario.refusesInactive && !world.active);
  if (refused || scenario.broken?.includes(process.program)) {
    end(world, process, process.program === 'shield' ? 'refused' : 'error');
    return;
  }
  world.processes = world.processes.filter(({ run, outcome }) => run !== world.holder || outcome !== 'lost');
  process.stage = 'holding';
  world.holder = process.run;
  setLocked(world, scenario, true);
  if (scenario.silent?.includes(process.program) || process.outcome === 'lost') return;
  process.confirmed = true;
  if (world.core) world.fromKeeper.push({ type: 'confirmed', run: process.run });
}

function each(
  world: World,
  stages: Process['stage'][],
  name: string,
  act: (w: World, p: Process) => void,
): Move[] {
  return world.processes.flatMap(({ stage, program, run }, index): Move[] =>
    stages.includes(stage)
      ? [[`${program} ${run} ${name}`, (next) => act(next, next.processes[index] as Process)]]
      : [],
  );
}

function exit(world: World, process: Process, outcome: 'clean' | 'crashed' | 'killed'): void {
  if (process.outcome !== 'lost') {
    end(world, process, outcome);
    return;
  }
  process.stage = 'gone';
  if (world.holder === process.run) world.holder = null;
}

function open(world: World, scenario: Scenario, process: Process): void {
  // Nobody will hear of an orphan again.
  process.stage = process.outcome === 'lost' ? 'gone' : 'lingering';
  if (world.holder === process.run) setLocked(world, scenario, false);
}

function signal(world: World, event: Event): void {
  if (world.core) world.fromLogind.push(event);
}

function timerMoves(world: World, scenario: Scenario, pauses: boolean): Move[] {
  return (
    (world.core ? timersOf(world.core) : [])
      .filter(({ name, ms }) => (PAUSES.includes(name) && ms < LONG_PAUSE_MS) === pauses)
      // The compositor's reports are taken to arrive within the settle time, which no locker gets less of.
      .filter(({ name }) => (name !== 'settle' && name !== 'locker') || world.fromCompositor.length === 0)
      .sort((a, b) => a.ms - b.ms)
      .map(({ name }) => [`timer ${name}`, (next) => tell(next, scenario, { type: 'timer', name })])
  );
}

/** What happens by itself, sooner or later. */
export function progress(world: World, scenario: Scenario): Move[] {
  if (world.machine === 'asleep') {
    return [['wake', (next) => Object.assign(next, { machine: 'awake' }) && signal(next, { type: 'wake' })]];
  }
  const mayDoze = world.machine === 'preparing' && (!world.core || !wantsOf(world.core).sleepInhibitor);
  // logind's word on a switch of terminal is taken to arrive before a refusal that the switch causes.
  const isSwitching = scenario.refusesInactive && !world.active && world.core?.world.active;
  const vetted: Event = { type: 'backends', backends: scenario.backends, unvetted: [] };
  const moves: Move[] = [
    ...QUEUES.filter((queue) => world[queue].length > 0).map(
      (queue): Move => [
        `hear ${world[queue][0]?.type}`,
        (next) => tell(next, scenario, next[queue].shift() as Event),
      ],
    ),
    ...each(world, isSwitching ? [] : ['starting'], 'asks for the lock', (next, process) =>
      askForLock(next, scenario, process),
    ),
    ...each(world, ['told'], 'obeys Unlock', (next, process) => open(next, scenario, process)),
    ...each(world, ['lingering'], 'exits', (next, process) => exit(next, process, 'clean')),
    ...each(world, ['dying'], 'is gone', (next, process) => exit(next, process, 'killed')),
    ...(world.core?.world.unvetted.length
      ? [['versions arrive', (next) => tell(next, scenario, vetted)] as Move]
      : []),
    ...timerMoves(world, scenario, true),
    ...(mayDoze ? [['doze', (next) => Object.assign(next, { machine: 'asleep' })] as Move] : []),
    ...(world.core ? [] : [['daemon starts', (next) => startDaemon(next, scenario)] as Move]),
  ];
  if (moves.length > 0) return moves;
  return timerMoves(world, scenario, false)
    .filter(([name]) => name !== 'timer retry' || world.active)
    .slice(0, 1);
}

/** The owner types the password. */
export function authentications(world: World, scenario: Scenario, isAtRest: boolean): Move[] {
  // An owner who outran the compositor's reports for ever would make the queue endless.
  if (world.machine === 'asleep' || !world.active || world.fromCompositor.length > 1) return [];
  if (world.holder === 'foreign')
    return [['the foreign locker unlocks', (next) => setLocked(next, scenario, false)]];
  const index = world.processes.findIndex(
    ({ run, stage, program }) => run === world.holder && stage === 'holding' && program !== 'shield',
  );
  const authenticate = (next: World) => {
    open(next, scenario, next.processes[index] as Process);
    next.letIn = isAtRest;
  };
  return index < 0 ? [] : [['the owner authenticates', authenticate]];
}

function loseKeeper(world: World): void {
  world.fromKeeper = [];
  if (!world.core)
    world.processes = world.processes.filter(({ stage }) => stage !== 'gone' && stage !== 'queued');
  for (const process of world.processes) {
    // An orphan that has unlocked plays no further part.
    const isSpent = process.confirmed && process.run !== world.holder;
    if (isSpent || process.stage === 'queued' || process.stage === 'dying') process.stage = 'gone';
    if (process.stage === 'gone' && world.holder === process.run) world.holder = null;
    process.outcome = 'lost';
    if (world.core) world.fromKeeper.push({ type: 'exited', run: process.run, outcome: 'lost', detail: '' });
  }
}

/** Requests and faults. Each uses up one unit of the budget. */
export function disturbances(world: World, scenario: Scenario): Move[] {
  if (world.machine === 'asleep') return [];
  const when = (condition: unknown, ...moves: Move[]) => (condition ? moves : []);
  const shield = world.processes.find(({ run, program }) => run === world.holder && program === 'shield');
  return [
    ...when(
      world.core,
      ['Lock', (next) => signal(next, { type: 'lock' })],
      ['Unlock', (next) => signal(next, { type: 'unlock' })],
      ['restart-locker', (next) => tell(next, scenario, { type: 'restart-locker', backend: null })],
      ['reload', (next) => reload(next, scenario)],
      [
        'daemon dies',
        (next) => Object.assign(next, { core: null, fromKeeper: [], fromLogind: [], fromCompositor: [] }),
      ],
    ),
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
    ...when(world.processes.length > 0, ['keeper dies', loseKeeper]),
    ...when(world.holder === null, [
      'a foreign locker locks',
      (next) => Object.assign(next, { holder: 'foreign' }) && setLocked(next, scenario, true),
    ]),
    ...when(shield, [
      'key on the shield',
      (next) => tell(next, scenario, { type: 'poked', run: shield?.run ?? 0 }),
    ]),
    ...each(world, ['starting', 'holding', 'told'], 'crashes', (next, process) =>
      exit(next, process, 'crashed'),
    ),
    ...each(world, ['starting', 'lingering'], 'hangs', (_, process) =>
      Object.assign(process, { stage: 'hung' }),
    ),
    ...each(world, world.core && !scenario.notifies ? ['told'] : [], 'ignores Unlock', (next, process) => {
      if (process.program === 'shield') return;
      process.stage = 'holding';
      tell(next, scenario, { type: 'unlock-failed', run: process.run });
    }),
    ...timerMoves(world, scenario, false),
  ];
}

function reload(world: World, scenario: Scenario): void {
  // An Unlock that was accepted stays accepted.
  if (!world.unlockHeard) world.allowUnlock = !world.allowUnlock;
  tell(world, scenario, {
    type: 'settings',
    settings: { ...scenario.settings, allow_unlock: world.allowUnlock },
  });
}
