// A lock that comes while a locker's version is awaited.
import { describe, expect, test } from 'vitest';
import { Core } from './drive.ts';

const UNVETTED = { backends: ['gtklock', 'swaylock'], unvetted: ['gtklock', 'swaylock'] };
const waiting = (world = {}) => new Core({}, { ...UNVETTED, ...world }).send({ type: 'lock' });

test('the lock is remembered, and goes to the locker that the answers leave', () => {
  const core = waiting();
  expect([core.phase, core.wants.memo.lock?.reason]).toEqual(['starting', 'request']);
  core.send({ type: 'backends', backends: ['swaylock'], unvetted: ['swaylock'] });
  expect(core.starts).toEqual([]);
  core.send({ type: 'backends', backends: ['swaylock'], unvetted: [] });
  expect(core.starts).toEqual(['swaylock']);
});

test('lock_at_start waits as well', () => {
  const core = new Core({ lock_at_start: true }, UNVETTED);
  expect([core.phase, core.starts]).toEqual(['starting', []]);
});

test('the version of a fallback is not waited for', () => {
  expect(waiting({ unvetted: ['swaylock'] }).starts).toEqual(['gtklock']);
});

test('without an answer the locker starts after 1.5 s, and its replacement at once', () => {
  const core = waiting();
  expect(core.wants.timers).toEqual([{ name: 'vetting', key: '', ms: 1500 }]);
  core.pass('vetting').confirm().exit('killed');
  expect(core.starts).toEqual(['gtklock', 'gtklock']);
});

test('sleep neither waits nor lets a lock go on waiting', () => {
  const sleep = { type: 'sleep', delayMs: 5000 } as const;
  expect(new Core({}, UNVETTED).send(sleep).starts).toEqual(['gtklock']);
  expect(waiting().send(sleep).starts).toEqual(['gtklock']);
  expect(new Core({ lock_on_sleep: false }, UNVETTED).send({ type: 'lock' }, sleep).starts).toEqual([
    'gtklock',
  ]);
});

test('on Hyprland, a silent locker that had to wait is still taken to hold the screen', () => {
  const core = waiting({ notifier: 'unlocked' }).pass('vetting');
  core.send({ type: 'notifier', notifier: 'locked' }).pass('locker');
  expect([core.phase, core.starts]).toEqual(['locked', ['gtklock']]);
});

test('on Hyprland, a lock of somebody else that comes meanwhile is left alone', () => {
  const core = waiting({ notifier: 'unlocked' }).send({ type: 'notifier', notifier: 'locked' });
  core.pass('vetting', 'settle');
  expect([core.phase, core.starts]).toEqual(['foreign', []]);
});

describe('the shield', () => {
  const shielded = () =>
    new Core({}, { backends: [] })
      .lock()
      .send({ type: 'backends', ...UNVETTED })
      .pass('retry');

  test('stays, so the Unlock that it tells of works', () => {
    const core = shielded();
    expect(core.phase).toBe('shielded');
    expect(core.send({ type: 'unlock' }).exit('clean').phase).toBe('unlocked');
  });

  test('makes way when the answer does not come', () => {
    expect(shielded().pass('vetting', 'retry').starts).toEqual(['shield', 'gtklock']);
  });
});
