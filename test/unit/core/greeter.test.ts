// The greeter backends on compositors that the bed lacks, and at moments that it cannot hit.
import { expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import type { World } from '../../../src/core/turn.ts';
import { Core } from './drive.ts';

const withGdm = (world: Partial<World> = {}) => new Core({}, { backends: ['gdm', 'swaylock'], ...world });
const count = (core: Core, type: string) => core.effects.filter((effect) => effect.type === type).length;

test('on Hyprland, a locker takes the place of a missing manager before any shield is up', () => {
  const core = withGdm({ traits: TRAITS.hyprland, obstacles: { gdm: 'GDM is not running' } }).lock();
  expect([core.starts, core.state.lastFailure]).toEqual([['swaylock'], 'GDM is not running']);
  core.end('unlocked').send({ type: 'obstacles', obstacles: { gdm: null } });
  expect(core.lock().starts).toEqual(['swaylock', 'shield']);
});

test('with no locker to take its place, a key on the shield asks the manager again', () => {
  const core = withGdm({
    traits: { ...TRAITS.hyprland, takeover: 'when-enabled' },
    backends: ['gdm'],
    obstacles: { gdm: 'gone' },
  }).lock();
  const run = core.state.lastRun;
  core.send({ type: 'greeter-answered', run, failure: 'gone' }, { type: 'poked', run });
  expect(count(core, 'show-greeter')).toBe(2);
});

test('a new daemon calls the greeter only if the last one cannot have done so', () => {
  const runs = [
    { run: 1, program: 'shield', label: '', witnessed: false, events: [{ type: 'locked', run: 1 }] },
  ];
  const callsAfter = ({ wants: { saved } }: Core) =>
    count(withGdm().send({ type: 'started', saved, runs }).pass('settle'), 'show-greeter');
  expect([withGdm(), withGdm().request(), withGdm().lock()].map(callsAfter)).toEqual([1, 1, 0]);
});

function unlockedWhileRefused(): Core {
  return withGdm({ traits: TRAITS.unknown })
    .send({ type: 'active', active: false })
    .end('refused')
    .send({ type: 'unlock' });
}

test('an Unlock that comes before the switch back counts, where an inactive session cannot lock', () => {
  const core = unlockedWhileRefused().send({ type: 'active', active: true }).confirm();
  expect(core.end('unlocked').phase).toBe('unlocked');
  expect(count(core, 'show-greeter')).toBe(0);
});

test('that Unlock still goes to the shield after backend is edited', () => {
  const core = unlockedWhileRefused().send({ type: 'backends', backends: ['swaylock'] });
  expect(core.send({ type: 'active', active: true }).starts).toEqual(['shield', 'shield']);
});

test('that Unlock does not open a locker that steps in', () => {
  const core = unlockedWhileRefused().send({ type: 'obstacles', obstacles: { gdm: 'GDM is not running' } });
  expect(core.send({ type: 'active', active: true }).confirm().phase).toBe('locked');
  expect([core.starts.at(-1), count(core, 'unlock')]).toEqual(['swaylock', 0]);
});

test.for([null, 'GDM does not answer'])(
  'a call that ends with %s just before sleep leaves the shield up, and is made again on waking',
  (failure) => {
    const core = withGdm().lock().send({ type: 'sleep', delayMs: 5000 });
    core.send({ type: 'greeter-answered', run: core.state.lastRun, failure });
    expect([core.starts, core.wants.sleepInhibitor]).toEqual([['shield'], false]);
    expect(count(core.send({ type: 'wake' }), 'show-greeter')).toBe(2);
  },
);

test('a manager that never answers delays sleep only until the deadline', () => {
  const core = withGdm().lock().send({ type: 'sleep', delayMs: 5000 });
  expect(core.wants.sleepInhibitor).toBe(true);
  expect(core.pass('deadline').wants.sleepInhibitor).toBe(false);
  expect(core.send({ type: 'wake' }).state.lastFailure).toBeNull();
});

test('the greeter is kept back during a sleep, but not by a sleep job that hangs', () => {
  const core = withGdm().send({ type: 'sleep', delayMs: 5000 }).confirm().pass('settle');
  expect([count(core, 'show-greeter'), core.wants.greeterInFront]).toEqual([0, false]);
  core.pass('overdue');
  expect([count(core, 'show-greeter'), core.wants.greeterInFront]).toEqual([1, true]);
});
