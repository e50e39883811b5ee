// What test/model leaves out: counts, back-off, hooks and wording.
import { expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import { shieldText } from '../../../src/core/lock/shield-text.ts';
import { Core, SLEEP } from './drive.ts';

function withEveryLockerBroken(core = new Core()): Core {
  core.request();
  for (let tries = 0; tries < 4; tries++) core.exit('failed');
  return core.confirm();
}

test('a killed locker is restarted at once, then with growing pauses, and is never given up', () => {
  const core = new Core({ on_lock: 'x' }).lock().end('killed');
  expect(core.starts).toEqual(['swaylock', 'swaylock']);
  const pauses = Array.from({ length: 200 }, () => {
    const ms = core.confirm().end('killed').timerMs('retry') ?? Number.NaN;
    expect(core.wants.lockedHint).toBe(true);
    core.pass('retry');
    return ms;
  });
  expect(pauses).toEqual(pauses.toSorted((a, b) => a - b));
  expect([pauses[0], pauses.at(-1)]).toEqual([10, 1000]);
  expect(new Set(core.starts)).toEqual(new Set(['swaylock']));
  expect(core.commands).toEqual(['on_lock']);
});

test.for(['failed', 'crashed'] as const)('a locker that has %s at every password is given up', (ending) => {
  const core = new Core().lock();
  for (let tries = 0; tries < 4; tries++) core.pass('young').end(ending).confirm();
  expect(core.starts).toEqual([...Array(4).fill('swaylock'), 'gtklock']);
});

test.for(['success', 'failed', 'killed'] as const)(
  'a witnessed prompt outlives a script that ends in %s',
  (status) => {
    const core = new Core({ on_unlock: 'x' }).lock().exit(status, { alone: false });
    expect([core.phase, core.orders]).toEqual(['locked', []]);
    expect([core.end('unlocked').phase, core.orders, core.commands]).toEqual(['unlocked', [], ['on_unlock']]);
  },
);

test.for([
  ['auto', [false, false, true, true]],
  ['none', [false, false]],
] as const)('with fallback = %s, the tries without backend_args are %j', ([fallback, plain]) => {
  const core = new Core({ backend_args: '--typo', fallback }, { backends: ['swaylock'] }).request();
  for (const _ of plain) core.exit('failed');
  expect(core.of('start-locker').map((start) => start.plain)).toEqual(plain);
  expect(core.confirm().phase).toBe('shielded');
});

test('a failure names the script, and its own words', () => {
  const core = new Core({ backend_command: '~/bin/lock.sh' }).request().exit('failed');
  expect(core.state.lastFailure).toBe('it failed before it had locked: oops');
  expect(core.pass('locker').state.lastFailure).toBe('lock.sh did not lock in time');
  expect(core.of('start-locker').map(({ label }) => label)).toEqual(['lock.sh', 'lock.sh', 'swaylock']);
});

test.for([
  ['auto', ['swaylock', 'builtin']],
  ['builtin', ['builtin', 'swaylock']],
] as const)('with fallback = %s, a failing script is followed by %j', ([fallback, labels]) => {
  const core = new Core(
    { backend_command: 'lock.sh', fallback },
    { backends: ['swaylock', 'builtin'] },
  ).request();
  for (let failures = 0; failures < 6; failures++) core.exit('failed');
  expect([...new Set(core.of('start-locker').map(({ label }) => label))]).toEqual(['lock.sh', ...labels]);
});

test('only the first locker of a lock gets its reason, also behind the cover', () => {
  for (const cover_delay_ms of [1000, 0]) {
    const core = new Core({ idle_lock_timeout: 5, cover_delay_ms }).idleFor(5);
    if (cover_delay_ms === 0) core.confirm();
    core.confirm().end('killed').confirm();
    expect(core.of('start-locker').map(({ reason }) => reason)).toEqual(['idle', 'recovered']);
  }
});

test('a sleep job that hangs lets the owner in after a while, and its end still locks', () => {
  const core = new Core().send(SLEEP).confirm().pass('settle');
  expect(core.end('unlocked').confirm().phase).toBe('locked');
  expect(core.pass('overdue').end('unlocked').phase).toBe('unlocked');
  expect(core.send({ type: 'wake' }).phase).toBe('starting');
});

test('each locker gets two tries, and the next lock starts with the first again', () => {
  const core = withEveryLockerBroken();
  expect(core.starts).toEqual(['swaylock', 'swaylock', 'gtklock', 'gtklock', 'shield']);
  expect([core.phase, core.timerMs('retry')]).toEqual(['shielded', undefined]);
  core.send({ type: 'unlock' }).end('unlocked').request();
  expect(core.starts.at(-1)).toBe('swaylock');
});

test('a new daemon leaves a shield alone that had the last word, so that its Unlock is obeyed', () => {
  const first = withEveryLockerBroken();
  const run = first.state.lastRun;
  const runs = [{ run, program: 'shield', label: '', witnessed: false, events: [{ type: 'locked', run }] }];
  const next = new Core().send({ type: 'started', saved: first.wants.saved, runs });
  expect(next.pass('settle').send({ type: 'unlock' }).phase).toBe('unlocking');
});

test('a flood of requests starts one locker, and each request during the prompt is checked anew', () => {
  const flood = Array.from({ length: 1000 }, () => ({ type: 'lock' }) as const);
  const core = new Core().send(...flood).confirm();
  expect([core.request().request().starts, core.orders]).toEqual([['swaylock'], Array(3).fill('check 1')]);
});

test('sleep waits for the picture on every output, and then for the settle time', () => {
  const core = new Core().send(SLEEP).hear('locked');
  const waiting = () => [core.wants.sleepInhibitor, core.timerMs('settle') !== undefined];
  expect(waiting()).toEqual([true, false]);
  core.send({ type: 'drawn', run: 1, everywhere: false });
  expect(waiting()).toEqual([true, false]);
  core.send({ type: 'drawn', run: 1, everywhere: true });
  expect(waiting()).toEqual([true, true]);
  expect(core.pass('settle').wants.sleepInhibitor).toBe(false);
});

test('a locker that draws nothing is given up, and one that leaves an output blank is not', () => {
  expect(new Core().request().hear('locked').pass('locker').starts).toEqual(['swaylock', 'gtklock']);
  const partial = new Core().request().hear('locked').send({ type: 'drawn', run: 1, everywhere: false });
  expect([partial.pass('locker').phase, partial.starts]).toEqual(['locked', ['swaylock']]);
});

test.for([
  ['sway', 250],
  ['niri', 1500],
] as const)('on %s, refusals right after a run of ours are tried again for %i ms', ([name, ms]) => {
  const core = new Core({}, { traits: TRAITS[name] }).request().hear('asked').end('crashed');
  let waitedMs = 0;
  while (core.end('refused').phase !== 'foreign') {
    waitedMs += core.timerMs('retry');
    core.pass('retry');
  }
  expect(waitedMs).toBe(ms);
});

test('while the desktop shows, what cannot be started is tried again at least once a second', () => {
  const pauses = (core: Core) =>
    Array.from({ length: 20 }, () => {
      while (core.timerMs('retry') === undefined) core.end('keeper-lost');
      const ms = core.timerMs('retry');
      core.pass('retry');
      return ms;
    });
  expect(Math.max(...pauses(new Core().request()))).toBeLessThan(1000);
  expect(Math.max(...pauses(new Core().lock()))).toBe(30_000);
});

test('a permitted Unlock goes to the witness when the locker ignores its signal', () => {
  const core = new Core({ allow_unlock: true }).lock().send({ type: 'unlock' }).pass('unlocking');
  expect(core.effects.at(-1)).toEqual({ type: 'tell-witness', run: 1, order: 'unlock' });
});

test('the shield never sends the owner to the terminal that is locked', () => {
  const keys = (vt: number) =>
    shieldText({ key: 'retries', mayLeave: true, failure: null }, { id: '2', vt }).join(' ').match(/F\d/g);
  expect([keys(1), keys(6), keys(0)]).toEqual([['F6', 'F1'], ['F3', 'F6'], ['F6']]);
});

test.for([
  [{ lock_at_start: true }, true, 'start'],
  [{ lock_at_start: true }, false, undefined],
  [{ lock_on_inactive: true }, true, 'inactive'],
] as const)(
  'a restart in the background with %o, under a new file: %s, locks for %s',
  ([settings, hasNewConfig, reason]) => {
    const core = new Core({ lock_on_inactive: false }, { active: false });
    core.state.world.settings = { ...core.state.world.settings, ...settings };
    core.send({ type: 'started', saved: core.wants.saved, runs: [], hasNewConfig });
    expect(core.wants.saved.lock?.reason).toBe(reason);
  },
);

test('the built-in prompt keeps its witness longer than other lockers, and needs no rights for it', () => {
  const traits = { ...TRAITS.sway, allowsWitness: false };
  const core = new Core({}, { backends: ['builtin'], traits }).request();
  for (let tries = 0; tries < 4; tries++) core.end('witness-lost');
  expect(core.of('start-locker').map(({ witness }) => witness)).toEqual([
    ...Array(4).fill('passing'),
    'none',
  ]);
  expect(core.hear('locked').phase).toBe('locked');
});

const sleepLine = (core: Core) => core.of('log').find(({ entry }) => entry?.event === 'sleep')?.message;

test('without the lock protocol nothing is tried, and the lock comes when the protocol does', () => {
  const core = new Core({ cover_delay_ms: 0 }, { canLock: false }).request().request();
  expect([core.starts, core.wants.timers]).toEqual([[], []]);
  expect([sleepLine(core.send(SLEEP)), core.wants.sleepInhibitor]).toEqual([
    'Sleeping with the screen NOT locked',
    false,
  ]);
  expect(core.send({ type: 'wake' }, { type: 'lockable', canLock: true }).starts).toEqual(['cover']);
});

test('a locker that is starting when the lock protocol goes is not blamed', () => {
  const core = new Core().request().send({ type: 'lockable', canLock: false });
  expect([core.orders, core.wants.timers, core.state.lastFailure]).toEqual([['kill 1'], [], null]);
});

test('a sleep is logged as locked only with proof', () => {
  const unconfirmed = 'Sleeping without confirmation that the screen is still locked';
  expect(sleepLine(new Core().lock().send(SLEEP).hear('checked'))).toBe('Sleeping with the screen locked');
  expect(sleepLine(new Core().send(SLEEP).pass('cover').confirm().pass('deadline'))).toBe(
    'Sleeping with the screen locked',
  );
  expect(sleepLine(new Core().lock().send(SLEEP).pass('deadline'))).toBe(unconfirmed);
  expect(sleepLine(new Core().lock().end('crashed').send(SLEEP).pass('deadline'))).toBe(unconfirmed);
});
