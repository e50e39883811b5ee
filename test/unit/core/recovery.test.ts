// What a new daemon makes of the memo, the keeper's runs and its account of the absence.
import { describe, expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import type { Absence, Ending, FoundRun, RunEvent } from '../../../src/core/events.ts';
import { incidentOf } from '../../../src/core/problems/troubles.ts';
import type { World } from '../../../src/core/turn.ts';
import { Core, type Started } from './drive.ts';

const HOOKS = { on_lock: 'x', on_unlock: 'y' };
const QUIET: Absence = {
  request: null,
  unlocked: false,
  isClaimed: false,
  wasKilled: false,
  crashes: 0,
  overslept: false,
};
const OPEN = new Core().wants.saved;
const LOCKED: RunEvent = { type: 'locked', run: 7 };

const ended = (ending: Ending): RunEvent => ({ type: 'ended', run: 7, ending, detail: '' });
const prompt = (...events: RunEvent[]): FoundRun[] => [
  { run: 7, program: 'builtin', label: 'builtin', witnessed: true, events },
];
const after = (absence: Partial<Absence>, start: Partial<Started> = {}, world: Partial<World> = {}) =>
  new Core(HOOKS, world, { saved: OPEN, absence: { ...QUIET, ...absence }, ...start });
const outside = (core: Core) => [core.phase, core.wants.lockedHint, core.commands];

describe('a request that no daemon has answered', () => {
  test("gets the owner's own locker, as a first attempt", () => {
    const core = after({ request: 'sleep' });
    expect([core.starts, core.of('start-locker')[0]?.reason]).toEqual([['swaylock'], 'sleep']);
  });

  test('gets the cover first if it may have died with a hung daemon', () => {
    expect(after({ request: 'recovered' }).starts).toEqual(['cover']);
  });

  test("gives the keeper's prompt its reason, and has it checked", () => {
    const core = after({ request: 'sleep' }, { runs: prompt(LOCKED) });
    expect([core.starts, core.orders]).toEqual([[], ['check 7']]);
    expect(core.of('command')).toMatchObject([{ name: 'on_lock', reason: 'sleep' }]);
    expect(core.hear('checked').end('unlocked').phase).toBe('unlocked');
  });

  test('begins a new lock after one that the owner has ended', () => {
    const { saved } = new Core().lock().wants;
    const core = after({ request: 'request' }, { saved, runs: prompt(ended('unlocked')) }).confirm();
    expect([core.starts, core.commands]).toEqual([['swaylock'], ['on_unlock', 'on_lock']]);
  });

  test("takes nothing over after the keeper's prompt has yielded to a reported lock", () => {
    const world = { traits: TRAITS.hyprland, reportedLocked: true };
    const core = after({ request: 'request' }, { runs: prompt(ended('refused')) }, world).pass('settle');
    expect([core.phase, core.starts, core.of('allow-takeover')]).toEqual(['foreign', [], []]);
  });
});

describe("the keeper's prompt on Hyprland", () => {
  const world = { traits: TRAITS.hyprland };

  test('is held back if it has not asked yet', () => {
    expect(after({ request: 'request' }, { runs: prompt() }, world).orders).toEqual(['hold 7']);
  });

  test('may take over from an earlier one that has died', () => {
    const core = after({ isClaimed: true }, { runs: prompt() }, { ...world, reportedLocked: true }).hear(
      'held',
    );
    expect([core.orders, core.of('allow-takeover').length]).toEqual([['hold 7', 'release 7'], 1]);
  });

  test("gives no claim on somebody else's lock by merely asking", () => {
    const start = { runs: prompt({ type: 'asked', run: 7 }) };
    const core = after({ request: 'request' }, start, { ...world, reportedLocked: true }).end('refused');
    expect([core.pass('settle').phase, core.starts]).toEqual(['foreign', []]);
  });
});

describe('an unlock that the keeper has seen', () => {
  test('ends a lock that was in question', () => {
    const { saved } = new Core().lock().request().wants;
    const runs = prompt(ended('unlocked'));
    expect(after({}, { saved, runs }).phase).toBe('retrying');
    expect(outside(after({ unlocked: true }, { saved, runs }))).toEqual(['unlocked', false, ['on_unlock']]);
  });

  test("ends somebody else's stored lock", () => {
    const { saved } = new Core().send({ type: 'hinted', locked: true }).wants;
    const core = after({ unlocked: true }, { saved, hinted: true });
    expect(outside(core)).toEqual(['unlocked', false, ['on_unlock']]);
  });

  test('runs no hook for a lock that began and ended unheard', () => {
    const core = after({ unlocked: true }, { runs: prompt(ended('unlocked')) });
    expect(outside(core)).toEqual(['unlocked', false, []]);
  });

  test('proves nothing about a run that an earlier keeper has lost', () => {
    expect(after({ unlocked: true }, { runs: prompt(ended('keeper-lost')) }).starts).toEqual(['cover']);
  });

  test('leaves no run that could still lock', () => {
    expect(after({ unlocked: true }, { runs: prompt() }).orders).toEqual(['kill 7']);
  });
});

describe('a LockedHint that is true at the start', () => {
  test("is somebody else's lock if we did not set it, also while a lock of ours is wanted", () => {
    expect(outside(after({}, { hinted: true }))).toEqual(['foreign', true, ['on_lock']]);
    expect(after({}, { hinted: true, saved: null }).wants.lockedHint).toBe(true);
    expect(after({}, { hinted: true, saved: new Core().request().wants.saved }).wants.lockedHint).toBe(true);
  });

  test('is cleared if our own lock has ended', () => {
    const start = { hinted: true, saved: new Core().lock().wants.saved, runs: prompt(ended('unlocked')) };
    expect(outside(after({}, start))).toEqual(['unlocked', false, ['on_unlock']]);
  });
});

test.for([
  [{ wasKilled: true }, [/^service: .*did not answer in time/]],
  [{ crashes: 2 }, []],
  [{ crashes: 3 }, [/^service: .*keeps crashing/]],
  [{ overslept: true }, [/^sleep: .*before the screen was locked/]],
] as const)('after %j the problems are %s', ([absence, problems]) => {
  const core = after(absence);
  const listed = core
    .of('log')
    .flatMap(({ entry, message }) => (entry && incidentOf(entry, message, core.state.world.settings)) ?? [])
    .map(({ kind, message }) => `${kind}: ${message}`);
  expect(listed).toEqual(problems.map((problem) => expect.stringMatching(problem)));
});
