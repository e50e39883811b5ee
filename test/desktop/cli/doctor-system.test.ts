// The doctor on the compositor and logind.
import { NAME, WATCH_UNIT } from '../../../src/common/product.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { refuseInhibitors } from '../support/bus-faults.ts';
import {
  doctor,
  expectClean,
  expectFix,
  expectProblems,
  install,
  loginAs,
  messagesOf,
} from '../support/doctor.ts';
import { allowSudo } from '../support/packages.ts';

test.for([
  ['ext_session_lock_manager_v1', /^failure compositor: .*: sway .*does not offer ext-session-lock-v1/],
  ['ext_idle_notifier_v1', /^warning compositor: .*: sway .*does not offer ext-idle-notify-v1/],
] as const)('a compositor without %s', async ([without, problem], { start }) => {
  const desktop = await start({ without });
  await desktop.run('screenlockctl install --no-wayfire');
  await expectProblems(desktop, problem);
});

test('a frozen compositor', async ({ desktop }) => {
  await install(desktop);
  await desktop.kill(Number(await desktop.sessionProperty('Leader')), 'STOP');
  await expectProblems(desktop, /^failure compositor: .*: sway .*does not answer/);
});

test("Wayfire's plugins and its config variable", async ({ start }) => {
  const desktop = await start({ login: false });
  await loginAs(desktop, 'wayfire', `WAYFIRE_CONFIG_FILE=${HOME}/wayfire.ini`);
  const enable = (plugins: string) => desktop.write('wayfire.ini', `[core]\nplugins = ${plugins}\n`);
  await enable('ipc command');
  await desktop.run('screenlockctl install --no-wayfire');
  await expectProblems(desktop, /^failure wayfire-session-lock: /);
  await enable('session-lock');
  await expectProblems(desktop, /^warning wayfire-key: .*no plugin binds/);

  // wayfire-install.test.ts covers `screenlockctl install`, the fix here, which compiles the plugin.
  await enable('ipc command session-lock screenlock_integration');
  await expectProblems(desktop, /^failure wayfire-plugin: .*enabled but not installed/);
  await enable('ipc command session-lock');
  await desktop.write('.local/share/wayfire/plugins/libscreenlock_integration.so', 'another');
  await expectProblems(desktop, /^warning wayfire-plugin: .*another project's/);
  await desktop.user('rm -r .local/share/wayfire');
  await desktop.write('/usr/local/sbin/wcm', '', '755');
  await expectProblems(desktop, /^warning wayfire-panel: .*missing from WCM/);
  const panel = '/usr/share/wayfire/metadata/screenlock_integration.xml';
  await desktop.write(panel, '<wayfire/>');
  await expectProblems(desktop, /^warning wayfire-panel: .*panel is another project's/);
  await desktop.root(`rm ${panel} /usr/local/sbin/wcm`);
  await expectClean(desktop);

  await desktop.user('systemctl --user unset-environment WAYFIRE_CONFIG_FILE');
  await desktop.daemon.restart();
  await expectFix(desktop, /^warning environment: .*no WAYFIRE_CONFIG_FILE/);
});

test('Wayfire 0.10 prefers wayfire/wayfire.ini, and 0.9 does not know it', async ({ start }) => {
  const desktop = await start({ login: false });
  await loginAs(desktop, 'wayfire');
  await desktop.write('.config/wayfire.ini', '[core]\nplugins = ipc\n');
  await desktop.write('.config/wayfire/wayfire.ini', '[core]\nplugins = session-lock\n');
  expect(messagesOf(await doctor(desktop), 'wayfire-session-lock')).toContain('is off');
  await desktop.write('/usr/local/sbin/wayfire', '#!/bin/sh\necho 0.10.0\n', '755');
  expect(messagesOf(await doctor(desktop), 'wayfire-session-lock')).toContain('is enabled');
});

test('logind refuses the inhibitor, does not wait, is frozen, or has no session', async ({ start }) => {
  const desktop = await start({ disposable: true });
  await allowSudo(desktop);
  await install(desktop);

  const allowAgain = await refuseInhibitors(desktop);
  await desktop.daemon.restart();
  const refused = await expectProblems(desktop, /^failure sleep: .*no sleep inhibitor/);
  await allowAgain();
  await desktop.user(refused.command ?? 'false');
  await expectClean(desktop);

  await desktop.power.setDeadline(1);
  await expectProblems(desktop, /^warning sleep: .*before it is locked: .* 1 s /);
  await desktop.power.setDeadline(0);
  await expectFix(desktop, /^failure sleep: .*before it is locked: .* 0 s /);

  await desktop.root('systemctl kill -s STOP systemd-logind');
  await expectFix(desktop, /^failure session: .*: logind does not answer/);

  await desktop.root('loginctl enable-linger tester');
  await desktop.logout();
  await desktop.spawn('sway -c /dev/null', {
    as: 'ssh',
    env: { WLR_BACKENDS: 'headless', WLR_RENDERER: 'pixman' },
  });
  await waitFor('sway', () => desktop.user('WAYLAND_DISPLAY=wayland-1 wlr-randr', { as: 'ssh' }));
  // Its socket starts the service, and a start that comes during the stop would cancel that.
  await waitFor(
    'the watch to have asked for the start',
    () => desktop.user(`systemctl --user show --value -p SubState ${WATCH_UNIT}`),
    (state) => state === 'waiting',
  );
  await desktop.user(`systemctl --user stop ${NAME}`);
  await expectProblems(desktop, /^failure session: .*: logind has no session for sway/, /^failure daemon: /);
});
