// The doctor on Hyprland, niri, river and desktop shells.
import { WATCH_UNIT } from '../../../src/common/product.ts';
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test } from '../../bed/fixture.ts';
import { HOME, RUNTIME_DIR } from '../../bed/machine.ts';
import { SWAY_LINE } from '../support/compositors.ts';
import {
  doctor,
  expectClean,
  expectFix,
  expectProblems,
  hideWayfire,
  install,
  loginAs,
  messagesOf,
} from '../support/doctor.ts';
import { exampleIn } from '../support/manual.ts';

const HYPR = '.config/hypr';
/** What the release's manual had a compositor run. */
const START = SWAY_LINE.replace('exec ', '');
const INSTANCE = `${RUNTIME_DIR}/hypr/instance`;
/** Answers `j/version` and `j/getoption` as Hyprland does. */
const HYPRLAND_SOCKET = `import socket
server = socket.socket(socket.AF_UNIX)
server.bind('${INSTANCE}/.socket.sock')
server.listen()
while True:
    with server.accept()[0] as client:
        version = b'{ "version": "%s" }' % open('${HOME}/version', 'rb').read()
        client.sendall(version if client.recv(4096) == b'j/version' else b'{ "int": 0, "set": false }')
`;

test("Hyprland's socket, and the lines in the config that it reads and in the one that it ignores", async ({
  start,
}) => {
  const desktop = await start({ login: false, graphicalSession: false });
  await loginAs(desktop, 'Hyprland', '', { graphicalSession: false });
  await desktop.write(`${HYPR}/hyprland.conf`, 'source = ./conf.d/used*\n');
  await desktop.write(
    `${HYPR}/conf.d/unused.conf`,
    `exec-once = ${START}\n${exampleIn('setup.md', 'hyprland.conf')}`,
  );
  await hideWayfire(desktop);
  expect(await desktop.user('screenlockctl install')).toContain('hyprland.conf: bind = SUPER');
  await desktop.user(`systemctl --user disable --now ${WATCH_UNIT}`);
  const noStart = /^warning target: Nothing will lock after the next login/;
  await expectProblems(desktop, /^warning hyprland: .*Hyprland's socket cannot be used/, noStart);

  await desktop.user(
    `mkdir -p ${INSTANCE} && echo ${await desktop.sessionProperty('Leader')} >${INSTANCE}/hyprland.lock`,
  );
  await desktop.write('version', '0.55.2');
  await desktop.write('hyprland.py', HYPRLAND_SOCKET);
  await desktop.spawn('python3 hyprland.py');
  await expectProblems(desktop, noStart);
  await desktop.user(`cd ${HYPR}/conf.d && mv unused.conf used.conf`);
  await expectClean(desktop);

  const lines = exampleIn('setup.md', 'hyprland.lua');
  await desktop.write(`${HYPR}/hyprland.lua`, `--[[\n${lines}]]\nrequire("own.keys")`);
  await expectProblems(desktop, /^warning hyprland: The lock key does nothing: .*used\.conf:\d/, noStart);
  await desktop.write('version', '0.54.3');
  expect(messagesOf(await doctor(desktop), 'hyprland')).toMatch(
    /reads .*hyprland\.conf, not .*hyprland\.lua/,
  );
  await desktop.write('version', '0.55.2');

  const startLine = `hl.on("hyprland.start", function() hl.exec_cmd("${START}") end)`;
  await desktop.write(`${HYPR}/own/keys.lua`, `${startLine}\n${lines}`);
  await expectClean(desktop);

  await desktop.write('other.conf', 'source = ~/other.conf');
  const named = await doctor(desktop, { env: { HYPRLAND_CONFIG: `${HOME}/other.conf` } });
  expect(messagesOf(named, 'hyprland')).toMatch(/cannot be checked: .*other\.conf:1: include loop/);
  expect(messagesOf(named, 'target')).toContain('Nothing will lock after the next login');
});

test('an init file that the installed river would not start with', async ({ start }) => {
  const desktop = await start({ login: false, graphicalSession: false });
  await loginAs(desktop, 'river', '', { graphicalSession: false });
  const setUp = async (version: string, init: string) => {
    await desktop.write(
      '/usr/local/sbin/river',
      `#!/bin/sh\n[ "$1" = -version ] && echo ${version}\n`,
      '755',
    );
    await desktop.write('.config/river/init', init, '755');
  };
  const classic = exampleIn('setup.md', 'river-classic');
  await setUp('0.3.14', classic);
  await install(desktop);
  await expectClean(desktop);
  await setUp('0.4.8 +xwayland', classic);
  await expectProblems(desktop, /^warning river: .*init:\d has the text riverctl/);
  await setUp('0.4.8 +xwayland', 'exec a-window-manager\n');
  await expectClean(desktop);
});

test('the log and the doctor say what niri cannot do, and the log says it once', async ({ start }) => {
  const desktop = await start({ login: false });
  await loginAs(desktop, 'niri', '', { without: 'zwlr_output_power_manager_v1' });
  const { daemon } = desktop;
  await hideWayfire(desktop);
  expect(await desktop.user('screenlockctl install')).toContain('allow-when-locked=true');
  await daemon.waitForLog(/niri cannot lock an inactive session/);

  const settings = { screen_off_timeout: 30, inhibit_limit: '4h' };
  await daemon.configure(settings);
  await daemon.waitForLog(/inhibit_limit cannot override/);
  await daemon.configure({ ...settings, lock: '<alt> KEY_L' });
  await daemon.waitForLog(/binds no key/);
  await expectProblems(desktop, /^warning screen-off: /, /^warning key: /);
  const { findings } = await doctor(desktop);
  const log = await daemon.log();
  const counts = findings
    .filter(({ message }) => /(^| )niri /.test(message) && !message.includes(' offers '))
    .map(({ check, message }) => [check, log.split(message).length - 1]);
  expect(counts).toEqual(['screen-off', 'inhibitors', 'inactive', 'key'].map((check) => [check, 1]));

  await daemon.configure(settings);
  await desktop.user(
    `touch $XDG_RUNTIME_DIR/niri.$WAYLAND_DISPLAY.${await desktop.sessionProperty('Leader')}.sock`,
  );
  await expectClean(desktop);
});

test("a desktop shell that answers logind's Lock is named until it is the locker", async ({ desktop }) => {
  await install(desktop);
  await desktop.write('/usr/local/sbin/qs', '#!/bin/sh\nsleep infinity\n', '755');
  await desktop.write('/usr/local/sbin/dms', '#!/bin/sh\n', '755');
  await desktop.spawn('qs -c noctalia-shell');
  await desktop.spawn('qs -p /usr/share/quickshell/dms');
  const { fix = '' } = await expectProblems(desktop, /^warning shell: .*DankMaterialShell is running/);

  const lines = fix.split(': ')[1].split(', ');
  expect(['[General]', ...lines, ''].join('\n')).toBe(exampleIn('lockers.md', 'A shell as the locker'));
  await desktop.write(CONFIG_FILE, exampleIn('lockers.md', 'A shell as the locker'));
  await expectClean(desktop);

  await desktop.daemon.configure({ backend: 'custom', backend_command: 'swaylock' });
  await expectProblems(desktop, /^warning shell: /);
  await desktop.write('.config/DankMaterialShell/settings.json', '{ "loginctlLockIntegration": false }');
  await expectClean(desktop);
});

test("Omarchy's own lock before sleep is named while its shell is not the locker", async ({ desktop }) => {
  await install(desktop);
  await desktop.write('/usr/local/sbin/omarchy-shell', '#!/bin/sh\n', '755');
  const unit = '[Service]\nExecStart=sleep infinity\n';
  await desktop.write('.local/share/systemd/user/omarchy-sleep-lock.service', unit);
  await desktop.user('systemctl --user daemon-reload && systemctl --user start omarchy-sleep-lock');
  await desktop.daemon.configure({
    backend: 'custom',
    backend_command: 'omarchy-shell',
    backend_args: 'lock lock',
  });
  await expectClean(desktop);
  await desktop.daemon.configure({ backend: 'swaylock' });
  await expectFix(desktop, /^warning shell: Each suspend is held up: omarchy-sleep-lock.service/);
});
