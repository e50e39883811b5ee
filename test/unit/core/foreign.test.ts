// Locks that others hold.
import { describe, expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import type { LockOwner } from '../../../src/core/events.ts';
import { Core } from './drive.ts';

const HOOKS = { on_lock: 'x', on_unlock: 'y' };
const LOCKER: LockOwner = { name: 'swaylock', kind: 'locker' };
const SHELL: LockOwner = { name: 'qs', kind: 'shell' };

const found = (core: Core, owner: LockOwner | null) =>
  core.send({ type: 'lock-owner-found', search: core.wants.lockOwnerSearch, owner });
const lost = (core: Core, how) =>
  core.send({ type: 'lock-owner-lost', search: core.wants.lockOwnerSearch, how });
const refusedBy = (owner: LockOwner | null) => found(new Core(HOOKS).request().end('refused'), owner);
const outside = (core: Core) => [core.phase, core.wants.lockedHint, core.commands];

describe('where nothing reports the lock', () => {
  test('a locker whose exit will be seen counts as a lock, once, through further requests', () => {
    const core = refusedBy(LOCKER).request();
    expect(core.wants.lockedHint).toBe(true);
    expect(outside(core.end('refused'))).toEqual(['foreign', true, ['on_lock']]);
    expect(outside(lost(core, 'success'))).toEqual(['unlocked', false, ['on_lock', 'on_unlock']]);
  });

  test('its crash brings a prompt of ours, for the same lock', () => {
    const core = lost(refusedBy(LOCKER), 'failure').pass('dead-owner');
    expect(core.of('start-locker').at(-1).reason).toBe('recovered');
    expect(outside(core.confirm())).toEqual(['locked', true, ['on_lock']]);
  });

  test('an end that the kernel does not explain is taken for an unlock, and a new prompt may be asked for', () => {
    const core = lost(refusedBy(LOCKER), 'unknown');
    expect([...outside(core), core.wants.timers]).toEqual(['unlocked', false, ['on_lock', 'on_unlock'], []]);
    expect(core.send({ type: 'restart-locker', backend: null }).confirm().phase).toBe('locked');
  });

  test('nothing is claimed for a silent shell', () => {
    const core = lost(refusedBy(SHELL), 'failure');
    expect([...outside(core), core.wants.timers]).toEqual(['foreign', false, [], []]);
    expect(core.request().confirm().phase).toBe('locked');
  });

  test("a shell's own hint counts, but never answers a request", () => {
    const hinted = () => found(new Core(HOOKS).send({ type: 'hinted', locked: true }), SHELL);
    expect(outside(hinted())).toEqual(['foreign', true, ['on_lock']]);
    expect(hinted().request().starts).toEqual(['swaylock']);
    expect(lost(hinted(), 'success').pass('dead-owner').starts).toEqual(['swaylock']);
    for (const end of [{ type: 'hinted', locked: false }, { type: 'unlock' }] as const)
      expect(outside(hinted().send(end))).toEqual(['unlocked', false, ['on_lock', 'on_unlock']]);
  });

  test("that hint outlasts the shell's own restart, and the daemon's", () => {
    const core = found(new Core(HOOKS).send({ type: 'hinted', locked: true }), SHELL);
    const { saved } = core.wants;
    lost(core, 'failure').pass('dead-owner').exit('success').pass('cover').end('refused');
    expect(outside(found(core, SHELL))).toEqual(['foreign', true, ['on_lock']]);
    expect(outside(found(new Core(HOOKS).send({ type: 'started', saved, runs: [] }), SHELL))).toEqual([
      'foreign',
      true,
      [],
    ]);
  });

  test('each refusal looks anew for the owner of a lock that did not count', () => {
    expect(outside(found(refusedBy(SHELL).request().end('refused'), LOCKER))).toEqual([
      'foreign',
      true,
      ['on_lock'],
    ]);
  });

  test('a shell that tells of its lock is not left waiting for the cover', () => {
    const core = new Core(HOOKS)
      .request()
      .exit('success')
      .send({ type: 'hinted', locked: true })
      .end('refused');
    expect(outside(core)).toEqual(['foreign', true, ['on_lock']]);
  });

  test('Unlock does not end the lock of a plain locker', () => {
    expect(refusedBy(LOCKER).send({ type: 'unlock' }).phase).toBe('foreign');
  });

  test('a locker that somebody starts counts once it has stayed, and leaves no trace if it has not', () => {
    const started = () => new Core(HOOKS).send({ type: 'locker-started' });
    expect(outside(started())).toEqual(['foreign', false, []]);
    expect(outside(found(started(), LOCKER))).toEqual(['foreign', true, ['on_lock']]);
    for (const other of [null, SHELL])
      expect(outside(found(started(), other))).toEqual(['unlocked', false, []]);
    expect(found(started().request().end('refused'), null).phase).toBe('foreign');
    expect(found(refusedBy(SHELL).send({ type: 'locker-started' }), LOCKER).wants.lockedHint).toBe(true);
  });

  test('a hint that another program has set is ours only once we have locked', () => {
    const core = new Core().send({ type: 'hinted', locked: true });
    expect(core.wants.hintOwner).toBe('other');
    expect(core.request().wants.hintOwner).toBe('other');
    expect(core.confirm().wants.hintOwner).toBe('us');
  });

  test('a broken first locker does not keep us asking for ever', () => {
    const core = new Core({}, { traits: TRAITS.niri }).request().exit('failed').exit('failed');
    expect(core.end('refused').phase).toBe('foreign');
  });
});

describe('on Hyprland', () => {
  const report = (locked: boolean) => ({ type: 'reported', locked }) as const;
  const heldBy = (owner: LockOwner | null, settings = {}) =>
    found(new Core({ ...HOOKS, ...settings }, { traits: TRAITS.hyprland }).send(report(true)), owner);

  test('a request leaves a living owner alone', () => {
    const core = heldBy(LOCKER).request().pass('settle');
    expect([...outside(core), core.starts]).toEqual(['foreign', true, ['on_lock'], []]);
  });

  test("an owner's end is an unlock only if the compositor says so", () => {
    expect(lost(heldBy(LOCKER), 'success').pass('dead-owner').hear('held').of('allow-takeover')).toHaveLength(
      1,
    );
    const opened = lost(heldBy(LOCKER), 'failure').send(report(false));
    expect([...outside(opened), opened.wants.timers]).toEqual([
      'unlocked',
      false,
      ['on_lock', 'on_unlock'],
      [],
    ]);
  });

  test('a request takes over from an unknown owner with a locker, and never with the shield', () => {
    const core = heldBy(null, { cover_delay_ms: 0 }).request().pass('cover');
    for (let tries = 0; tries < 4; tries++) core.exit('failed');
    expect([core.pass('settle').phase, core.starts]).toEqual([
      'foreign',
      ['swaylock', 'swaylock', 'gtklock', 'gtklock'],
    ]);
  });

  test.for(['custom', 'gdm'])('a dead lock goes to the fallback of %s', (backend) => {
    const world = { traits: TRAITS.hyprland, backends: [backend, 'builtin'] };
    const core = found(new Core({}, world).send(report(true)), SHELL);
    if (backend === 'custom') lost(core, 'failure').pass('dead-owner');
    else lost(core, 'doubt').request();
    expect(core.starts).toEqual(['builtin']);
  });

  test('input makes us look at a shell again', () => {
    expect(heldBy(SHELL).input().of('look-at-lock-owner')).toHaveLength(1);
    expect(heldBy(LOCKER).input().of('look-at-lock-owner')).toHaveLength(0);
  });

  test('a new daemon repairs a lock whose owner has gone meanwhile', () => {
    const { saved } = heldBy(LOCKER).wants;
    const core = new Core(HOOKS, { traits: TRAITS.hyprland, reportedLocked: true });
    core.effects = [];
    found(core.send({ type: 'started', saved, runs: [] }), null).pass('dead-owner');
    expect([core.starts, core.commands]).toEqual([['swaylock'], []]);
  });
});
