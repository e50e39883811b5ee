// A new user with a fresh clone, who has only the README and what the doctor prints.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NAME } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { CHECKOUT } from '../../bed/host.ts';
import { isAvailable } from '../../bed/tree.ts';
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

/** What the bed has and a sway user need not. It goes, unless the README's own `apt install` asks for it. */
const EXTRAS =
  'swaylock gtklock hyprlock wayfire nodejs npm g++ make pkgconf dpkg-dev libnode-dev libwayland-dev ' +
  'wayland-protocols libsystemd-dev libpam0g-dev libxkbcommon-dev wayfire-dev libwf-config-dev libglib2.0-dev';

const MISTAKES: [named: RegExp, command: string][] = [
  [/daemon is not running/, `systemctl --user stop ${NAME}`],
  [/no login .* starts the service/, `systemctl --user disable --now ${NAME}.path`],
  [/has no \/etc\/pam.d\/swaylock/, 'sudo rm /etc/pam.d/swaylock'],
  [/swayidle/, 'setsid -f swayidle timeout 900 swaylock >/dev/null 2>&1'],
  [
    /Node.*is gone/,
    `sed -i s,/usr/bin/node,/opt/node-18/bin/node, .config/systemd/user/${NAME}.service && systemctl --user daemon-reload`,
  ],
];

function installCommands(): string[] {
  const readme = readFileSync(join(CHECKOUT, 'README.md'), 'utf8');
  return /^## Install\n.*?^```sh\n(.*?)\n```/ms.exec(readme)?.[1]?.split('\n') ?? [];
}

async function doctorText(desktop: Desktop): Promise<string> {
  return (await desktop.run('screenlockctl doctor')).stdout;
}

test('the README leads to a lock, and the doctor mends five mistakes', SLOW_TEST, async ({ start }) => {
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
