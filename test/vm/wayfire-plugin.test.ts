// Wayfire with our plugin, and nothing else that would start the service or bind a key.
import { WATCH_UNIT } from '../../src/common/product.ts';
import { HOME, USER } from '../bed/machine.ts';
import { expect, test, waitFor } from '../bed/vm-fixture.ts';
import { lockByKey, sleepAndWake, vmOf, waitForPrompt } from '../bed/vm-owner.ts';
import { editWayfireIni, loginToWayfire, placePlugin, WAYFIRE_INI } from '../bed/vm-wayfire.ts';
import { SURFACELESS_LOCKER, screenAfterSurfacelessDeath } from './support/surfaceless-locker.ts';
import { lockBySwitchAndUnlock } from './support/terminal-switch.ts';

test('the plugin starts the service, locks on Super+L, and keeps the desktop hidden', async ({
  start,
  annotate,
}) => {
  const desktop = await start({ login: false });
  const vm = vmOf(desktop);
  await placePlugin(desktop);
  await desktop.root(`loginctl enable-linger ${USER} && systemctl start user@1000`);
  // With Wayfire's development files out of sight, install keeps the library that is there.
  await desktop.user('screenlockctl install --wayfire', { as: 'ssh', env: { PKG_CONFIG_LIBDIR: '/none' } });
  // The watch on the sockets would start the service too.
  await desktop.user(`systemctl --user stop ${WATCH_UNIT}`, { as: 'ssh' });
  await desktop.daemon.stop();
  await desktop.user('systemctl --user set-environment WAYFIRE_SOCKET=/stale', { as: 'ssh' });
  await loginToWayfire(desktop, 'session-lock screenlock_integration');
  await desktop.root(`loginctl disable-linger ${USER}`);

  expect((await desktop.daemon.ready()).config_file).toBe(`${HOME}/${WAYFIRE_INI}`);
  expect((await desktop.run(`systemctl --user is-active ${WATCH_UNIT}`)).stdout).toBe('inactive\n');
  const handedOver = await desktop.user('systemctl --user show-environment');
  expect(handedOver).toContain(`WAYLAND_DISPLAY=${desktop.env.WAYLAND_DISPLAY}`);
  expect(handedOver).not.toContain('WAYFIRE_SOCKET');
  expect((await desktop.run('systemctl --user is-active graphical-session.target')).stdout).toBe(
    'inactive\n',
  );
  expect(desktop.env.WAYFIRE_PLUGIN_XML_PATH).toBe(`${HOME}/.local/share/wayfire/metadata`);
  await lockByKey(desktop);
  await desktop.unlock();

  await annotate('a switch of terminal');
  expect(await lockBySwitchAndUnlock(desktop)).not.toContain('desktop');

  await annotate('suspend');
  await desktop.power.waitForInhibitor();
  expect(await sleepAndWake(desktop, () => waitForPrompt(desktop))).not.toContain('desktop');

  await annotate('a killed locker');
  const replaced = await vm.film(async () => {
    const killed = await desktop.lockers.only();
    await desktop.kill(killed);
    await desktop.lockers.only('swaylock', killed);
    await vm.settle();
    await waitForPrompt(desktop);
  });
  expect(replaced).not.toContain('desktop');

  await annotate('replacements that die before their first surface');
  const shielded = await vm.film(async () => {
    expect(await screenAfterSurfacelessDeath(desktop)).toBe('black');
    await desktop.lockers.wrap('swaylock', `exec ${SURFACELESS_LOCKER}`);
    await desktop.daemon.restart();
    await desktop.daemon.waitForLog(/No locker is running/);
    await desktop.waitForScreen('shield');
    expect(await desktop.lockedHint()).toBe(true);
    await desktop.lockers.wrap('swaylock');
    await waitForPrompt(desktop);
  });
  expect(shielded).not.toContain('desktop');

  await annotate('unloading the plugin');
  const unloaded = await vm.film(async () => {
    // The socket shows that Wayfire has gone through the new list.
    await editWayfireIni(desktop, 'session-lock ipc');
    await waitFor('the IPC socket', () => desktop.root('grep wayfire-wayland /proc/net/unix'));
    await vm.settle();
  });
  expect(unloaded).toEqual(['prompt']);
  await desktop.unlock();
});

test('without a unit the plugin runs the daemon itself, and never waits for a command', async ({ start }) => {
  const desktop = await start({ login: false });
  await placePlugin(desktop);
  await loginToWayfire(desktop, 'session-lock screenlock_integration');
  await desktop.daemon.ready();

  const hangsOnce = '[ "$1" = lock-session ] && mkdir /run/bed/hung && exec sleep infinity';
  await desktop.write(
    '/usr/local/sbin/loginctl',
    `#!/bin/sh\n${hangsOnce}\nexec /usr/bin/loginctl "$@"`,
    '755',
  );
  await vmOf(desktop).settle();
  await vmOf(desktop).press('meta_l+l');
  await waitFor('the command to hang', () => desktop.root('ls -d /run/bed/hung'));
  await lockByKey(desktop);
  await desktop.unlock();
});

test('install makes a running stock Wayfire lock', async ({ start }) => {
  const desktop = await start({ login: false });
  await placePlugin(desktop);
  await loginToWayfire(desktop, '');
  const said = await desktop.user('screenlockctl install --wayfire', { env: { PKG_CONFIG_LIBDIR: '/none' } });
  expect(said).toMatch(/Enabled session-lock and screenlock_integration in .*No problems found/s);
  await lockByKey(desktop);
  await desktop.unlock();
});
