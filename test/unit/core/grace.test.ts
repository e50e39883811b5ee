// A grace period belongs to one idle lock.
import { expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import type { Event, Leniency } from '../../../src/core/events.ts';
import { explained } from '../../../src/core/problems/explained.ts';
import { keeperWant } from '../../../src/core/restart/reflex.ts';
import { Core, SLEEP } from './drive.ts';

const GRACE: Leniency = { ms: 15_000, isCertain: true, why: 'keeps a grace period' };
const DOUBT: Leniency = { ms: 60_000, isCertain: false, why: 'may have one' };
const IDLE = { idle_lock_timeout: 60 };
const SCRIPT = { backend_command: 'lock.sh' };

const shows = (core: Core, leniency: Leniency | null) =>
  core.confirm().send({ type: 'examined', run: core.state.lastRun, leniency });
const strictness = (core: Core) => core.of('start-locker').map(({ strict }) => strict);

test.for<Event>([
  { type: 'lock' },
  SLEEP,
  { type: 'wake', isUnannounced: true },
  { type: 'active', active: false },
])('%j replaces a locker only while its grace period runs, whatever else it is set to do', (event) => {
  for (const locks of [true, false]) {
    const settings = { ...IDLE, lock_on_sleep: locks, lock_on_inactive: locks };
    const inGrace = () => shows(new Core(settings).idleFor(60), GRACE).pass('settle');
    expect(inGrace().wants.sleepInhibitor).toBe(true);
    const core = inGrace().send(event);
    expect([core.orders, strictness(core), core.wants.lockedHint]).toEqual([['kill 1'], [false, true], true]);
    expect(strictness(inGrace().pass('grace').send(event))).toEqual([false]);
  }
});

test('a request while the locker starts ends the grace period as it begins', () => {
  const core = new Core(IDLE).idleFor(60).request();
  expect(keeperWant(core.state)).toMatchObject({ lenientRun: 1, endsGrace: true });
  expect(strictness(shows(core, GRACE))).toEqual([false, true]);
});

test("sleep waits until a script's locker has been examined", () => {
  const core = new Core(SCRIPT).send(SLEEP).confirm().pass('settle');
  expect(core.wants.sleepInhibitor).toBe(true);
  expect(core.send({ type: 'examined', run: 1, leniency: null }).wants.sleepInhibitor).toBe(false);
});

test('a doubt about a script that was started strictly counts only across a sleep', () => {
  const core = shows(new Core(SCRIPT).request(), DOUBT).pass('settle').request();
  expect(core.starts).toHaveLength(1);
  expect(core.send(SLEEP).of('start-locker').at(-1)?.label).not.toBe('lock.sh');
});

test('that doubt also counts for a locker that comes only after the wake', () => {
  const core = shows(new Core(SCRIPT).send(SLEEP, { type: 'wake' }), DOUBT);
  expect(core.of('start-locker').map(({ label }) => label)).toEqual([
    'lock.sh',
    expect.not.stringMatching('.sh'),
  ]);
});

test('without a fallback, a script keeps its locker and the owner is told', () => {
  const core = shows(new Core({ ...SCRIPT, fallback: 'none' }, { backends: ['custom'] }).request(), GRACE);
  expect([core.starts, core.phase, core.state.lastFailure]).toEqual([
    ['custom'],
    'locked',
    'lock.sh keeps a grace period',
  ]);
});

test('no grace period is given where its locker could not be replaced', () => {
  const traits = { ...TRAITS.hyprland, takeover: 'when-enabled' } as const;
  expect(strictness(new Core(IDLE, { traits }).idleFor(60))).toEqual([true]);
});

test("on niri, sleep waits for another program's lock until its hint or the longest wait", () => {
  const refused = () => new Core({}, { traits: TRAITS.niri }).send(SLEEP).hear('asked').end('refused');
  expect([refused().phase, refused().wants.sleepInhibitor]).toEqual(['foreign', true]);
  expect(refused().send({ type: 'hinted', locked: true }).wants.sleepInhibitor).toBe(false);
  expect(refused().pass('pending-lock').wants.sleepInhibitor).toBe(false);
});

test.for([
  '[1234567.890] wl_keyboard@13.key(7, 1, 30, 1)',
  '[ 234567.890] {Default Queue} wl_keyboard#13.key(7, 1, 30, 1)',
  '\x1b[32m[12:34:56.789012] \x1b[34mwl_keyboard\x1b[35m#13\x1b[36m.key\x1b[0m(7, 1, 30, 1)',
])('nothing is told of an output with the trace %j', (line) => {
  expect(explained('It died', `ey(6, 1, 30, 1)\n${line}\n`)).not.toContain('30');
  expect(explained('It died', 'wl_display@1: error 30')).toContain('30');
});
