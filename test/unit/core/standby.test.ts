import { expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import type { Event, FoundRun, StoodIn } from '../../../src/core/events.ts';
import { keeperWant, standingOrder, unserved } from '../../../src/core/standing-order.ts';
import { Core, SLEEP } from './drive.ts';

const HOOKS = { on_lock: 'true', on_unlock: 'true', on_wake: 'true' };
const NOTHING: StoodIn = { lock: null, openedRun: null, isLeftToAnother: false, served: null };
const KEEPERS_LOCK = {
  reason: 'sleep',
  run: 1002,
  isUnseen: false,
  wasLocked: true,
  isClaimed: false,
  isVouchedFor: true,
  recheck: false,
} as const;
const PROMPT: FoundRun = {
  run: 1002,
  program: 'swaylock',
  label: 'swaylock',
  witnessed: true,
  news: [{ type: 'locked', run: 1002 }],
};

const regain = (core: Core, stoodIn: Partial<StoodIn>, runs: FoundRun[] = []) =>
  core.send({ type: 'charge-regained', runs, stoodIn: { ...NOTHING, ...stoodIn }, reportedLocked: false });

test('the ladder has every locker but no greeter, and last the chosen one without its script', () => {
  const ladderOf = ({ state }: Core) =>
    standingOrder(state.lock, state.world).ladder.map(({ label, witness }) => `${label} ${witness}`);
  const scripted = new Core({ backend_command: '/bin/lock.sh' }, { backends: ['swaylock', 'builtin'] });
  expect(ladderOf(scripted)).toEqual(['lock.sh holding', 'builtin none', 'swaylock holding']);
  expect(ladderOf(new Core({}, { backends: ['gdm', 'gtklock'] }))).toEqual(['gtklock holding']);
  const traits = { ...TRAITS.hyprland, allowsWitness: false };
  const wary = new Core({}, { backends: ['hyprlock', 'builtin'], traits });
  expect(ladderOf(wary)).toEqual(['builtin none', 'hyprlock holding']);
  const pinned = new Core().lock().send({ type: 'restart-locker', backend: 'gtklock' });
  expect(ladderOf(pinned)).toEqual(['gtklock holding', 'swaylock holding']);
});

test('a lock rests only once it is shown and no request is open', () => {
  const core = new Core();
  const rests = () => keeperWant(core.state).isResting;
  const moves = [
    () => core.request(),
    () => core.confirm(),
    () => core.pass('settle'),
    () => core.request(),
    () => core.hear('checked'),
  ];
  expect(moves.map((move) => move() && rests())).toEqual([false, false, true, false, true]);
});

test("the keeper's lock is adopted with its reason, and on_lock runs once", () => {
  const core = regain(new Core(HOOKS), { lock: KEEPERS_LOCK }, [PROMPT]);
  expect([core.phase, core.wants.lockedHint, core.wants.memo.lock?.reason]).toEqual([
    'locked',
    true,
    'sleep',
  ]);
  regain(core, { lock: KEEPERS_LOCK }, [PROMPT]);
  expect([core.starts, core.commands]).toEqual([[], ['on_lock']]);
});

test('on_lock runs for a lock that is confirmed while the keeper hands back', () => {
  const lock = { ...KEEPERS_LOCK, wasLocked: false };
  expect(regain(new Core(HOOKS).request(), { lock }, [PROMPT]).commands).toEqual(['on_lock']);
});

test('a lock that has begun and ended unheard runs no hook', () => {
  const unlocked = { type: 'ended', run: PROMPT.run, ending: 'unlocked', detail: '' } as const;
  const core = regain(new Core(HOOKS).request(), {}, [{ ...PROMPT, news: [unlocked] }]);
  expect([core.phase, core.commands]).toEqual(['unlocked', []]);
});

test('an unlock that the keeper vouches for ends a lock that was in question, but no later one', () => {
  const core = regain(new Core(HOOKS).lock().request(), { openedRun: 1002 });
  expect([core.phase, core.commands]).toEqual(['unlocked', ['on_lock', 'on_unlock']]);
  expect(regain(core.request(), { openedRun: 1002 }).phase).toBe('starting');
});

test('signals that the keeper has served ask for no lock, and later ones do', () => {
  const served = { sender: ':1.3', serial: 50, wake: 40 };
  const left = (event: Event, serial: number, sender = ':1.3') =>
    unserved({ ...event, signal: { sender, serial } } as Event, served);
  expect([left({ type: 'lock' }, 50), left({ type: 'unlock' }, 49), left(SLEEP, 39)]).toEqual([
    null,
    null,
    null,
  ]);
  for (const event of [left({ type: 'lock' }, 51), left({ type: 'lock' }, 7, ':1.9'), left(SLEEP, 50)])
    expect(new Core().send(event as Event).starts).toEqual(['swaylock']);

  const core = regain(new Core(HOOKS).send(SLEEP), { openedRun: 1002 });
  core.send(left({ type: 'wake' }, 40) as Event, left({ type: 'active', active: false }, 45) as Event);
  expect([core.phase, core.commands, core.state.lastFailure]).toEqual(['unlocked', ['on_wake'], null]);
  expect([core.state.world.active, core.wants.sleepInhibitor]).toEqual([false, true]);
});

test('a lock that the keeper left to another goes by the report, and is repaired if its holder is unknown', () => {
  const left = { ...NOTHING, isLeftToAnother: true };
  const back = (core: Core, reportedLocked: boolean) =>
    core.send({ type: 'charge-regained', runs: [], stoodIn: left, reportedLocked });
  const onHyprland = () => new Core({}, { traits: TRAITS.hyprland });
  expect(back(onHyprland().request(), false).phase).toBe('unlocked');
  const core = back(onHyprland().request(), true);
  expect([core.phase, core.starts]).toEqual(['foreign', ['swaylock']]);
  core.send({ type: 'holder-found', search: core.wants.holderSearch ?? 0, holder: null });
  expect(back(core, true).starts).toEqual(['swaylock', 'swaylock']);
});
