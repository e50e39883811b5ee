// Finding the logind session.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { ask, expectNothingLocked, SWAYLOCK } from './support.ts';

async function expectGuarded(desktop: Desktop): Promise<void> {
  expect((await desktop.daemon.status()).session).toBe(desktop.sessionId);
  await desktop.lock();
}

/** Logs out, but leaves a process behind that keeps the session closing. Gives its id. */
async function leaveClosing(desktop: Desktop): Promise<string> {
  const id = desktop.sessionId;
  await desktop.user('setsid --fork sleep infinity >/dev/null 2>&1');
  await desktop.logout();
  await waitFor(
    'the session to be closing',
    async () => (await desktop.sessionProperty('State')) === 'closing',
  );
  return id;
}

test('a user service without XDG_SESSION_ID finds a session such as c1', async ({ desktop }) => {
  expect(desktop.sessionId).toMatch(/^c\d+$/);
  expect(await desktop.user('systemctl --user show-environment')).not.toContain('XDG_SESSION_ID');
  await desktop.daemon.start(SWAYLOCK);
  await expectGuarded(desktop);
});

test('session 2 is found, and then session 15 although XDG_SESSION_ID names the closing 2', async ({
  start,
}) => {
  const desktop = await start({ sessionId: 2 });
  expect(desktop.sessionId).toBe('2');
  await desktop.user('systemctl --user import-environment XDG_SESSION_ID');
  await desktop.daemon.start({ backend: 'gtklock' });
  await expectGuarded(desktop);
  await desktop.unlock();
  await desktop.daemon.stop();

  await leaveClosing(desktop);
  await desktop.login({ sessionId: 15 });
  expect(desktop.sessionId).toBe('15');
  expect(await desktop.user('systemctl --user show-environment')).toMatch(/^XDG_SESSION_ID=2$/m);
  await desktop.daemon.start(SWAYLOCK);
  await expectGuarded(desktop);
  expect(await desktop.sessionProperty('State', '2')).toBe('closing');
});

test('a desktop started from a TTY login is found beside another text session', async ({ start }) => {
  const desktop = await start({ sessionType: 'tty' });
  await desktop.activate(await desktop.addSession());
  expect(await desktop.sessionProperty('Type')).toBe('tty');
  await desktop.daemon.start(SWAYLOCK, { service: 'Environment=XDG_SESSION_ID=999' });
  await desktop.activate();
  await expectGuarded(desktop);
  await desktop.unlock();
});

test('a compositor that is itself a user service, and so in no session, gets the open one', async ({
  desktop,
}) => {
  const stale = await leaveClosing(desktop);
  await desktop.user(`systemctl --user set-environment XDG_SESSION_ID=${stale}`, { as: 'ssh' });
  const launcher = `#!/bin/sh
echo $XDG_SESSION_ID >/run/bed/real-session
exec systemd-run --user --wait -E WLR_BACKENDS -E WLR_RENDERER -E WLR_LIBINPUT_NO_DEVICES /usr/bin/sway\n`;
  await desktop.write('/usr/local/sbin/sway', launcher, '755');
  await desktop.login({ sessionType: 'tty' });
  expect(desktop.sessionId).toBe(stale);
  desktop.env.XDG_SESSION_ID = await desktop.read('/run/bed/real-session');
  await desktop.daemon.start(SWAYLOCK);
  await expectGuarded(desktop);
});

test('-i names the session to listen to', async ({ desktop }) => {
  const other = await desktop.addSession();
  const own = desktop.sessionId;
  await desktop.activate(other);
  await desktop.daemon.start(SWAYLOCK, { args: `-i ${other}` });
  await ask(desktop, 'lock', own);
  desktop.env.XDG_SESSION_ID = other;
  await expectNothingLocked(desktop);
  await desktop.unlock();
  await expectGuarded(desktop);
  expect(await desktop.sessionProperty('LockedHint', own)).toBe('no');
});

test('-i with a session that does not exist says so', async ({ desktop }) => {
  const job = await desktop.daemon.spawn('-i nonesuch');
  await job.waitForOutput(/(warn|error).*nonesuch/);
});
