// logind's Unlock.
import { expect, test } from '../../bed/fixture.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { ask, imitateLogind, SWAYLOCK } from './support.ts';

test.for(['swaylock', 'gtklock'])('with allow_unlock, Unlock ends %s', async (backend, { desktop }) => {
  await desktop.daemon.start({ backend, allow_unlock: true });
  await desktop.lock();
  await nextPrompt(desktop, backend);
  await ask(desktop, 'unlock');
  await expectOpen(desktop);
});

test('allow_unlock applies at once, also to a gtklock that was started without it', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'gtklock' });
  await desktop.lock();
  await desktop.daemon.configure({ backend: 'gtklock', allow_unlock: true });
  await desktop.daemon.waitForLog(/changed: allow_unlock/);
  await ask(desktop, 'unlock');
  await expectOpen(desktop);
});

test('without allow_unlock, Unlock is refused and the log says why', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await ask(desktop, 'unlock');
  await desktop.daemon.waitForLog(/Ignoring Unlock: allow_unlock is off/);
  await vigil.endWithPassword();
});

test('waylock cannot be unlocked, and the log says so', async ({ desktop }) => {
  await desktop.lockers.addWaylock();
  await desktop.daemon.start({ backend: 'waylock', allow_unlock: true });
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'waylock');
  await ask(desktop, 'unlock');
  await desktop.daemon.waitForLog(/Ignoring Unlock: waylock cannot be unlocked/);
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.endWithPassword();
});

test('an Unlock for another session, or from anyone but logind, is ignored', async ({ desktop }) => {
  const other = await desktop.addSession();
  await desktop.activate();
  await desktop.daemon.start({ ...SWAYLOCK, allow_unlock: true });
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await ask(desktop, 'unlock', other);
  await imitateLogind(desktop, 'Unlock');
  // Signals arrive in order, so the daemon has seen those when it lets this sleep go.
  await desktop.power.suspend();
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.end();

  await desktop.power.waitForInhibitor();
  await ask(desktop, 'unlock');
  await expectOpen(desktop);
});
