// screenlockctl install and uninstall.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UNIT } from '../../../src/common/product.ts';
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test } from '../../bed/fixture.ts';
import { CHECKOUT, quote } from '../../bed/host.ts';
import { HOME } from '../../bed/machine.ts';
import { PRODUCT } from '../../bed/product.ts';
import { expectClean, expectFix, hideWayfire, install } from '../support/doctor.ts';
import { expectToLock } from '../support/packages.ts';
import { Vigil } from '../support/vigil.ts';

const UNIT_FILE = `.config/systemd/user/${UNIT}`;

function blocksUnder(heading: string): string[] {
  const sections = readFileSync(join(CHECKOUT, 'docs/setup.md'), 'utf8').split('\n## ');
  const section = sections.find((text) => text.startsWith(`${heading}\n`)) ?? '';
  return [...section.matchAll(/^```\w*\n(.*?)^```/gms)].map(([, block]) => block);
}

test('install says what is in force and what is missing', async ({ desktop }) => {
  const printed = await desktop.user('screenlockctl install --no-wayfire');
  expect(printed).toMatch(/^ +Locker: gtklock, falling back to swaylock/m);
  expect(printed).toMatch(/^ +Idle locking: off \(idle_lock_timeout/m);
  expect(printed).toMatch(/^ +A switch of terminal or user locks/m);
  expect(printed).toContain(`[General] in ${HOME}/${CONFIG_FILE}`);
  expect(printed).toMatch(/No problems found\.$/);
  expect(await desktop.daemon.systemctl('is-enabled')).toBe('enabled');
  await expectToLock(desktop);

  await desktop.daemon.configure({ idle_lock_timeout: '5m', lock_on_inactive: false });
  await desktop.lockers.remove('gtklock', 'swaylock', 'hyprlock', 'builtin');
  const again = await desktop.run('screenlockctl install --no-wayfire');
  expect(again.code).toBe(1);
  expect(again.stdout).toMatch(
    /Locker: none.*after 5 min.*user does not lock.*\$ sudo apt install swaylock/s,
  );
});

test.for(['.nvm/versions/node/v20.19.2', `my "node's" $HOME 100%h`])(
  'with Node and the package in %s, the next login locks',
  async (folder, { start }) => {
    const desktop = await start({ product: false });
    const prefix = quote(`${HOME}/${folder}`);
    await desktop.user(`mkdir -p ${prefix}/bin ${prefix}/lib && cd ${prefix} && cp /usr/bin/node bin &&
      cp -r ${PRODUCT} lib/package && ln -s ../lib/package/dist/screenlockctl.cjs bin/screenlockctl`);
    await desktop.user(`PATH=${prefix}/bin:$PATH screenlockctl install --no-wayfire`);
    await desktop.logout();
    await desktop.root('systemctl stop user@1000');
    await desktop.login();
    await desktop.daemon.ready();
    expect(await desktop.root(`readlink /proc/${await desktop.daemon.pid()}/exe`)).toBe(
      `${HOME}/${folder}/bin/node`,
    );
    await expectToLock(desktop);
  },
);

test('installed without a desktop, it starts with the next one', async ({ start }) => {
  const desktop = await start({ login: false });
  await desktop.addSession();
  await desktop.root('systemctl start user@1000');
  expect(await desktop.user('screenlockctl install --no-wayfire')).toContain('start with the next one');
  expect(await desktop.daemon.pid()).toBe(0);
  await desktop.login();
  await desktop.activate();
  await desktop.daemon.ready();
  await desktop.lock();
});

test.for([
  ['sway', '.config/sway/config'],
  ['labwc', '.config/labwc/autostart'],
] as const)(
  "plain %s needs the manual's one line, which the doctor offers, and its key locks",
  async ([compositor, file], { start }) => {
    const plain = { compositor, graphicalSession: false, sessionType: 'tty' } as const;
    const desktop = await start(plain);
    await desktop.user(`mkdir -p .config/${compositor} && touch ${file}`);
    await install(desktop);
    await expectFix(desktop, /^warning target: .*never reaches graphical-session\.target/);
    const line = (await desktop.read(file)).split('\n').at(-1) ?? '';
    const [lines = '', keys] = blocksUnder(compositor);
    expect(lines.split('\n')[0]).toBe(line);
    if (keys) await desktop.write('.config/labwc/rc.xml', keys);

    await desktop.logout();
    await desktop.root('systemctl stop user@1000');
    await desktop.login({ ...plain, compositorConfig: lines });
    await expectClean(desktop);
    await desktop.user('wtype -s 200 -M logo -k Escape -m logo');
    await desktop.waitForLock();
  },
);

test('uninstall undoes install, keeps the config, and does not unlock', async ({ desktop }) => {
  const files = () => desktop.user("find . ! -type d ! -path './.cache/*' | sort");
  await hideWayfire(desktop);
  await desktop.daemon.configure({ backend: 'gtklock' });
  const before = await files();
  await install(desktop);
  await desktop.lock();
  const vigil = await Vigil.whileLocked(desktop);
  expect(await desktop.user('screenlockctl uninstall')).toContain(`Removed ${HOME}/${UNIT_FILE}`);
  expect(await files()).toBe(before);
  expect(await desktop.daemon.systemctl('show --value -p LoadState -p ActiveState')).toBe(
    'not-found\ninactive',
  );
  await vigil.end();
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
  expect(await desktop.user('screenlockctl uninstall')).toContain('is not installed');
});

test("install sets somebody else's unit aside, and uninstall puts it back", async ({ desktop }) => {
  const theirs = '[Service]\nExecStart=sleep infinity\n[Install]\nWantedBy=default.target';
  await desktop.write(UNIT_FILE, theirs);
  await desktop.daemon.systemctl('enable --now');
  await install(desktop);
  await install(desktop);
  await expectClean(desktop);
  await desktop.user('screenlockctl uninstall');
  expect(await desktop.read(UNIT_FILE)).toBe(theirs);
  expect((await desktop.run(`systemctl --user is-enabled ${UNIT}`)).stdout).toBe('disabled\n');

  const sudo = await desktop.run('screenlockctl install', { as: 'root', env: { SUDO_USER: 'tester' } });
  expect([sudo.code, sudo.stderr]).toEqual([1, expect.stringContaining('as tester, without sudo')]);
});
