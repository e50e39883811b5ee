// The session bus starts with its first client, and the user manager joins it only afterwards.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { keeperScope } from '../support/daemon-faults.ts';
import { SWAYLOCK } from './support.ts';

/** Stops the bus, and widens the moment in which the next one runs without the manager. */
async function coolBus(desktop: Desktop): Promise<void> {
  await desktop.write('.config/systemd/user/dbus.service.d/late.conf', '[Service]\nExecStartPost=sleep 1\n');
  await desktop.user('systemctl --user daemon-reload && systemctl --user stop dbus.service');
}

test('as the first client of the bus, install finds the user manager', async ({ desktop }) => {
  await coolBus(desktop);
  expect(await desktop.user('screenlockctl install --no-wayfire')).toMatch(/No problems found\.$/);
});

test('as the first client of the bus, the daemon still leaves a prompt behind', async ({ desktop }) => {
  await coolBus(desktop);
  await desktop.daemon.start(SWAYLOCK);
  await keeperScope(desktop);
  await desktop.lock();
  await desktop.daemon.stop();
  await desktop.waitForScreen('prompt');
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
});

test('on a bus that the manager never joins, install says so', async ({ desktop }) => {
  const { code, stderr } = await desktop.run('dbus-run-session screenlockctl install --no-wayfire');
  expect([code, stderr]).toEqual([1, expect.stringContaining('cannot reach your systemd user manager')]);
});
