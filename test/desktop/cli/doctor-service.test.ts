// The doctor on the unit, its environment, the daemon and its rivals.
import { NAME, UNIT } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { PRODUCT } from '../../bed/product.ts';
import { doctor, expectClean, expectFix, expectProblems, hideWayfire, install } from '../support/doctor.ts';
import { renumber } from '../support/packages.ts';
import { imitate } from '../support/wayland-scripts.ts';

const NOT_RUNNING = /^failure daemon: .*not running/;

async function override(desktop: Desktop, lines: string): Promise<void> {
  await desktop.write(`.config/systemd/user/${UNIT}.d/override.conf`, `[Service]\n${lines}\n`);
  await desktop.run(`systemctl --user daemon-reload && systemctl --user restart ${UNIT}`);
}

test('a sound set-up passes every check, from a terminal and over SSH, and nothing locks', async ({
  desktop,
}) => {
  await install(desktop);
  const watcher = await desktop.watch();
  for (const as of ['terminal', 'ssh'] as const) {
    const { code, findings } = await doctor(desktop, { as });
    expect(code).toBe(0);
    expect([...new Set(findings.map(({ level, check }) => `${level} ${check}`))]).toEqual(
      'session compositor config locker rival compositor-config unit target environment daemon sleep'
        .split(' ')
        .map((check) => `ok ${check}`),
    );
    expect(findings.map(({ message }) => message).join('\n')).toMatch(/swaylock 1\.\d.*gtklock 4\.\d/s);
  }
  expect(await watcher.seen()).toEqual(['desktop']);

  const atTerminal = "TERM=xterm script -qec 'screenlockctl doctor' /dev/null";
  expect(await desktop.user(atTerminal)).toContain('\x1b[32m');
  expect(await desktop.user(`NO_COLOR=1 ${atTerminal}`)).not.toContain('\x1b');
  expect(await desktop.user('screenlockctl doctor')).toMatch(
    /^ok +\d+ checks passed.*\n\nNo problems found\.$/,
  );

  await desktop.daemon.stop();
  await desktop.daemon.configure({ idle_lock_timeout: 'soon' });
  const labels = async (flags: string) =>
    (await desktop.run(`screenlockctl doctor ${flags}`)).stdout.match(/^(FAIL|WARN|ok)/gm)?.join(' ');
  expect(await labels('')).toBe('FAIL WARN ok');
  expect(await labels('--all')).toMatch(/^FAIL WARN( ok){8,}$/);
});

test('a unit that is missing, disabled, masked, or whose Node is gone', async ({ desktop }) => {
  await hideWayfire(desktop);
  await expectFix(desktop, /^failure unit: .*not installed/, NOT_RUNNING);

  await desktop.daemon.systemctl('disable');
  await expectFix(desktop, /^warning unit: .*not enabled/);

  await desktop.user('screenlockctl uninstall');
  await desktop.daemon.systemctl('mask');
  await expectFix(desktop, /^failure unit: .*masked/, NOT_RUNNING);

  await desktop.user(`cp /usr/bin/node old-node && ./old-node ${PRODUCT}/dist/screenlockctl.cjs install`);
  await desktop.user('rm old-node');
  await expectFix(desktop, /^failure unit: .*Node, .*old-node, is gone/);
});

test('changes to the unit that break it', async ({ desktop }) => {
  await install(desktop);
  const withFlags = (flags: string) => `ExecStart=\nExecStart=/usr/local/bin/${NAME} ${flags}`;

  await override(desktop, 'RestrictRealtime=yes');
  await expectFix(desktop, /^failure unit: .*reject every password/);

  await override(desktop, withFlags('--alow-unlock'));
  await expectFix(desktop, /^failure unit: .*--alow-unlock/, NOT_RUNNING);

  const other = await desktop.addSession();
  await override(desktop, withFlags(`-i ${other}`));
  await expectFix(desktop, new RegExp(`^failure session: .*session ${other}, not ${desktop.sessionId}$`));
});

test("the service's WAYLAND_DISPLAY may be missing or stale, but not a relay's", async ({ desktop }) => {
  await install(desktop);
  for (const change of ['unset-environment WAYLAND_DISPLAY', 'set-environment WAYLAND_DISPLAY=wayland-7']) {
    await desktop.user(`systemctl --user ${change}`);
    await expectClean(desktop);
  }

  await imitate(desktop, 'river');
  await expectProblems(desktop, /^warning environment: .*will guard wayland-9/);
  await desktop.daemon.restart();
  await desktop.user('systemctl --user import-environment WAYLAND_DISPLAY');
  await expectFix(desktop, /^failure daemon: .*guards wayland-9, not wayland-1/);
});

test('a daemon that is stopped, frozen, started by hand or of another version', async ({ desktop }) => {
  await install(desktop);
  await desktop.daemon.stop();
  await expectFix(desktop, NOT_RUNNING);

  await desktop.kill(await desktop.daemon.pid(), 'STOP');
  await expectFix(desktop, /^failure daemon: .*does not answer/);

  await desktop.daemon.stop();
  // It keeps its bus name for as long as it takes to undo a step.
  const slow = { idle_1_timeout: 1, idle_1_command: 'touch ~/dimmed', idle_1_resume: 'sleep 2' };
  await desktop.daemon.configure(slow);
  await desktop.daemon.spawn();
  await waitFor('the step', () => desktop.user('ls dimmed'));
  await expectFix(desktop, /^warning daemon: .*started by hand/);
  await desktop.daemon.configure({});

  await desktop.user(`cp -r ${PRODUCT} old && ${renumber('old', '0.9.0')}`);
  await desktop.user('old/dist/screenlockctl.cjs install');
  await expectFix(desktop, /^warning daemon: .*0\.9\.0 is running/);

  await desktop.user('echo >old/build/Release/screenlock.node');
  const { code, stdout } = await desktop.run('old/dist/screenlockctl.cjs doctor');
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/^FAIL +Nothing locks the screen: .*does not load.*\n.*\n.*screenlockctl install/),
  ]);
});

test('swayidle, hypridle and the original are rivals', async ({ desktop }) => {
  await install(desktop);
  await desktop.spawn('swayidle timeout 900 swaylock');
  await expectFix(desktop, /^warning rival: .*swayidle/);

  // hypridle is optional in the bed, and only its name and its unit count here.
  await desktop.user('cp /usr/bin/sleep hypridle');
  for (const folder of ['.config', '.local/share']) {
    const unit = `${folder}/systemd/user/hypridle.service`;
    await desktop.write(unit, '[Service]\nExecStart=%h/hypridle infinity\nRestart=always\n');
    await desktop.user('systemctl --user daemon-reload && systemctl --user start hypridle');
    await expectFix(desktop, /^warning rival: .*hypridle/);
    await desktop.user(`rm ${unit}`);
  }

  await desktop.daemon.stop();
  const original = `from gi.repository import Gio, GLib
Gio.bus_own_name(Gio.BusType.SESSION, "org.example.wayland_screenlock_proxy", 0)
GLib.MainLoop().run()`;
  await desktop.spawn(`python3 -c '${original}'`);
  await expectFix(desktop, /^failure rival: .*the original/);
});

test('outside the desktop and as the wrong user, it says what it cannot see', async ({ desktop }) => {
  // Or the logout below would end a locked desktop, and the next login would start locked.
  await desktop.daemon.configure({ lock_on_inactive: false });
  await install(desktop);
  const sudo = await desktop.run('screenlockctl doctor', { as: 'root', env: { SUDO_USER: 'tester' } });
  expect([sudo.code, sudo.stderr]).toEqual([1, expect.stringContaining('as tester, without sudo')]);
  const busless = await doctor(desktop, { env: { DBUS_SESSION_BUS_ADDRESS: 'unix:path=/run/bed/no-bus' } });
  expect(busless.findings).toContainEqual(
    expect.objectContaining({
      level: 'failure',
      message: expect.stringContaining('no systemd user manager'),
    }),
  );

  await desktop.addSession();
  await desktop.logout();
  await expectProblems(desktop, /^warning compositor: .*no Wayland compositor/);
  await desktop.user('systemctl --user stop bed-session.target graphical-session.target');
  await desktop.login();
  await expectClean(desktop);
});
