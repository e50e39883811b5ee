// After `screenlockctl install`, a compositor's socket starts the service.
import { STARTING_UNITS, UNITS } from '../../../src/cli/install/units.ts';
import { NAME, UNIT, WATCH_UNIT } from '../../../src/common/product.ts';
import { CONFIG_FILE } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { RUNTIME_DIR, USER } from '../../bed/machine.ts';
import { SWAYLOCK } from '../daemon/support.ts';
import { crashCompositor, loginWithRestarts, SWAY_LINE } from '../support/compositors.ts';
import {
  doctor,
  expectClean,
  expectFix,
  hideWayfire,
  install,
  loginAs,
  messagesOf,
} from '../support/doctor.ts';
import { expectToLock } from '../support/packages.ts';
import { logInAfresh, PLAIN_SWAY } from '../support/plain-login.ts';
import { writeReleasedUnit } from '../support/released-unit.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const HEADLESS = '-E WLR_BACKENDS=headless -E WLR_RENDERER=pixman';

const systemctl = (desktop: Desktop, args: string) => desktop.user(`systemctl --user ${args}`, { as: 'ssh' });

/** Waits until systemd has nothing left to do, and the watch is all that remains. */
async function expectOnlyWatching(desktop: Desktop): Promise<void> {
  await waitFor(
    'nothing but the watch',
    () => systemctl(desktop, `show --value -p SubState -p Job ${UNITS.join(' ')}`),
    (states) => /^dead\s+waiting\s+dead\s+(dead|exited)\s+dead$/.test(states),
  );
  expect((await desktop.run(`pgrep -u ${USER} -f ${NAME}[.]cjs`, { as: 'root' })).stdout).toBe('');
}

async function expectGuarded(desktop: Desktop): Promise<void> {
  await desktop.daemon.waitForStatus(({ session }) => session === desktop.sessionId);
}

test('plain sway with an untouched config locks at the next login, until the service is turned off', async ({
  start,
}) => {
  const desktop = await start(PLAIN_SWAY);
  await install(desktop);
  await logInAfresh(desktop);
  await desktop.daemon.configure({ ...SWAYLOCK, on_unlock: 'swaymsg -t get_version >hook' });
  await expectGuarded(desktop);
  await expectClean(desktop);
  expect(await systemctl(desktop, 'show-environment')).not.toMatch(/WAYLAND_DISPLAY|SWAYSOCK/);
  await expectToLock(desktop);
  await waitFor('the hook to reach sway', async () => (await desktop.read('hook')).includes('sway'));

  await desktop.lock();
  const vigil = await Vigil.whileLocked(desktop);
  await desktop.daemon.stop();
  await systemctl(desktop, 'daemon-reload');
  await desktop.user(`touch ${RUNTIME_DIR}/another-file`);
  await expectOnlyWatching(desktop);
  await vigil.end();

  // This session keeps the user manager, and with it the watch.
  await desktop.addSession();
  await desktop.waitForScreen('prompt');
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
  await desktop.logout();
  await desktop.login({ ...PLAIN_SWAY, compositor: 'labwc' });
  await expectGuarded(desktop);
  await desktop.logout();
  await desktop.daemon.waitForLog(/no compositor is running/);
  await expectOnlyWatching(desktop);

  await desktop.daemon.systemctl('disable --now');
  await desktop.login(PLAIN_SWAY);
  await expectOnlyWatching(desktop);
});

test('a text login starts nothing, GNOME and a greeter are left alone, and the next desktop is guarded', async ({
  start,
}) => {
  const desktop = await start({ login: false });
  const { daemon } = desktop;
  await desktop.root('systemctl start user@1000');
  await hideWayfire(desktop);
  await desktop.write('.config/wayfire.ini', '[screenlock_integration]\nbackend = swaylock\n');
  expect(await desktop.user('screenlockctl install')).toContain('start with the next one');
  expect(await desktop.read(CONFIG_FILE)).toBe('');
  await desktop.root('systemctl stop user@1000');
  await desktop.addSession();
  await expectOnlyWatching(desktop);
  expect(await daemon.log()).toBe('');

  const greeter = `-p User=${USER} -p PAMName=login -E XDG_SESSION_CLASS=greeter -E XDG_SESSION_TYPE=wayland`;
  await desktop.root(`systemd-run -q --unit=bed-login-greeter ${greeter} ${HEADLESS} sway -c /dev/null`);
  await daemon.waitForLog(/Standing aside, since sway shows a login screen/);
  await expectOnlyWatching(desktop);
  await desktop.root('systemctl stop bed-login-greeter');

  await loginAs(desktop, 'gnome-shell');
  await desktop.root('rm /usr/local/sbin/sway');
  await daemon.waitForLog(/Standing aside, since gnome-shell has a lock screen/);
  await expectOnlyWatching(desktop);
  expect(await desktop.root('systemd-inhibit --list')).not.toContain(USER);
  expect(messagesOf(await doctor(desktop), 'daemon')).toContain('stands aside');
  await expectClean(desktop);
  expect(await daemon.complaints()).toBe('');

  // GNOME stays, as after a switch of terminal.
  await desktop.login(PLAIN_SWAY);
  await desktop.activate();
  await expectGuarded(desktop);
  await desktop.lock();
});

test('the service stands aside for COSMIC, whose own lock screen must not be refused', async ({ start }) => {
  const desktop = await start({ login: false });
  await loginAs(desktop, 'cosmic-comp');
  await desktop.daemon.writeUnit();
  await desktop.daemon.systemctl('start');
  await desktop.daemon.waitForLog(/Standing aside, since cosmic-comp has a lock screen/);
  expect((await desktop.power.suspend()).screen).toBe('desktop');
});

test('a locked headless sway without a seat gives the daemon up to a login, and gets it back still locked', async ({
  start,
}) => {
  const desktop = await start({ login: false });
  const { daemon } = desktop;
  await desktop.addSession();
  await hideWayfire(desktop);
  await daemon.configure(SWAYLOCK);
  await desktop.user('screenlockctl install', { as: 'ssh' });
  const seatless = `-p User=${USER} -p PAMName=login -E XDG_SESSION_CLASS=user -E XDG_SESSION_TYPE=tty`;
  await desktop.root(`systemd-run -q --unit=bed-login-seatless ${seatless} ${HEADLESS} sway -c /dev/null`);
  const { session } = await daemon.ready();
  await desktop.user('screenlockctl lock --wait', { as: 'ssh' });
  const locker = await desktop.lockers.only();

  await desktop.login(PLAIN_SWAY);
  await desktop.activate();
  await expectGuarded(desktop);
  const { state, wayland_display } = await daemon.status();
  expect(state).toBe('unlocked');
  await desktop.lock();
  await desktop.unlock();

  await desktop.logout();
  await daemon.waitForStatus((status) => status.session === session && status.state === 'locked');
  expect(await desktop.lockers.only()).toBe(locker);
  expect(
    (await daemon.log()).match(new RegExp(`The desktop is now on ${wayland_display};`, 'g')),
  ).toHaveLength(1);
});

test('a sway that has outlived its login gives the daemon up to the next one', async ({ start }) => {
  const desktop = await start({ login: false });
  await desktop.addSession();
  await desktop.login({ ...PLAIN_SWAY, command: "sh -c 'sway & wait'" });
  await install(desktop);
  await expectGuarded(desktop);
  const first = await desktop.daemon.pid();
  await desktop.logout();
  expect(await desktop.screen()).toBe('desktop');
  expect(await desktop.daemon.pid()).toBe(first);

  await desktop.login(PLAIN_SWAY);
  await expectGuarded(desktop);
});

test('a compositor that replaces a stale socket comes back locked, even while the service is stopped', async ({
  start,
}) => {
  const desktop = await start({ login: false });
  await loginWithRestarts(desktop, 'plain', PLAIN_SWAY);
  await desktop.daemon.configure(SWAYLOCK);
  await install(desktop);
  await desktop.lock();
  await desktop.daemon.stop();
  await crashCompositor(desktop, () => expectOnlyWatching(desktop));
  await nextPrompt(desktop, 'swaylock');
  await desktop.unlock();
});

test("the release's unit is told to upgrade, and its line and the target still hand variables over", async ({
  start,
}) => {
  const desktop = await start(PLAIN_SWAY);
  const { daemon } = desktop;
  await hideWayfire(desktop);
  await writeReleasedUnit(desktop);
  await daemon.systemctl('enable --now');
  await expectFix(desktop, new RegExp(`^warning target: .*${WATCH_UNIT} is missing`));
  expect(await systemctl(desktop, `is-enabled ${STARTING_UNITS.join(' ')}`)).toBe(
    'enabled\nenabled\nenabled',
  );

  await daemon.configure({ ...SWAYLOCK, lock_at_start: true, on_unlock: 'printenv LATE >hook' });
  await desktop.logout();
  await desktop.root('systemctl stop user@1000');
  await desktop.login({ ...PLAIN_SWAY, startup: `${SWAY_LINE.replace('exec ', '')}; touch /run/bed/ran` });
  // The socket starts a daemon too, and the line's restart of that one must not pass for the target's.
  await waitFor('the line to have run', () => desktop.root('ls /run/bed/ran'));
  await desktop.waitForLock();

  const early = await daemon.pid();
  await systemctl(desktop, 'set-environment LATE=imported');
  await systemctl(desktop, 'start bed-session.target');
  await daemon.waitForStatus(({ pid, state }) => pid !== early && state === 'locked');
  await desktop.unlock();
  await waitFor('the variable in a hook', async () => (await desktop.read('hook')) === 'imported');

  await systemctl(desktop, 'stop bed-session.target graphical-session.target');
  await expectOnlyWatching(desktop);
  expect(await systemctl(desktop, `show --value -p Result ${UNIT}`)).toBe('success');
});
