// The greeter backends on compositors that the bed lacks, and at moments that it cannot hit.
import { expect, test } from 'vitest';
import type { World } from '../../../src/core/turn.ts';
import { Core } from './drive.ts';

const withGdm = (world: Partial<World> = {}) => new Core({}, { backends: ['gdm', 'swaylock'], ...world });
const count = (core: Core, type: string) => core.effects.filter((effect) => effect.type === type).length;

test('on Hyprland, a locker takes the place of a missing manager before any shield is up', () => {
  const core = withGdm({ notifier: 'unlocked', obstacles: { gdm: 'GDM is not running' } }).lock();
  expect([core.starts, core.state.lastFailure]).toEqual([['swaylock'], 'GDM is not running']);
  core.exit('clean').send({ type: 'obstacles', obstacles: { gdm: null } });
  expect(core.lock().starts).toEqual(['swaylock', 'shield']);
});

function unlockedWhileRefused(): Core {
  return withGdm().send({ type: 'active', active: false }).exit('refused').send({ type: 'unlock' });
}

test('an Unlock that comes before the switch back counts, where an inactive session cannot lock', () => {
  const core = unlockedWhileRefused().send({ type: 'active', active: true }).confirm();
  expect(core.exit('clean').phase).toBe('unlocked');
  expect(count(core, 'show-greeter')).toBe(0);
});

test('that Unlock does not open a locker that steps in', () => {
  const core = unlockedWhileRefused().send({ type: 'obstacles', obstacles: { gdm: 'GDM is not running' } });
  expect(core.send({ type: 'active', active: true }).confirm().phase).toBe('locked');
  expect([core.starts.at(-1), count(core, 'unlock')]).toEqual(['swaylock', 0]);
});

test('a manager that never answers delays sleep only until the deadline', () => {
  const core = withGdm().lock().send({ type: 'sleep', delayMs: 5000 });
  expect(core.wants.sleepInhibitor).toBe(true);
  expect(core.pass('deadline').wants.sleepInhibitor).toBe(false);
  expect(core.send({ type: 'wake' }).state.lastFailure).toBeNull();
});
