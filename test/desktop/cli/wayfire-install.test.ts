// The Wayfire step of install, uninstall and doctor, against Debian's Wayfire and its development files.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { installAtTerminal } from '../support/doctor.ts';

const DATA = `${HOME}/.local/share`;
const LIBRARY = `${DATA}/wayfire/plugins/libscreenlock_integration.so`;
const PANEL = `${DATA}/wayfire/metadata/screenlock_integration.xml`;
const WAYFIRE_INI = '.config/wayfire.ini';
const NO_HEADERS = { PKG_CONFIG_LIBDIR: '/none' };

async function screenlockctl(desktop: Desktop, args: string, env = {}) {
  const { code, stdout, stderr } = await desktop.run(`screenlockctl ${args}`, { env, timeout: 170_000 });
  return { code, said: stdout + stderr };
}

const installedFiles = (desktop: Desktop) => desktop.user(`find ${DATA} -type f 2>/dev/null | sort`);

test('install builds the plugin, names one that no longer fits, and uninstall removes it', async ({
  start,
}) => {
  const desktop = await start();
  const ini = '# mine\n[core]\nplugins = autostart \\\n  command\n';
  await desktop.write(WAYFIRE_INI, ini);
  const { code, said } = await screenlockctl(desktop, 'install', { CXXFLAGS: '-O0' });
  expect(said).toContain(`Built ${LIBRARY} for Wayfire 0.9.0 (ABI 2024`);
  expect(said).toContain(`Installed the WCM panel as ${PANEL}`);
  expect(said).toContain('Enable session-lock and screenlock_integration in WCM, or add to `plugins`');
  expect(code).toBe(0);
  expect(await desktop.read(WAYFIRE_INI)).toBe(ini.trim());

  const again = await screenlockctl(desktop, 'install --wayfire', NO_HEADERS);
  expect(again.said).toContain(`Kept ${LIBRARY}`);
  expect(await desktop.read(WAYFIRE_INI)).toBe(
    ini.replace('= ', '= session-lock screenlock_integration ').trim(),
  );
  expect(await desktop.read(`${WAYFIRE_INI}.bak`)).toBe(ini.trim());

  // Wayfire is upgraded, and the user looks from a terminal since it no longer loads the plugin.
  await desktop.write(WAYFIRE_INI, '[core]\nplugins = session-lock screenlock_integration\n');
  await desktop.write('/usr/local/sbin/wayfire', '#!/bin/sh\necho 0.10.0-unknown\n', '755');
  await desktop.logout();
  const doctor = await desktop.run('screenlockctl doctor', { as: 'ssh', env: NO_HEADERS });
  expect(doctor.stdout).toMatch(/is for Wayfire 0\.9\.0 \(ABI \d+\), not Wayfire 0\.10\.0/);
  expect(doctor.stdout).toContain('screenlockctl install --wayfire');

  await desktop.user('screenlockctl uninstall', { as: 'ssh' });
  expect(await installedFiles(desktop)).toBe('');
});

test('without development files install says what to get, and --wayfire insists', async ({ desktop }) => {
  const skipped = await screenlockctl(desktop, 'install --no-wayfire');
  expect(skipped.code).toBe(0);
  expect(await installedFiles(desktop)).toBe('');

  const insisted = await screenlockctl(desktop, 'install --wayfire', NO_HEADERS);
  expect(insisted.said).toMatch(/cannot build the Wayfire plugin: .*Install wayfire-dev/);
  expect(insisted.code).toBe(1);

  const { code, said } = await screenlockctl(desktop, 'install', NO_HEADERS);
  expect(said).toMatch(/can show while a locker starts\. The plugin was not built: .*Install wayfire-dev/);
  // Wayfire's default list has `command` already.
  expect(said).toContain('Enable session-lock and ipc in WCM');
  expect(said).toMatch(/: plugins = .* move .* resize .* session-lock ipc$/m);
  expect(code).toBe(0);
  expect(await installedFiles(desktop)).toContain(PANEL);
  expect(await desktop.read(WAYFIRE_INI)).toBe('');
});

test('on a stock Wayfire, install fails until it may enable what locking needs', async ({ start }) => {
  const desktop = await start({ login: false });
  await desktop.root('systemctl start user@1000');
  const fromConsole = { as: 'ssh', env: NO_HEADERS } as const;
  const ini = '# mine\n[core]\nxwayland = false\n[screenlock_integration]\nidle_lock_timeout = 60';
  await desktop.write(WAYFIRE_INI, ini, '444');
  for (const command of ['screenlockctl install', 'screenlockctl install --recommended']) {
    expect(await desktop.run(command, fromConsole)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(
        /^FAIL +Nothing can lock the screen: Wayfire's session-lock plugin is off$/m,
      ),
    });
  }
  expect(await desktop.read(WAYFIRE_INI)).toBe(ini);

  await desktop.root(`chmod 644 ${HOME}/${WAYFIRE_INI}`);
  const agreed = await installAtTerminal(desktop, 'y', '', fromConsole);
  expect(agreed).toMatch(/\[y\/N\].*Enabled session-lock and ipc in .*\.bak.*Idle locking: after 1 min/s);
  const edited = await desktop.read(WAYFIRE_INI);
  expect(edited).toMatch(/^plugins = session-lock ipc .* move .* resize /m);
  expect(edited.replace(/^plugins = .*\n/m, '')).toBe(ini);
  expect(await desktop.read(`${WAYFIRE_INI}.bak`)).toBe(ini);
});

test('a failed build and a missing Wayfire are errors under --wayfire', async ({ desktop }) => {
  const broken = await screenlockctl(desktop, 'install --wayfire', { CXX: 'no-such-compiler' });
  expect(broken.said).toMatch(/does not compile:.*no-such-compiler.*g\+\+/s);
  expect(broken.code).toBe(1);

  await desktop.write('/usr/local/sbin/wayfire', '#!/bin/sh\nexit 127\n', '755');
  const absent = await screenlockctl(desktop, 'install --wayfire');
  expect(absent.said).toContain('there is no working `wayfire` in PATH');
  expect(absent.code).toBe(1);
  expect(await installedFiles(desktop)).toBe('');
});

test("WCM's menu entry names the panel's folder, whatever its characters", async ({ desktop }) => {
  const env = { ...NO_HEADERS, XDG_DATA_HOME: `${HOME}/a b$c%d"e\\f`, XDG_DATA_DIRS: '/run/bed/share' };
  await desktop.write('/run/bed/wcm', '#!/bin/sh\nprintenv WAYFIRE_PLUGIN_XML_PATH >/run/bed/seen\n', '755');
  await desktop.write(
    '/run/bed/share/applications/wcm.desktop',
    '[Desktop Entry]\nType=Application\nName=WCM\nExec=/run/bed/wcm\n',
  );
  expect((await screenlockctl(desktop, 'install', env)).said).toContain('start WCM from the menu');
  await desktop.user('gio launch "$XDG_DATA_HOME/applications/wcm.desktop"', { env });
  const seen = await waitFor('the entry to run', () => desktop.read('/run/bed/seen'));
  expect(seen).toBe(`${env.XDG_DATA_HOME}/wayfire/metadata`);
});
