import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Event } from '../../../src/core/events.ts';
import { Core } from './drive.ts';

const DIM = { idle_1_timeout: 30, idle_1_command: 'dim', idle_1_resume: 'undim' };
const inhibit = (count: number, kind = 'screen', who = 'player'): Event => ({
  type: 'inhibitors',
  source: 'application',
  inhibitors: Array(count).fill({ source: 'application', who, why: 'film', kind }),
});
const lastingly = (core: Core, event: Event) => core.send(event).letInhibitorsLast();

test('the end of the last inhibitor starts every countdown afresh', () => {
  const core = new Core({ idle_lock_timeout: 60 });
  const [spent] = core.wants.idleWatches;
  expect(lastingly(core, inhibit(1)).send({ type: 'idled', id: spent?.id ?? '' }).wants.idleWatches).toEqual(
    [],
  );
  expect(core.send(inhibit(0)).phase).toBe('unlocked');
  expect(core.idleFor(60).phase).toBe('starting');
});

test('an inhibitor that ends within a second leaves the countdown alone, and only delays what is due', () => {
  const core = new Core({ idle_lock_timeout: 60 });
  const { idleWatches } = core.wants;
  expect(core.send(inhibit(1)).wants.idleWatches).toEqual(idleWatches);
  expect([core.timerMs('inhibited screen'), core.idleFor(60).phase]).toEqual([1000, 'unlocked']);
  expect(core.send(inhibit(0)).phase).toBe('starting');
});

test('audio holds off a timed action and the hint, but not the lock', () => {
  const core = lastingly(new Core({ ...DIM, idle_lock_timeout: 60 }), inhibit(1, 'audio')).idleFor(60);
  expect([core.phase, core.commands, core.wants.idleHint]).toEqual(['starting', [], false]);
});

test('ignore_inhibitors applies to those that are held already', () => {
  const core = lastingly(new Core({ idle_lock_timeout: 60 }), inhibit(1));
  core.send({ type: 'settings', settings: { ...core.state.world.settings, ignore_inhibitors: 'Play*' } });
  expect(core.idleFor(60).phase).toBe('starting');
});

test('inhibit_limit outlasts an inhibitor, with a warning of the full length, but not a pause', () => {
  const core = lastingly(
    new Core({ idle_lock_timeout: 20, idle_warning: 30, inhibit_limit: 3600 }),
    inhibit(1),
  );
  expect([core.idleFor(3569).wants.warning, core.idleFor(3570).wants.warning]).toEqual([null, 30]);
  core.send({ type: 'pause', seconds: 0 });
  expect([core.idleFor(3600).phase, core.wants.timers]).toEqual(['unlocked', []]);
  core.send({ type: 'resume' });
  expect(core.idleFor(3600).pass('step idle_lock_timeout').phase).toBe('starting');
});

test('an inhibitor that begins during idleness clears IdleHint', () => {
  const core = new Core(DIM).idleFor(30);
  expect([core.wants.idleHint, lastingly(core, inhibit(1)).wants.idleHint]).toEqual([true, false]);
});

const passIfRunning = (core: Core, ...names: Parameters<Core['pass']>) =>
  core.pass(...names.filter((name) => core.timerMs(name) !== undefined));

const MOVES: Record<string, (core: Core) => unknown> = {
  short: (core) => core.idleFor(30),
  long: (core) => core.idleFor(600),
  input: (core) => core.input(),
  inhibit: (core) => core.send(inhibit(1)),
  last: (core) => passIfRunning(core, 'inhibited all', 'inhibited screen'),
  warned: (core) => passIfRunning(core, 'step idle_lock_timeout'),
  byHand: (core) => core.send({ type: 'run-step', name: 'idle_1' }),
  release: (core) => core.send(inhibit(0)),
  pause: (core) => core.send({ type: 'pause', seconds: 5 }),
  unpause: (core) => passIfRunning(core, 'pause'),
  nudge: (core) => core.send({ type: 'activity' }),
  battery: (core) => core.send({ type: 'battery', onBattery: !core.state.idle.onBattery }),
  reload: (core) => core.send({ type: 'settings', settings: core.state.world.settings }),
  sleep: (core) => core.send({ type: 'sleep', delayMs: 5000 }, { type: 'wake' }),
  confirm: (core) => core.confirm(),
  unlock: (core) => core.end('unlocked'),
};

test('in any history, an action and its undoing alternate, and only a locked screen is dark', () => {
  const history = fc.array(fc.constantFrom(...Object.keys(MOVES)), { maxLength: 60, size: 'max' });
  const holds = (moves: string[], inhibit_limit: number) => {
    const timeouts = { idle_lock_timeout: 120, idle_lock_timeout_on_battery: 60, screen_off_timeout: 10 };
    const core = new Core({ ...DIM, ...timeouts, idle_warning: 10, inhibit_limit });
    for (const move of moves) {
      const wasHeldOff = core.state.idle.pause !== null && core.phase === 'unlocked';
      MOVES[move]?.(core);
      const { outputsDark, lockedHint, warning } = core.wants;
      if (outputsDark) expect([lockedHint, move === 'input' || move === 'sleep']).toEqual([true, false]);
      if (warning !== null) expect(core.phase).toBe('unlocked');
      if (wasHeldOff) expect(core.phase).toBe(move === 'sleep' ? 'starting' : 'unlocked');
    }
    const { outputsDark, idleHint, idleWatches } = core.send({ type: 'stopping' }).wants;
    expect([outputsDark, idleHint, idleWatches]).toEqual([false, false, []]);
    expect(core.commands.join(' ')).toMatch(/^(idle_1_command idle_1_resume ?)*$/);
  };
  fc.assert(fc.property(history, fc.constantFrom(0, 300), holds), { seed: 1, numRuns: 150 });
});
