// screenlockctl install and uninstall.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NAME, UNIT } from '../../../src/common/product.ts';
import { STARTER_CONFIG } from '../../../src/config/starter.ts';
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { CHECKOUT, quote } from '../../bed/host.ts';
import { HOME } from '../../bed/machine.ts';
import { PRODUCT } from '../../bed/product.ts';
import { expectClean, hideWayfire, install, installAtTerminal } from '../support/doctor.ts';
import { expectToLock } from '../support/packages.ts';
import { logInAfresh, PLAIN_SWAY } from '../support/plain-login.ts';
import { writeReleasedUnit } from '../support/released-unit.ts';
import { Vigil } from '../support/vigil.ts';

const UNIT_FILE = `.config/systemd/user/${UNIT}`;

function blocksUnder(heading: string): string[] {
  const sections = readFileSync(join(CHECKOUT, 'docs/setup.md'), 'utf8').split('\n## ');
  const section = sections.find((text) => text.startsWith(`${heading}\n`)) ?? '';
  return [...section.matchAll(/^```\w*\n(.*?)^```/gms)].map(([, block]) => block);
}

test('install says what is in force and what is missing', async ({ desktop }) => {
  const printed = await desktop.user('screenlockctl install --no-wayfire');
  expect(printed).toMatch(/^ +Locker: swaylock, falling back to builtin /m);
  expect(printed).toMatch(/^ +Idle locking: off \(screenlockctl install --recommended/m);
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
    await logInAfresh(desktop);
    await desktop.daemon.ready();
    expect(await desktop.root(`readlink /proc/${await desktop.daemon.pid()}/exe`)).toBe(
      `${HOME}/${folder}/bin/node`,
    );
    await expectToLock(desktop);
  },
);

test.for(['sway', 'labwc'] as const)("on plain %s, the manual's key locks", async (compositor, { start }) => {
  const desktop = await start({ login: false });
  await desktop.root('systemctl start user@1000');
  await install(desktop);
  await desktop.root('systemctl stop user@1000');
  const keys = blocksUnder(compositor).find((block) => block.includes('lock-session')) ?? '';
  if (compositor === 'labwc') await desktop.write('.config/labwc/rc.xml', keys);
  await desktop.login({ ...PLAIN_SWAY, compositor, compositorConfig: keys });
  await expectClean(desktop);
  await desktop.user('wtype -s 200 -M logo -k Escape -m logo');
  await desktop.waitForLock();
});

test('a first install writes a config that sets nothing, and offers the import', async ({ desktop }) => {
  const INSTALL = 'screenlockctl install --no-wayfire';
  const atTerminal = (answer: string) => installAtTerminal(desktop, answer);
  await desktop.write(`/etc/xdg/${NAME}/config.ini`, '[General]\nlock_on_inactive = false\n');
  await desktop.user(`mkdir -m 555 dotfiles && ln -s ~/dotfiles .config/${NAME}`);
  const readOnly = await desktop.user(INSTALL);
  expect(readOnly).toMatch(/No config was written.*permission denied/);
  expect(readOnly).not.toContain('screenlockctl import');

  await desktop.user('chmod 755 dotfiles');
  await desktop.write('.config/swayidle/config', 'timeout 420 swaylock\n');
  const piped = await desktop.user(`echo y | ${INSTALL}`);
  expect(piped).toMatch(/Found a swayidle set-up.*screenlockctl import --write.*Wrote .*config\.ini/s);
  expect(piped).not.toContain('There is no');
  expect(await atTerminal('')).toMatch(/\[y\/N\].*Idle locking: off.*user does not lock/s);
  expect(await desktop.read('dotfiles/config.ini')).toBe(STARTER_CONFIG.trim());

  await desktop.spawn('swayidle');
  await waitFor('swayidle', async () => (await desktop.pids('swayidle')).length > 0);
  const agreed = await atTerminal('y');
  expect(agreed).toMatch(/Now turn swayidle off.*Idle locking: after 7 min.*WARN.*swayidle/s);
  expect(agreed).not.toMatch(/screenlockctl import|Recommended steps/);
  expect(await desktop.user('ls dotfiles')).toBe('config.ini');
  const imported = await desktop.read(CONFIG_FILE);
  expect(imported).not.toContain('Remove the #');
  expect(await atTerminal('y')).not.toContain('Found a swayidle');
  expect(await desktop.read(CONFIG_FILE)).toBe(imported);
});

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
  expect(await desktop.user(`systemctl --user list-units --all --no-legend '${NAME}*.path'`)).toBe('');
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

test.for(['bdad250', '3bd2b08'])(
  'install replaces the units of %s, and uninstall removes them',
  async (release, { desktop }) => {
    const units = () => desktop.user("find .config/systemd ! -type d -name 'wayland-screenlock-proxy*'");
    await writeReleasedUnit(desktop, release);
    await desktop.daemon.systemctl('enable --now');
    await desktop.user('screenlockctl uninstall');
    expect(await units()).toBe('');

    await writeReleasedUnit(desktop, release);
    await desktop.daemon.systemctl('enable --now');
    await install(desktop);
    expect(await units()).not.toContain('.bak');
    await expectClean(desktop);
  },
);
