// The staged install for distributions, and the .deb that is made of it.
import { version } from '../../../package.json';
import { NAME, UNIT } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { isAvailable } from '../../bed/tree.ts';
import {
  CLONE,
  expectToLock,
  giveClone,
  giveTarball,
  renumber,
  SLOW,
  SLOW_TEST,
  sharingCompiles,
} from '../support/packages.ts';
import { logInAfresh } from '../support/plain-login.ts';
import { expectCompletions, expectManPages } from '../support/shell-help.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const BUILD_TOOLS = ['gcc', 'make', 'dpkg-dev', 'pkgconf', 'npm', 'node-gyp', 'libnode-dev', 'wayfire-dev'];

async function make(desktop: Desktop, folder: string, goal: string): Promise<void> {
  await sharingCompiles(desktop, () => desktop.user(`cd ${folder} && make ${goal}`, SLOW));
}

test(
  'the staged install has every part, and works once it is at its prefix',
  SLOW_TEST,
  async ({ start }) => {
    const desktop = await start({ product: false, disposable: true });
    await giveClone(desktop);
    await make(desktop, CLONE, `install DESTDIR='${HOME}/the stage' PREFIX=/usr/local`);
    const files = (await desktop.user("find 'the stage' ! -type d -printf '/%P\\n'")).split('\n');
    expect(files).toEqual(
      expect.arrayContaining([
        `/usr/local/bin/${NAME}`,
        `/usr/local/lib/${NAME}/build/Release/screenlock-prompt`,
        `/etc/pam.d/${NAME}`,
        `/usr/local/share/doc/${NAME}/examples/config.ini`,
        `/usr/local/share/doc/${NAME}/LICENSE`,
      ]),
    );
    const plugin = [
      /^\/usr\/share\/wayfire\/metadata\/screenlock_integration\.xml$/,
      /^\/usr\/lib\/.*wayfire\/libscreenlock_integration\.so$/,
    ];
    for (const path of plugin) {
      expect(
        files.some((file) => path.test(file)),
        `${path}`,
      ).toBe(isAvailable('wayfire'));
    }
    expect((await desktop.run(`grep -rl '${HOME}/the stage' 'the stage'`)).stdout).toBe('');
    await desktop.root(`tar -C '${HOME}/the stage' -c . | tar -C / -x --no-same-owner --no-overwrite-dir`);
    const service = `the stage/etc/pam.d/${NAME}`;
    await desktop.write(service, 'auth required pam_deny.so');
    await desktop.user(`cd ${CLONE} && make install DESTDIR='${HOME}/the stage' WAYFIRE=no`, SLOW);
    expect(await desktop.read(service)).toBe('auth required pam_deny.so');
    await desktop.user(`rm -rf ${CLONE} 'the stage'`);

    expect(await desktop.user(`/usr/local/libexec/${NAME} --version`)).toContain(version);
    await expectManPages(desktop);
    await expectCompletions(desktop, '/usr/local/share');

    const installed = await desktop.user('screenlockctl install --no-wayfire');
    expect(installed).toContain(`Enabled /usr/local/lib/systemd/user/${UNIT}`);
    await logInAfresh(desktop);
    await desktop.daemon.ready();
    await expectToLock(desktop);
  },
);

test(
  'the .deb locks without a compiler, upgrades under a lock and leaves nothing',
  SLOW_TEST,
  async ({ start }) => {
    const desktop = await start({ product: false, disposable: true });
    await desktop.user(`tar -xf ${await giveTarball(desktop)}`);
    // A distribution must not get what was compiled elsewhere.
    await desktop.user('echo >package/build/Release/screenlock-keeper');
    await make(desktop, 'package', 'deb');
    await desktop.root(
      `cd ${HOME} && mv package/${NAME}_${version}_*.deb first.deb && rm -r package ${NAME}.tgz &&
    dpkg-deb -R first.deb next && sed -i 's/^Version: .*/Version: 99.0.0/' next/DEBIAN/control &&
    ${renumber(`next/usr/lib/${NAME}`, '99.0.0')} && dpkg-deb -Znone -b next`,
      SLOW,
    );
    await desktop.root(`apt-get purge -y 'g++*' ${BUILD_TOOLS.filter(isAvailable).join(' ')}`, SLOW);
    expect((await desktop.run('which cc c++ g++ make npm')).stdout).toBe('');

    await desktop.root(`apt-get install -y ${HOME}/first.deb`, SLOW);
    await expectManPages(desktop);
    await desktop.daemon.configure({ backend: 'builtin' });
    expect(await desktop.user('screenlockctl install')).toContain('No problems found.');
    await desktop.root(`echo 'auth optional pam_permit.so' >>/etc/pam.d/${NAME}`);
    await desktop.lock();
    const locker = await desktop.lockers.only('builtin');
    expect(await desktop.root(`ps -o args= ${locker}`)).toMatch(new RegExp(`prompt \\d+ ${NAME}/login\\W`));
    const upgrade = await Vigil.whileLocked(desktop);
    await desktop.root(`apt-get install -y ${HOME}/next.deb`, SLOW);
    await desktop.daemon.waitForStatus((status) => status.version === '99.0.0' && status.state === 'locked');
    expect(await desktop.lockers.pids()).toEqual([locker]);
    await desktop.kill(locker);
    await nextPrompt(desktop, 'builtin', locker);
    expect(await desktop.read(`/etc/pam.d/${NAME}`)).toContain('auth optional pam_permit.so');

    await desktop.root(`apt-get purge -y ${NAME}`, SLOW);
    await waitFor('the daemon to stop', async () => (await desktop.daemon.pid()) === 0);
    expect(await desktop.root("find /usr /etc -iname '*screenlock*'")).toBe('');
    await upgrade.end();
    await desktop.waitForScreen('prompt');
    await desktop.typePassword();
    await desktop.waitForScreen('desktop');
  },
);
