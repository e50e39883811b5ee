import { expect, test } from 'vitest';
import { TRAITS } from '../../src/adapters/compositor/traits.ts';
import type { Effect } from '../../src/core/effects.ts';
import type { Event } from '../../src/core/events.ts';
import { isIn } from '../../src/core/lock/state.ts';
import { keeperWant, reflexOrder } from '../../src/core/restart/reflex.ts';
import { transition } from '../../src/core/transition.ts';
import { explore } from './explore.ts';
import { SCENARIOS } from './scenarios.ts';
import type { Scenario } from './world.ts';

const BUDGET = Number(process.env.MODEL_BUDGET ?? 3);

test.for(Object.entries(SCENARIOS))('the invariants hold in every state with %s', ([name, scenario]) => {
  const budget = BUDGET - (scenario.lessBudget ?? 0);
  const { states, violation } = explore(scenario, budget);
  console.log(`${name}: ${states} states with up to ${budget} requests and faults`);
  expect(violation).toBeNull();
});

const mishear =
  (change: (event: Event) => Event): typeof transition =>
  (state, event) =>
    transition(state, change(event));

const BROKEN_CORES: [flaw: string, broken: typeof transition, caught: RegExp][] = [
  [
    'takes a crash for an unlock',
    mishear((event) =>
      event.type === 'ended' && event.ending === 'crashed' ? { ...event, ending: 'unlocked' } : event,
    ),
    /forgot a lock/,
  ],
  [
    'lets the machine sleep once the locker is started',
    (state, event) => {
      const next = transition(state, event);
      if (event.type !== 'sleep') return next;
      return { ...next, state: { ...next.state, sleep: { kind: 'released', unlocked: false } } };
    },
    /sleep before the lock/,
  ],
  [
    'takes a live locker for a lock',
    (state, event) =>
      event.type === 'lock' && isIn(state.lock, 'prompt') ? { state, effects: [] } : transition(state, event),
    /forgot a lock|desktop showing|sleep before the lock/,
  ],
  [
    'obeys every Unlock',
    (state, event) => {
      const settings = { ...state.world.settings, allow_unlock: true };
      return transition({ ...state, world: { ...state.world, settings } }, event);
    },
    /without a permitted Unlock/,
  ],
  [
    'starts afresh after a restart',
    mishear((event) => (event.type === 'started' ? { ...event, saved: null, runs: [] } : event)),
    /forgot a lock|two lockers/,
  ],
  [
    'never gives a locker up',
    (state, event) => {
      const lock =
        state.lock.kind === 'wanted'
          ? { ...state.lock, attempts: { ...state.lock.attempts, failures: {} } }
          : state.lock;
      return transition({ ...state, lock }, event);
    },
    /spins/,
  ],
  [
    'takes a lock for a picture',
    (state, event) => {
      const next = transition(state, event);
      if (event.type !== 'locked') return next;
      const drawn = transition(next.state, { type: 'drawn', run: event.run, everywhere: true });
      return { ...drawn, effects: [...next.effects, ...drawn.effects] };
    },
    /before the picture|no prompt/,
  ],
  [
    'never hands over',
    (state, event) => (event.type === 'held' ? { state, effects: [] } : transition(state, event)),
    /kept the shield|left the cover up/,
  ],
  [
    'hands over before the cover has settled',
    (state, event) => {
      const isCovering = event.type === 'held' && isIn(state.lock, 'covering');
      return transition(
        isCovering ? transition(state, { type: 'timer', name: 'settle' }).state : state,
        event,
      );
    },
    /before it had settled/,
  ],
  [
    'ignores a key on the shield',
    (state, event) => (event.type === 'poked' ? { state, effects: [] } : transition(state, event)),
    /kept the shield after poked/,
  ],
];

test.for(BROKEN_CORES)('a core that %s is caught', ([, broken, caught]) => {
  const scenario = { ...SCENARIOS['a broken first locker'], step: broken } as Scenario;
  expect(explore(scenario, 2).violation?.what).toMatch(caught);
});

const withoutEffect =
  (type: Effect['type']): typeof transition =>
  (state, event) => {
    const next = transition(state, event);
    return { ...next, effects: next.effects.filter((effect) => effect.type !== type) };
  };

const MISJUDGED: [flaw: string, scenario: string, change: Partial<Scenario>, caught: RegExp][] = [
  ["cannot use Hyprland's socket", 'Hyprland', { lacksSocket: true }, /no way in|dead lock as it was|spins/],
  [
    'relies on the restore option',
    'Hyprland with its restore option on',
    { step: withoutEffect('allow-takeover') },
    /showed the windows|left the cover up|spins/,
  ],
  [
    'takes niri for sway',
    'niri',
    { traits: { ...TRAITS.sway, locksWhileInactive: false } },
    /no way in|sleep before/,
  ],
  [
    'believes that no locker has a grace period',
    'a grace period',
    { step: mishear((event) => (event.type === 'examined' ? { ...event, leniency: null } : event)) },
    /grace period/,
  ],
  ['runs no hooks', 'working lockers', { step: withoutEffect('command') }, /skipped on_lock/],
  ['takes river for niri', 'river', { traits: TRAITS.niri }, /before the compositor had answered/],
];

test.for(MISJUDGED)('a core that %s is caught', ([, name, change, caught]) => {
  expect(explore({ ...SCENARIOS[name], ...change } as Scenario, 2).violation?.what).toMatch(caught);
});

const misinformed = (change: Partial<ReturnType<typeof keeperWant>>): Partial<Scenario> => ({
  keeperWant: (state) => ({ ...keeperWant(state), ...change }),
});

const BROKEN_REFLEXES: [flaw: string, scenario: string, change: Partial<Scenario>, caught: RegExp][] = [
  [
    'starts nothing',
    'working lockers',
    { reflexOrder: (world) => ({ ...reflexOrder(world, 0), start: null }) },
    /lost a request/,
  ],
  [
    'is not told of an open request',
    'working lockers',
    misinformed({ isInQuestion: false }),
    /lost a request|forgot a lock/,
  ],
  ['is not told of a grace period', 'a grace period', misinformed({ lenientRun: null }), /grace period/],
  [
    'is not told of a prompt without a witness',
    'no witness',
    misinformed({ unseenRun: null }),
    /second password/,
  ],
];

test.for(BROKEN_REFLEXES)('a reflex that %s is caught', ([, name, change, caught]) => {
  expect(explore({ ...SCENARIOS[name], ...change } as Scenario, 3).violation?.what).toMatch(caught);
});
