// The cover, and runs that no witness sees.
import { describe, expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import { Core, SLEEP } from './drive.ts';

/** Run 1 is the locker, and run 2 the cover. */
const covered = (core = new Core()) => core.request().pass('cover').confirm();

test('the cover hands over only once it has settled, and is killed before the request goes on', () => {
  const core = covered().hear('held', 1);
  expect([core.phase, core.wants.lockedHint, core.orders]).toEqual(['starting', true, ['hold 1']]);
  expect(core.pass('settle').orders).toEqual(['hold 1', 'kill 2', 'release 1']);
  expect(core.confirm(1).phase).toBe('locked');
});

test('the time until the cover counts from the request, not from the last try', () => {
  const core = new Core({ cover_delay_ms: 700 }).request();
  const timer = () => core.wants.timers.find(({ name }) => name === 'cover');
  const first = timer();
  core.exit('failed').exit('failed');
  expect([first?.ms, timer()]).toEqual([700, first]);
});

test('the cover obeys Unlock only with allow_unlock', () => {
  expect(covered().send({ type: 'unlock' }).phase).toBe('starting');
  const core = covered(new Core({ allow_unlock: true })).send({ type: 'unlock' });
  expect(core.orders).toEqual(['hold 1', 'kill 1', 'unlock 2']);
});

test('the cover stays up through failures, and the next locker starts behind it', () => {
  const core = covered().pass('settle', 'locker');
  expect([core.starts, core.orders]).toEqual([
    ['swaylock', 'cover', 'gtklock'],
    ['hold 1', 'kill 1'],
  ]);
  expect(core.of('start-locker').at(-1)?.witness).toBe('holding');
});

test('exit 0 before asking is a failure only once the cover is up and nothing of the run is left', () => {
  const core = new Core().request().exit('success');
  expect(core.state.lastFailure).toBeNull();
  expect(core.pass('cover').confirm().starts).toEqual(['swaylock', 'cover', 'swaylock']);

  const backgrounded = covered(new Core().request().exit('success', { alone: false }));
  expect([backgrounded.starts, backgrounded.timerMs('locker')]).toEqual([['swaylock', 'cover'], 10_000]);
});

test('what a failed script left behind gets a second to ask', () => {
  const core = new Core().request().exit('failed', { alone: false });
  expect([core.starts, core.timerMs('locker')]).toEqual([['swaylock'], 1000]);
  expect(core.confirm().phase).toBe('locked');
});

test('a cover that cannot start does not keep the locker from it', () => {
  expect(new Core({ cover_delay_ms: 0 }).request().end('failed').confirm().phase).toBe('locked');
});

test('sleep goes on behind the cover well before logind stops waiting, and the hand-over waits for the wake', () => {
  for (const delayMs of [1000, 5000, 30_000]) {
    const core = new Core().send({ type: 'sleep', delayMs });
    const coverAt =
      (core.timerMs('urgent') ?? Number.NaN) + (core.pass('urgent').timerMs('sleep-cover') ?? Number.NaN);
    expect(coverAt).toBeLessThanOrEqual(delayMs * 0.8);
    expect(core.pass('sleep-cover').confirm().wants.sleepInhibitor).toBe(true);
    expect(core.pass('settle').wants.sleepInhibitor).toBe(false);
    expect(core.hear('held', 1).orders).toEqual(['hold 1']);
    expect(core.send({ type: 'wake' }).orders).toEqual(['hold 1', 'kill 2', 'release 1']);
  }
});

test('until then sleep waits for the locker itself', () => {
  expect(new Core().send(SLEEP).pass('cover').confirm().pass('settle').wants.sleepInhibitor).toBe(true);
});

describe('without a witness', () => {
  const unwitnessed = (settings = {}) => {
    const core = new Core(settings).request();
    for (let tries = 0; tries < 3; tries++) core.end('witness-lost');
    return core;
  };

  test('the plain locker runs in place of the script, as the first locker still', () => {
    const start = unwitnessed({ backend_command: 'lock.sh' }).of('start-locker').at(-1);
    expect(start).toMatchObject({ locker: 'swaylock', plain: true, witness: 'none', reason: 'request' });
  });

  test('once a probe has confirmed it, no deadline is left that could end it', () => {
    const core = unwitnessed();
    expect(core.timerMs('locker')).toBeDefined();
    core.pass('cover').end('refused').pass('settle', 'young');
    expect([core.phase, core.wants.timers]).toEqual(['locked', []]);
  });

  test('a refused probe confirms it, and its exit code decides', () => {
    const prompt = () => unwitnessed().pass('cover').end('refused');
    expect(prompt().phase).toBe('locked');
    expect(prompt().exit('success', { run: 4 }).phase).toBe('unlocked');
    expect(prompt().exit('killed', { run: 4 }).phase).toBe('retrying');
  });

  test('the shield unlocks in the place of a locker that cannot be told to', () => {
    const core = unwitnessed({ allow_unlock: true }).pass('cover').end('refused').send({ type: 'unlock' });
    expect(core.pass('unlocking').confirm().end('unlocked').phase).toBe('unlocked');
  });
});

describe('where no locker can follow the shield', () => {
  const WITHOUT_SOCKET = { ...TRAITS.hyprland, takeover: 'when-enabled' } as const;
  const hyprland = (traits = {}) =>
    new Core({ on_unlock: 'x' }, { traits: { ...WITHOUT_SOCKET, ...traits } });
  const report = (locked: boolean) => ({ type: 'reported', locked }) as const;

  test('there is no cover, and every locker is tried before the shield, which then stays', () => {
    const core = hyprland().request().pass('cover');
    for (let tries = 0; tries < 4; tries++) core.exit('failed');
    expect(core.confirm().hear('poked').starts).toEqual([
      'swaylock',
      'swaylock',
      'gtklock',
      'gtklock',
      'shield',
    ]);
  });

  test("a locker without a witness is confirmed by the compositor's report", () => {
    const core = hyprland({ allowsWitness: false }).request().pass('cover');
    expect(core.phase).toBe('starting');
    expect([core.send(report(true)).phase, core.starts]).toEqual(['locked', ['swaylock']]);
    expect(core.exit('success').wants.lockedHint).toBe(true);
    expect([core.send(report(false)).phase, core.commands]).toEqual(['unlocked', ['on_unlock']]);
  });

  test.for(['sleep-cover', 'locker'] as const)(
    'the %s deadline spares a run whose lock is reported',
    (timer) => {
      const core = hyprland().send(SLEEP, report(true)).pass('urgent', timer);
      expect([core.phase, core.orders]).toEqual(['locked', []]);
    },
  );

  test('a shield that an upgrade has left without a keeper stays, and obeys Unlock', () => {
    const events = [
      { type: 'locked', run: 1 },
      { type: 'ended', run: 1, ending: 'keeper-lost', detail: '' },
    ];
    const runs = [{ run: 1, program: 'shield', label: '', witnessed: false, events }];
    const core = new Core({}, { traits: WITHOUT_SOCKET, backends: ['gdm'], reportedLocked: true });
    core.send({ type: 'started', saved: null, runs }, { type: 'unlock' }, report(false));
    expect([core.phase, core.starts, core.orders]).toEqual(['unlocked', [], ['unlock 1']]);
  });

  test('a request looks for a prompt that has lost its keeper', () => {
    const core = hyprland().lock().send(report(true)).end('keeper-lost').request().pass('settle');
    expect([core.of('look-for').length, core.end('crashed').starts]).toEqual([1, ['swaylock', 'swaylock']]);
  });

  test('a prompt that has lost its keeper is left alone, and ends with the report', () => {
    const core = hyprland().lock().send(report(true)).end('keeper-lost');
    expect([core.phase, core.orders]).toEqual(['locked', []]);
    expect([core.send(report(false)).phase, core.commands]).toEqual(['unlocked', ['on_unlock']]);
  });
});

test('a locker that hangs through a sleep gives way to the fallback, or else gets another try', () => {
  const afterSleep = (core: Core) =>
    core
      .send(SLEEP)
      .pass('urgent', 'sleep-cover')
      .confirm()
      .pass('settle')
      .send({ type: 'wake' })
      .pass('locker');
  expect(afterSleep(new Core()).starts.at(-1)).toBe('gtklock');
  expect(afterSleep(new Core({}, { backends: ['swaylock'] })).starts.at(-1)).toBe('swaylock');
});

test("somebody else's lock is probed on waking, without another run of the script", () => {
  const core = new Core().send(SLEEP).exit('success').pass('cover').end('refused').send({ type: 'wake' });
  expect([core.end('refused').phase, core.starts]).toEqual(['foreign', ['swaylock', 'cover', 'cover']]);
});
