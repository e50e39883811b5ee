// A new user with a fresh clone, who has only the README and what the doctor prints.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NAME } from '../../../src/common/product.ts';
import { CONFIG_FILE } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { CHECKOUT } from '../../bed/host.ts';
import { isAvailable } from '../../bed/tree.ts';
import { startMako } from '../support/idle-clients.ts';
import {
  allowSudo,
  CLONE,
  expectToLock,
  giveClone,
  SLOW,
  SLOW_TEST,
  sharingCompiles,
} from '../support/packages.ts';
import { logInAfresh, PLAIN_SWAY } from '../support/plain-login.ts';
import { expectOneNotification, historySince } from '../support/telling.ts';

/** What the bed has and a sway user need not. It goes, unless the README's own `apt install` asks for it. */
const EXTRAS =
  'swaylock gtklock hyprlock wayfire nodejs npm g++ make pkgconf dpkg-dev libnode-dev libwayland-dev ' +
  'wayland-protocols libsystemd-dev libpam0g-dev libxkbcommon-dev wayfire-dev libwf-config-dev libglib2.0-dev ' +
  'libfcft-dev libpixman-1-dev libpng-dev libjpeg-dev libexif-dev';

const MISTAKES: [named: RegExp, command: string][] = [
  [/daemon is not running/, `systemctl --user stop ${NAME}`],
  [/Nothing will lock after the next login/, `systemctl --user disable --now ${NAME}.path`],
  [/has no \/etc\/pam.d\/swaylock/, 'sudo rm /etc/pam.d/swaylock'],
  [/swayidle/, 'setsid -f swayidle timeout 900 swaylock >/dev/null 2>&1'],
  [
    /Node.*is gone/,
    `sed -i s,/usr/bin/node,/opt/node-18/bin/node, .config/systemd/user/${NAME}.service && systemctl --user daemon-reload`,
  ],
];

/** A line for the config, what each of the three places must say of it, and its event in the history. */
const BREAKAGES: [setting: string, told: RegExp, event: string][] = [
  ['idle_lock_timeout = 5mn', /config.ini:\d+: .*5mn/, 'config-problem'],
  ['backend_args = --no-such-flag', /swaylock .*unrecognized option .*no-such-flag/, 'fallback'],
  ['on_lock = no-such-program', /on_lock exited with status 127.*no-such-program/, 'command-failed'],
];

async function expectBreakagesToBeTold(desktop: Desktop): Promise<void> {
  const starter = await desktop.read(CONFIG_FILE);
  await startMako(desktop);
  for (const [setting, told, event] of BREAKAGES) {
    const history = historySince(desktop);
    await desktop.write(CONFIG_FILE, starter.replace('[General]', `[General]\n${setting}`));
    await desktop.daemon.waitForLog(new RegExp(`(changed: .*|config.ini:.*)${setting.split(' ')[0]}`));
    await desktop.lock();
    await desktop.unlock();
    await expectOneNotification(desktop, told);
    const problems = (await desktop.user('screenlockctl status')).match(/^Problem:.*/gm);
    expect(problems).toEqual([expect.stringMatching(told)]);
    await history.waitFor(event);
    expect(await history.text()).toMatch(told);
  }
  await desktop.write(CONFIG_FILE, starter);
  await desktop.daemon.waitForStatus(({ problems }) => problems.length === 0);
}

function installCommands(): string[] {
  const readme = readFileSync(join(CHECKOUT, 'README.md'), 'utf8');
  return /^## Install\n.*?^```sh\n(.*?)\n```/ms.exec(readme)?.[1]?.split('\n') ?? [];
}

async function doctorText(desktop: Desktop): Promise<string> {
  return (await desktop.run('screenlockctl doctor')).stdout;
}

test('the README leads to a lock, trouble is told, and the doctor mends it', SLOW_TEST, async ({ start }) => {
  const desktop = await start({ ...PLAIN_SWAY, product: false, disposable: true });
  await allowSudo(desktop);
  await giveClone(desktop);
  await desktop.root(`apt-mark auto ${EXTRAS.split(' ').filter(isAvailable).join(' ')}`);
  const [packages = '', ...commands] = installCommands();
  await desktop.user(packages, SLOW);
  await desktop.root('apt-get autoremove -y -o APT::AutoRemove::SuggestsImportant=false', SLOW);
  const printed = await sharingCompiles(desktop, () =>
    desktop.user(`set -e; cd ${CLONE}\n${commands.join('\n')}`, SLOW),
  );
  expect(await desktop.user(`tar -tf ${CLONE}/*.tgz`)).toContain('build/Release/screenlock-prompt');
  await desktop.user(`rm -rf ${CLONE}`);
  expect(printed).toMatch(/No problems found\.$/);
  await logInAfresh(desktop);
  await desktop.daemon.ready();
  await expectToLock(desktop);
  await desktop.root(`test -x /usr/local/lib/node_modules/${NAME}/build/Release/screenlock-prompt`);
  await expectBreakagesToBeTold(desktop);

  for (const [named, mistake] of MISTAKES) {
    await desktop.user(mistake);
    const text = await waitFor(
      `the doctor to say ${named}`,
      () => doctorText(desktop),
      (said) => said.split('\n').some((line) => /^(FAIL|WARN)/.test(line) && named.test(line)),
    );
    const [, fix = 'false'] = /^ +\$ (.*)$/m.exec(text) ?? [];
    await desktop.user(fix);
    await waitFor(
      `\`${fix}\` to mend it`,
      () => doctorText(desktop),
      (said) => said.includes('No problems found.'),
    );
    await expectToLock(desktop);
  }
});
