// logind's Lock, and LockedHint.

import { expect, test, waitFor } from '../../bed/fixture.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { ask, expectNothingLocked, imitateLogind, SWAYLOCK, whileCompositorHangs } from './support.ts';

test.for([
  ['swaylock', 'sway'],
  ['gtklock', 'sway'],
  ['swaylock', 'labwc'],
  ['gtklock', 'labwc'],
] as const)('%s on %s: lock, crash, password, sleep, password', async ([backend, compositor], { start }) => {
  const desktop = await start({ compositor });
  await desktop.power.setDeadline();
  await desktop.daemon.start({ backend, fallback: 'none' });
  expect(await desktop.lockedHint()).toBe(false);

  const vigil = await Vigil.overLock(desktop);
  const first = await nextPrompt(desktop, backend);
  await desktop.kill(first, 'SEGV');
  await nextPrompt(desktop, backend, first);
  await vigil.endWithPassword();

  expect((await desktop.power.suspend()).screen).not.toMatch(/desktop|off/);
  const afterSleep = await Vigil.whileLocked(desktop);
  await nextPrompt(desktop, backend);
  await afterSleep.endWithPassword();
});

test('a wrong password leaves the screen locked', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  const failures = `journalctl -q --since=@${Date.now() / 1000} --grep='swaylock:auth.*failure'`;
  await desktop.typePassword('wrong');
  await waitFor('PAM to refuse', () => desktop.root(failures));
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.end();
});

test('many requests give one locker, and one password ends them all', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock');
  await desktop.daemon.start(SWAYLOCK);
  const burst = `for n in $(seq 15); do loginctl lock-session ${desktop.sessionId} & done; wait`;
  await desktop.root(burst);
  await desktop.waitForLock();
  await desktop.root(burst);
  // It returns once the daemon has dealt with every request.
  await desktop.user('screenlockctl lock --wait');
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(1);
  await desktop.unlock();
  await expectOpen(desktop);
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(1);
});

test('a Lock for another session, or from anyone but logind, is ignored', async ({ desktop }) => {
  const other = await desktop.addSession();
  await desktop.activate();
  await desktop.daemon.start(SWAYLOCK);
  await ask(desktop, 'lock', other);
  await imitateLogind(desktop, 'Lock');
  await expectNothingLocked(desktop);
  expect(await desktop.sessionProperty('LockedHint', other)).toBe('no');
});

test('LockedHint waits for the compositor, not for the locker to start', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  await whileCompositorHangs(desktop, async () => {
    await ask(desktop, 'lock');
    await desktop.lockers.only('swaylock');
    expect((await desktop.daemon.status()).state).toBe('starting');
    expect(await desktop.lockedHint()).toBe(false);
  });
  await desktop.waitForLock();
});
