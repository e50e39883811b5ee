// What test/model leaves out: counts, back-off, hooks and wording.
import { expect, test } from 'vitest';
import { shieldText } from '../../../src/core/shield-text.ts';
import { Core } from './drive.ts';

const timerMs = (core: Core, name: string) => core.wants.timers.find((timer) => timer.name === name)?.ms;

test('a killed locker is restarted at once, then with growing pauses, and is never given up', () => {
  const core = new Core({ on_lock: 'x' }).lock().exit('killed');
  expect(core.starts).toEqual(['swaylock', 'swaylock']);
  const pauses = Array.from({ length: 200 }, () => {
    const ms = timerMs(core.confirm().exit('killed'), 'retry') ?? Number.NaN;
    expect(core.wants.lockedHint).toBe(true);
    core.pass('retry');
    return ms;
  });
  expect(pauses).toEqual(pauses.toSorted((a, b) => a - b));
  expect([pauses[0], pauses.at(-1)]).toEqual([10, 1000]);
  expect(new Set(core.starts)).toEqual(new Set(['swaylock']));
  expect(core.commands).toEqual(['on_lock']);
});

test.for(['error', 'crashed'] as const)(
  'a locker that ends in %s at every password is given up',
  (outcome) => {
    const core = new Core().lock();
    for (let tries = 0; tries < 4; tries++) core.pass('young').exit(outcome).confirm();
    expect(core.starts.at(-1)).toBe('gtklock');
  },
);

test.for([
  ['auto', [false, false, true, true]],
  ['none', [false, false]],
] as const)('with fallback = %s, the tries without backend_args are %j', ([fallback, bare]) => {
  const core = new Core({ backend_args: '--typo', fallback }, { backends: ['swaylock'] }).send({
    type: 'lock',
  });
  for (const _ of bare) core.exit('error').confirm().pass('retry');
  expect(core.effects.flatMap((effect) => (effect.type === 'start-locker' ? effect.bare : []))).toEqual(bare);
  expect(core.phase).toBe('shielded');
});

test('a sleep job that hangs lets the owner in after a while, and its end still locks', () => {
  const core = new Core().send({ type: 'sleep', delayMs: 5000 }).confirm().pass('settle');
  expect(core.exit('clean').confirm().phase).toBe('locked');
  expect(core.pass('overdue').exit('clean').phase).toBe('unlocked');
  expect(core.send({ type: 'wake' }).phase).toBe('starting');
});

test('each locker gets two tries behind the shield, and the next lock starts with the first again', () => {
  const core = new Core().send({ type: 'lock' });
  for (let tries = 0; tries < 4; tries++) core.exit('error').confirm().pass('retry');
  expect(core.starts.filter((name) => name !== 'shield')).toEqual([
    'swaylock',
    'swaylock',
    'gtklock',
    'gtklock',
  ]);
  expect([core.phase, timerMs(core, 'retry')]).toEqual(['shielded', undefined]);
  core.send({ type: 'unlock' }).exit('clean').send({ type: 'lock' });
  expect(core.starts.at(-1)).toBe('swaylock');
});

test('a new daemon leaves a shield alone that had the last word, so that its Unlock is obeyed', () => {
  const first = new Core().send({ type: 'lock' });
  for (let tries = 0; tries < 4; tries++) first.exit('error').confirm().pass('retry');
  const runs = [{ run: first.state.lastRun, program: 'shield', confirmed: true, outcome: null } as const];
  const next = new Core().send({ type: 'started', memo: first.wants.memo, runs });
  expect(next.pass('retry').send({ type: 'unlock' }).phase).toBe('unlocking');
});

test('a flood of requests starts one locker and one probe at a time', () => {
  const flood = Array.from({ length: 1000 }, () => ({ type: 'lock' }) as const);
  const core = new Core().send(...flood).confirm();
  expect(core.send(...flood).starts).toEqual(['swaylock', 'shield']);
});

test('the shield steps in well before logind stops waiting', () => {
  for (const delayMs of [1000, 5000, 30_000]) {
    const core = new Core().send({ type: 'sleep', delayMs });
    const shieldAt =
      (timerMs(core, 'urgent') ?? Number.NaN) + (timerMs(core.pass('urgent'), 'locker') ?? Number.NaN);
    expect(shieldAt).toBeLessThanOrEqual(delayMs * 0.8);
    expect(core.pass('locker').confirm().wants.sleepInhibitor).toBe(true);
    expect(core.pass('settle').wants.sleepInhibitor).toBe(false);
  }
});

test('after an unconfirmed sleep the owner is told once the desktop is back', () => {
  const told = () => core.effects.filter(({ type }) => type === 'notify').length;
  const core = new Core().send({ type: 'sleep', delayMs: 5000 }).pass('deadline').send({ type: 'wake' });
  core.confirm().exit('refused');
  expect(told()).toBe(0);
  core.send({ type: 'exited', run: 1, outcome: 'clean', detail: '' });
  expect([core.phase, told()]).toEqual(['unlocked', 1]);
});

test('on Hyprland as it comes, every locker is tried before the shield, which then stays', () => {
  const core = new Core({}, { notifier: 'unlocked' }).send({ type: 'lock' });
  for (let tries = 0; tries < 4; tries++) core.exit('error').pass('retry');
  core.confirm().send({ type: 'poked', run: core.state.lastRun });
  expect(core.starts).toEqual(['swaylock', 'swaylock', 'gtklock', 'gtklock', 'shield']);
});

test('the shield never sends the owner to the terminal that is locked', () => {
  const keys = (vt: number) => shieldText('retries', null, { id: '2', vt }).join(' ').match(/F\d/g);
  expect([keys(1), keys(6), keys(0)]).toEqual([['F6', 'F1'], ['F3', 'F6'], ['F6']]);
});
