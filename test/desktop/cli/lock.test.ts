// screenlockctl lock while the daemon is slow or gone. Either the owner's locker or the built-in prompt may lock.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { classify, parsePpm } from '../../bed/screen.ts';
import { keeperPids, killDaemonForGood, waitForKeepersInhibitor } from '../support/daemon-faults.ts';
import { stall } from '../support/stall.ts';

const SSH = { as: 'ssh' } as const;
const NOT_RUNNING = expect.stringMatching(
  /^screenlockctl: .* is not running\. Start it with `systemctl .*\n$/,
);
const LOCK_AND_LOOK = "sh -c 'screenlockctl lock --wait && grim -t ppm -s 0.1 after.ppm'";

/** Gives the daemon's pid once the keeper listens to logind. */
async function startDaemon(desktop: Desktop): Promise<number> {
  await desktop.daemon.start({ backend: 'swaylock' });
  await waitForKeepersInhibitor(desktop);
  return desktop.daemon.pid();
}

async function typeOnePassword(desktop: Desktop): Promise<void> {
  await desktop.waitForScreen('prompt');
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
}

/** A daemon that answers has been through all that was queued for it, so a second lock would show. */
async function expectToStayOpen(desktop: Desktop): Promise<void> {
  await desktop.daemon.ready();
  await desktop.daemon.waitForState('unlocked');
  expect(await desktop.screen()).toBe('desktop');
}

async function screenAtReturn(desktop: Desktop): Promise<string> {
  return classify(parsePpm((await desktop.run('cat after.ppm')).bytes).rgb);
}

test('it locks while the daemon is stalled, and the end of the stall costs no second password', async ({
  desktop,
}) => {
  const thaw = await stall(desktop, await startDaemon(desktop));
  await desktop.user('screenlockctl lock', SSH);
  await typeOnePassword(desktop);
  await thaw();
  await expectToStayOpen(desktop);
});

test('it locks while the daemon is dead for good, also with lock_on_sleep off', async ({ desktop }) => {
  await startDaemon(desktop);
  await desktop.daemon.configure({ backend: 'swaylock', lock_on_sleep: false });
  await waitForKeepersInhibitor(desktop, 0);
  await desktop.daemon.writeUnit({ service: 'Restart=no' });
  await desktop.kill(await desktop.daemon.pid());
  await desktop.user('screenlockctl lock', SSH);
  await desktop.waitForScreen('prompt');
  await desktop.user('screenlockctl lock', SSH);
  await typeOnePassword(desktop);
  await desktop.daemon.start();
  await expectToStayOpen(desktop);
});

test('it locks while the session bus is stalled', async ({ desktop }) => {
  await startDaemon(desktop);
  const bus = await desktop.user('systemctl --user show --value -p MainPID dbus.service');
  const thaw = await stall(desktop, Number(bus));
  await desktop.user('screenlockctl lock', SSH);
  await typeOnePassword(desktop);
  await thaw();
  await expectToStayOpen(desktop);
});

test('it fails if the keeper takes no requests, or is gone too', async ({ desktop }) => {
  await startDaemon(desktop);
  await desktop.user('screenlockctl uninstall');
  expect(await desktop.run('screenlockctl lock')).toMatchObject({ code: 1, stderr: NOT_RUNNING });
  for (const keeper of await keeperPids(desktop)) await desktop.kill(keeper);
  expect(await desktop.run('screenlockctl lock --wait')).toMatchObject({ code: 1, stderr: NOT_RUNNING });
  expect(await desktop.screen()).toBe('desktop');
});

test('--wait outlasts a stalled daemon, and returns with the next', async ({ desktop }) => {
  const pid = await startDaemon(desktop);
  const thaw = await stall(desktop, pid);
  const waiting = await desktop.spawn(LOCK_AND_LOOK);
  await desktop.waitForScreen('prompt');
  // The keeper may have killed it already.
  await desktop.run(`kill -KILL ${pid}`);
  await thaw();
  expect(await waiting.wait(), await waiting.output()).toBe(0);
  expect(await screenAtReturn(desktop)).not.toBe('desktop');
  await typeOnePassword(desktop);
  await expectToStayOpen(desktop);
});

test('--wait carries on when the daemon dies during the call', async ({ desktop }) => {
  const pid = await startDaemon(desktop);
  const thaw = await stall(desktop, Number(await desktop.sessionProperty('Leader')));
  const waiting = await desktop.spawn(LOCK_AND_LOOK);
  await desktop.daemon.waitForState('starting');
  await desktop.kill(pid);
  await waitFor(
    'another daemon',
    () => desktop.daemon.pid(),
    (now) => now > 0 && now !== pid,
  );
  expect(await desktop.pids('grim')).toEqual([]);
  expect(await waiting.exitCode()).toBeNull();
  await thaw();
  expect(await waiting.wait(), await waiting.output()).toBe(0);
  expect(await screenAtReturn(desktop)).not.toBe('desktop');
  await typeOnePassword(desktop);
  await expectToStayOpen(desktop);
});

test('--wait fails, and locks no second time, if the owner unlocks before a daemon is back', async ({
  desktop,
}) => {
  await startDaemon(desktop);
  await killDaemonForGood(desktop);
  const waiting = await desktop.spawn('screenlockctl lock --wait', SSH);
  await typeOnePassword(desktop);
  await desktop.daemon.start();
  expect(await waiting.wait()).toBe(1);
  await expectToStayOpen(desktop);
});
