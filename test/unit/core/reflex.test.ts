// What the keeper is told.
import { expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import type { Event } from '../../../src/core/events.ts';
import { awaitsCompositor, keeperWant, reflexOrder, slackMs } from '../../../src/core/restart/reflex.ts';
import type { World } from '../../../src/core/turn.ts';
import { Core, SLEEP } from './drive.ts';

const orderOf = (world: Partial<World>, startCpuMs = 0) =>
  reflexOrder(new Core({ backend_command: '/bin/lock.sh' }, world).state.world, startCpuMs);
const slacksOf = ({ state, wants }: Core) =>
  Object.fromEntries(wants.timers.map(({ name }) => [name, slackMs(name, state, 700)]));

test.for<[Partial<World>, object]>([
  [{ backends: ['swaylock', 'builtin'] }, { locker: 'builtin', witness: 'passing' }],
  [{ backends: ['swaylock', 'gtklock'] }, { label: 'lock.sh', plain: false, failure: null }],
  [{ backends: ['gdm', 'gtklock'] }, { locker: 'gtklock', reason: 'recovered', strict: true }],
  [{ traits: { ...TRAITS.hyprland, allowsWitness: false } }, { witness: 'passing' }],
  [{ backends: ['gdm'] }, { type: 'start-shield', key: 'greeter' }],
  [{ backends: [] }, { type: 'start-shield', key: 'retries' }],
])('with %j the reflex starts %j', ([world, start]) => {
  expect(orderOf(world).start).toMatchObject(start);
});

test('the reflex starts nothing where the compositor cannot lock', () => {
  expect(orderOf({ canLock: false }).start).toBeNull();
});

test('a slow machine gets longer to answer, up to a limit', () => {
  expect([150, 1200.4, 9000].map((ms) => orderOf({}, ms).terms.answerMs)).toEqual([700, 1200, 2500]);
});

test('a refusal is believed only after the time for which the compositor may refuse everybody', () => {
  const compositors = [TRAITS.sway, TRAITS.river, TRAITS.niri];
  expect(compositors.map((traits) => orderOf({ traits }).terms.refusalMs)).toEqual([250, 1000, 1500]);
});

test('the want follows the lock', () => {
  const core = new Core();
  expect(keeperWant(core.state).reason).toBeNull();
  expect(keeperWant(core.lock().state)).toMatchObject({ reason: 'request', isInQuestion: false, lastRun: 1 });
  expect(keeperWant(core.send(SLEEP).state)).toMatchObject({ isInQuestion: true, isSleepReleased: false });
  expect(keeperWant(core.hear('checked').state)).toMatchObject({ isSleepReleased: true, isClaimed: false });
  expect(keeperWant(core.end('crashed').state)).toMatchObject({ isClaimed: true, unseenRun: null });
  expect(keeperWant(core.pass('cover').end('refused').pass('cover').end('refused').state).unseenRun).toBe(2);
});

test('a lock that no run has asked for yet is in question, so that no earlier unlock can cancel it', () => {
  const core = new Core({}, { traits: TRAITS.hyprland, reportedLocked: true });
  expect(keeperWant(core.request().state)).toMatchObject({ reason: 'request', isInQuestion: true });
  expect(keeperWant(new Core().request().state).isInQuestion).toBe(true);
});

test('the idle timeout is the shorter of mains and battery, unless something holds the lock off', () => {
  const idleMs = (...events: Event[]) =>
    keeperWant(new Core({ idle_lock_timeout: 300, idle_lock_timeout_on_battery: 60 }).send(...events).state)
      .idleMs;
  const inhibit = (kind: 'screen' | 'audio'): Event => ({
    type: 'inhibitors',
    source: 'application',
    inhibitors: [{ source: 'application', who: 'mpv', why: '', kind }],
  });
  expect([idleMs(), idleMs({ type: 'battery', onBattery: true }), idleMs(inhibit('audio'))]).toEqual([
    60_000, 60_000, 60_000,
  ]);
  // The lock may outlast the daemon.
  expect(idleMs({ type: 'lock' })).toBe(60_000);
  expect([
    idleMs({ type: 'hinted', locked: true }),
    idleMs({ type: 'pause', seconds: 0 }),
    idleMs(inhibit('screen')),
  ]).toEqual([0, 0, 0]);
});

test('the cover has the least slack while the desktop shows, and a lock at rest has no deadline', () => {
  expect(slacksOf(new Core().request())).toEqual({ cover: 350, locker: 700 });
  expect(slacksOf(new Core().lock().end('killed'))).toEqual({ cover: 700, locker: 700 });
  expect(slacksOf(new Core().send(SLEEP).confirm().pass('settle'))).toEqual({ young: null, overdue: null });
  const foreign = new Core({}, { traits: TRAITS.hyprland }).request().end('refused');
  expect(slacksOf(foreign.send({ type: 'pause', seconds: 5 }))).toEqual({ unconfirmed: null, pause: null });
});

test("a stalled compositor stops a locker's deadline, and never sleep's", () => {
  expect((['locker', 'settle', 'cover', 'deadline'] as const).map(awaitsCompositor)).toEqual([
    true,
    true,
    false,
    false,
  ]);
});
