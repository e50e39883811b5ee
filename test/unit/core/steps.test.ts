// Named steps, at their real times.
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { stepStatuses } from '../../../src/core/idle/status.ts';
import { idleView } from '../../../src/core/state.ts';
import { exampleIn } from '../../desktop/support/manual.ts';
import { newHome, put } from '../config/helpers.ts';
import { Core, SLEEP } from './drive.ts';

function coreWith(text: string): Core {
  const { env, config } = newHome();
  put(config, text);
  const { settings, problems } = loadConfig({ env });
  expect(problems).toEqual([]);
  return new Core(settings);
}

const statusOf = ({ state }: Core, name: string) =>
  stepStatuses(state.idle, idleView(state.lock, state.world)).find((step) => step.name === name);
const answerUnless = (core: Core, inhibits: boolean) =>
  core.send({ type: 'unless-answered', serial: core.of('ask-unless').at(-1)?.serial ?? 0, inhibits });
const answerSleep = (core: Core, refusal: string | null) =>
  core.send({ type: 'sleep-answered', serial: core.of('ask-sleep').at(-1)?.serial ?? 0, refusal });
const play = (core: Core, kind: 'audio' | 'screen') =>
  core
    .send({
      type: 'inhibitors',
      source: 'application',
      inhibitors: [{ source: 'application', who: 'web', why: kind, kind }],
    })
    .letInhibitorsLast();
const UNPLUG = { type: 'battery', onBattery: true } as const;

describe("the manual's laptop", () => {
  const laptop = () => coreWith(exampleIn('idle.md', 'A laptop'));
  const timesOf = (core: Core) => {
    const times: Record<string, number> = {};
    for (let seconds = 10; seconds <= 900; seconds += 10) {
      core.idleFor(seconds);
      for (const name of ['keyboard-light', 'dim', 'screens-off', 'lock', 'suspend']) {
        if (statusOf(core, name)?.state !== 'counting') times[name] ??= seconds;
      }
    }
    return times;
  };
  const MAINS = { 'keyboard-light': 60, dim: 240, 'screens-off': 270, lock: 300 };

  test('on mains, on battery, with music and with a film', () => {
    expect(timesOf(laptop())).toEqual(MAINS);
    expect(timesOf(laptop().send(UNPLUG))).toEqual({ ...MAINS, dim: 120, suspend: 600 });
    expect(timesOf(play(laptop().send(UNPLUG), 'audio'))).toEqual({ ...MAINS, dim: 120 });
    expect(timesOf(play(laptop().send(UNPLUG), 'screen'))).toEqual({ 'keyboard-light': 60 });
  });

  test('goes dark 10 s after a lock, also during a film, and stays dark through a lock', () => {
    const core = play(laptop(), 'screen').lock();
    expect([core.idleFor(9).wants.outputsDark, core.idleFor(10).wants.outputsDark]).toEqual([false, true]);
    expect(laptop().idleFor(270).lock().wants.outputsDark).toBe(true);
  });

  test('needs no unless, and no command but for its keyboard light', () => {
    const { steps } = laptop().state.world.settings;
    expect(steps.filter(({ unless, command }) => unless || command)).toMatchObject([
      { name: 'keyboard-light', unless: '' },
    ]);
  });
});

describe('unless', () => {
  const waiter = () => coreWith('[Step lock]\ntimeout = 5m\naction = lock\nunless = x\n');

  test('is asked again while it holds, and the step runs once it does not', () => {
    const core = answerUnless(waiter().idleFor(300), true);
    expect([statusOf(core, 'lock')?.held_by, core.timerMs('step lock')]).toEqual([
      ['its unless command'],
      30_000,
    ]);
    expect(answerUnless(core.pass('step lock'), false).phase).toBe('starting');
  });

  test('counts for nothing if it was asked before the last input', () => {
    expect(answerUnless(waiter().idleFor(300).input(), false).phase).toBe('unlocked');
  });
});

test('inhibit_limit caps unless, and the warning comes only when unless lets the lock', () => {
  const general = '[General]\nidle_warning = 10\ninhibit_limit = 1h\n';
  const core = coreWith(`${general}[Step l]\ntimeout = 60\naction = lock\nunless = x\n`);
  expect(answerUnless(core.idleFor(50), true).wants.warning).toBeNull();
  expect(core.idleFor(3590).wants.warning).toBe(10);
  expect(core.pass('step l').phase).toBe('starting');
});

test('a screen-off step keeps its countdown through the lock', () => {
  const core = coreWith('[Step off]\ntimeout = 330\naction = screen-off\n');
  const [before] = core.wants.idleWatches;
  expect(core.lock().wants.idleWatches).toContainEqual(before);
});

describe('a sleep action', () => {
  const sleeper = () => coreWith('[Step s]\ntimeout = 60\naction = hibernate\nretry = 5\n');

  test('is tried again while it is refused, until there is input', () => {
    const core = answerSleep(sleeper().idleFor(60), 'busy');
    expect([core.timerMs('step s'), statusOf(core, 's')?.held_by]).toEqual([5000, ['busy']]);
    answerSleep(core.pass('step s'), 'busy').input();
    expect(core.timerMs('step s')).toBeUndefined();
    expect(core.of('ask-sleep').map(({ action }) => action)).toEqual(['hibernate', 'hibernate']);
  });

  test('does not run in the background, by hand or by a retry', () => {
    const core = answerSleep(sleeper().idleFor(60), 'busy').send({ type: 'active', active: false });
    core.idleFor(60).send({ type: 'run-step', name: 's' });
    expect([core.of('ask-sleep').length, core.timerMs('step s')]).toEqual([1, undefined]);
  });

  test('counts afresh when the power source changes', () => {
    const core = sleeper();
    const ids = () => core.wants.idleWatches.map(({ id }) => id);
    const before = ids();
    core.send(UNPLUG);
    expect(ids().filter((id) => before.includes(id))).toEqual([]);
  });
});

test('screen off by hand waits until input would be noticed, and gives up if that never comes', () => {
  const byHand = () =>
    coreWith('[Step off]\ntimeout = never\naction = screen-off\n').send({ type: 'run-step', name: 'off' });
  const core = byHand();
  expect([core.wants.outputsDark, core.idleFor(1).wants.outputsDark]).toEqual([false, true]);
  expect(core.input().wants.outputsDark).toBe(false);
  expect(byHand().pass('step off').idleFor(1).wants.outputsDark).toBe(false);
});

test("sleep waits for on_lock, but not past the hooks' share", () => {
  const locked = () => new Core({ on_lock: 'x' }).send(SLEEP).confirm().pass('settle');
  expect([locked().wants.sleepInhibitor, locked().timerMs('sleep-hook')]).toEqual([true, 2000]);
  expect(locked().send({ type: 'hook-done' }).wants.sleepInhibitor).toBe(false);
  expect(locked().pass('sleep-hook').wants.sleepInhibitor).toBe(false);
});

describe('a lock', () => {
  const locker = () => coreWith('[Step l]\ntimeout = 60\naction = lock\nunless = x\n');

  test('comes though its unless never ends', () => {
    expect(locker().idleFor(60).pass('step l').phase).toBe('starting');
  });

  test('is not put off by a loose plug', () => {
    const core = locker();
    const [before] = core.wants.idleWatches;
    expect(core.send(UNPLUG).wants.idleWatches).toContainEqual(before);
  });

  test('stops asking its unless once the screen is locked by hand', () => {
    const core = answerUnless(locker().idleFor(60), true).lock().idleFor(60);
    expect([core.of('ask-unless').length, core.timerMs('step l')]).toEqual([1, undefined]);
  });
});

test('a sleep action does not ask while the machine is on its way to sleep', () => {
  const core = coreWith('[Step s]\ntimeout_when_locked = 1\naction = suspend\n').send(SLEEP).confirm();
  expect(core.idleFor(1).of('ask-sleep')).toEqual([]);
});

test('a dark screen stays dark through an edit that leaves its countdown as it is', () => {
  const off = (rest: string) => coreWith(`[Step off]\naction = screen-off\n${rest}\n`);
  const afterEdit = (rest: string) =>
    off('timeout = 60')
      .idleFor(60)
      .send({ type: 'settings', settings: off(rest).state.world.settings }).wants.outputsDark;
  expect([afterEdit('timeout = 60\ntimeout_on_battery = 5'), afterEdit('timeout = 90')]).toEqual([
    true,
    false,
  ]);
});
