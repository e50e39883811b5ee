// Wayfire without our plugin, and with the plugin added to a running session.
import type { Desktop } from '../bed/desktop.ts';
import { DESKTOP_COLOUR, shareOf } from '../bed/screen.ts';
import { expect, test, waitFor } from '../bed/vm-fixture.ts';
import { lockByKey, sleepAndWake, vmOf, waitForPrompt } from '../bed/vm-owner.ts';
import { editWayfireIni, loginToWayfire, placePlugin, startByAutostartLine } from '../bed/vm-wayfire.ts';
import { holdPictures, letDraw } from '../desktop/support/late-drawing.ts';
import { screenAfterSurfacelessDeath } from './support/surfaceless-locker.ts';
import { lockBySwitchAndUnlock } from './support/terminal-switch.ts';

function waitForWallpaper(desktop: Desktop, what: string, fits: (share: number) => boolean) {
  return waitFor(what, async () => shareOf((await desktop.capture()).rgb, DESKTOP_COLOUR), fits);
}

/** Expo draws the workspaces with a border around them. */
async function waitForExpo(desktop: Desktop): Promise<void> {
  await waitForWallpaper(desktop, 'Expo', (share) => share < 0.95);
  await vmOf(desktop).settle();
}

test('Super+L locks through IPC, and locks once when the plugin joins in', async ({ start, annotate }) => {
  const desktop = await start({ login: false });
  const vm = vmOf(desktop);
  await loginToWayfire(desktop, '');
  await startByAutostartLine(desktop);
  await desktop.daemon.waitForLog(/add session-lock to `plugins`/);
  await waitForWallpaper(desktop, 'the notification of that', (share) => share < 0.95);
  // Only the plugins change, so the daemon must learn of the repair from Wayfire itself.
  await editWayfireIni(desktop, 'ipc command session-lock expo');
  await waitForWallpaper(desktop, 'the notification to be withdrawn', (share) => share > 0.99);
  // An emulated locker is slow, and without the plugin a hand-over from the cover shows the desktop.
  await editWayfireIni(desktop, 'ipc command session-lock expo', { cover_delay_ms: 10_000 });
  await desktop.daemon.waitForLog(/changed: cover_delay_ms/);
  await desktop.daemon.waitForLog(/The lock key <super> KEY_L is bound/);
  await vm.settle();

  await annotate('the key, while Expo holds the keyboard');
  await vm.press('meta_l+e');
  await waitForExpo(desktop);
  await lockByKey(desktop);
  await desktop.unlock();

  await annotate('a switch of terminal');
  expect(await lockBySwitchAndUnlock(desktop)).not.toContain('desktop');

  await annotate('suspend');
  await desktop.power.waitForInhibitor();
  const seen = await sleepAndWake(desktop, () => waitForPrompt(desktop));
  // Sleep waits 3 s for a locker. If an emulated one needs longer, its hand-over from the shield meets Wayfire's gap.
  const untilHandOver = seen.includes('shield') ? seen.slice(0, seen.indexOf('shield')) : seen;
  expect(untilHandOver).not.toContain('desktop');

  await annotate('a killed locker, and the shield');
  await desktop.lockers.wrap('swaylock', 'exit 1');
  await desktop.kill(await desktop.lockers.only());
  await desktop.daemon.waitForLog(/No locker is running/);
  await desktop.waitForScreen('shield');
  await desktop.lockers.wrap('swaylock');
  await waitForPrompt(desktop);

  await annotate("Wayfire 0.9's gap, which only the plugin closes");
  expect(await screenAfterSurfacelessDeath(desktop)).toBe('desktop');
  await desktop.daemon.restart();
  await desktop.daemon.waitForLog(/The lock key <super> KEY_L is bound/, 2);
  await waitForPrompt(desktop);
  await desktop.unlock();

  await annotate('suspend, with a locker that is slow to draw');
  await holdPictures(desktop);
  await desktop.power.waitForInhibitor();
  await vm.settle();
  expect(await vm.suspend()).not.toBe('desktop');
  await vm.wake();
  await desktop.root(letDraw(1));
  await vm.settle();
  await waitForPrompt(desktop);
  await desktop.unlock();
  await desktop.lockers.unwrap('swaylock');

  await annotate('the plugin, without its metadata');
  const all = 'ipc command session-lock screenlock_integration';
  const first = await desktop.daemon.pid();
  await placePlugin(desktop);
  await editWayfireIni(desktop, all);
  await waitFor(
    'the plugin to restart the service',
    () => desktop.daemon.pid(),
    (pid) => pid && pid !== first,
  );
  await desktop.daemon.ready();
  await editWayfireIni(desktop, all, { lock: '<super> KEY_K', on_lock: 'echo locked >>/run/bed/locks' });
  await desktop.daemon.waitForLog(/The lock key <super> KEY_K is bound/);
  await vm.settle();
  const socket = await desktop.root("grep -o -m1 '/[^ ]*/wayfire-wayland.*' /proc/net/unix");
  expect(await desktop.user('systemctl --user show-environment')).toContain(`WAYFIRE_SOCKET=${socket}`);
  const monitor = await desktop.spawn('busctl monitor --match member=Lock', { as: 'root' });
  await monitor.waitForOutput(/Monitoring/);
  await lockByKey(desktop, 'meta_l+k');
  await monitor.waitForOutput(/Member=Lock/);
  await vm.settle();
  await desktop.lockers.only('swaylock');
  await desktop.unlock();
  await vm.settle();
  expect(await desktop.read('/run/bed/locks')).toBe('locked');
  expect(await desktop.screen()).toBe('desktop');
});
