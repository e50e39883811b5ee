// Dimming, screen off as a state, and pauses.
import { expect, test } from 'vitest';
import { stepWithDefaults } from '../../../src/config/step-schema.ts';
import { stepStatuses } from '../../../src/core/idle/status.ts';
import { keeperWant } from '../../../src/core/restart/reflex.ts';
import { idleView } from '../../../src/core/state.ts';
import { Core, SLEEP } from './drive.ts';

const DIM = stepWithDefaults('dim', { timeout: 60, action: 'dim' });
const OFF = stepWithDefaults('off', { timeout: 90, action: 'screen-off' });
const LIGHT = stepWithDefaults('light', { timeout: 30, command: 'down', resume: 'up' });

const statusesOf = ({ state }: Core) => stepStatuses(state.idle, idleView(state.lock, state.world));
const entriesOf = (core: Core) => core.of('log').flatMap(({ entry }) => entry?.event ?? []);

test('a dim lasts until input, and the keeper watches for that meanwhile', () => {
  const core = new Core({ steps: [DIM] });
  const seen = () => [core.wants.dimmed, keeperWant(core.state).isDimmed, keeperWant(core.state).isDark];
  core.idleFor(59);
  expect(seen()).toEqual([false, false, false]);
  core.idleFor(60);
  expect(seen()).toEqual([true, true, false]);
  core.input();
  expect(seen()).toEqual([false, false, false]);
});

test('a request to lock ends a dim and the warning, and nothing dims behind the lock or right after it', () => {
  for (const settings of [{ steps: [DIM] }, { idle_lock_timeout: 70, idle_warning: 10 }]) {
    const core = new Core(settings).idleFor(60);
    expect([core.wants.dimmed, core.request().wants.dimmed]).toEqual([true, false]);
    expect([core.confirm().idleFor(60).wants.dimmed, core.end('unlocked').wants.dimmed]).toEqual([
      false,
      false,
    ]);
  }
});

test('a dim by hand waits until input would be noticed', () => {
  const core = new Core({ steps: [DIM] }).send({ type: 'run-step', name: 'dim' });
  expect([core.wants.dimmed, core.idleFor(1).wants.dimmed]).toEqual([false, true]);
  expect(core.send({ type: 'run-step', name: 'dim' }).wants.dimmed).toBe(true);
  expect(core.input().wants.dimmed).toBe(false);
});

test('a screen off that is refused stays wanted, is told once, and is done once it works', () => {
  const refused = { type: 'screen-off-answered', obstacle: 'a rival' } as const;
  const core = new Core({ steps: [OFF] }).idleFor(90).send(refused, refused);
  expect([core.wants.outputsDark, statusesOf(core)]).toMatchObject([
    true,
    [{ state: 'due', held_by: ['a rival'] }],
  ]);
  core.send({ ...refused, obstacle: null }, { ...refused, obstacle: null });
  expect(statusesOf(core)).toMatchObject([{ state: 'done', held_by: [] }]);
  expect(entriesOf(core.input().send(refused))).toEqual(['step', 'step-failed', 'step']);
});

test.for(['reload', 'simulated activity'])(
  'a command is not undone by a %s that leaves the screen off',
  (cause) => {
    const core = new Core({ steps: [LIGHT, { ...OFF, inhibitors: 'none' }] }).idleFor(90);
    core.send(
      cause === 'reload' ? { type: 'settings', settings: core.state.world.settings } : { type: 'activity' },
    );
    expect([core.wants.outputsDark, core.commands]).toEqual([true, ['step light: command']]);
    expect(core.input().commands).toEqual(['step light: command', 'step light: resume']);
  },
);

test('a wake ends a pause without an end, and no other', () => {
  const afterWake = (seconds: number) =>
    new Core().send({ type: 'pause', seconds }, SLEEP, { type: 'wake' }).state.idle.pause?.seconds;
  expect([afterWake(0), afterWake(3600)]).toEqual([undefined, 3600]);
});

test('a pause keeps the screen lit only while it is unlocked', () => {
  const core = new Core({ steps: [OFF] }).send({ type: 'pause', seconds: 0 });
  expect([core.idleFor(90).wants.outputsDark, statusesOf(core)[0]?.held_by]).toEqual([false, ['a pause']]);
  expect([statusesOf(core.lock())[0]?.held_by, core.idleFor(90).wants.outputsDark]).toEqual([[], true]);
  expect(core.end('unlocked').idleFor(90).wants.outputsDark).toBe(false);
});
