// Installing with npm, outside the checkout. readme.test.ts covers the tarball with sudo.
import { NAME } from '../../../src/common/product.ts';
import { expect, test } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { doctor, hideWayfire, problemsOf } from '../support/doctor.ts';
import {
  allowSudo,
  CLONE,
  expectToLock,
  giveClone,
  giveNewestNpm,
  giveTarball,
  renumber,
  SLOW,
  SLOW_TEST,
  sharingCompiles,
} from '../support/packages.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const PREFIX = `${HOME}/.local`;
const SCREENLOCKCTL = `${PREFIX}/bin/screenlockctl`;

test('from a git URL it locks, and needs the clone no more', SLOW_TEST, async ({ start }) => {
  const desktop = await start({ product: false });
  await giveClone(desktop);
  const install = `npm install -g --prefix ${PREFIX} --install-links git+file://${CLONE}`;
  await sharingCompiles(desktop, () => desktop.user(install, SLOW));
  await desktop.user(`rm -rf ${CLONE} .npm`);
  expect(await desktop.user(`${SCREENLOCKCTL} install --no-wayfire`)).not.toContain('Building');
  await expectToLock(desktop);
});

test('an upgrade from the tarball keeps a locked screen locked', SLOW_TEST, async ({ start }) => {
  const desktop = await start();
  const tarball = await giveTarball(desktop);
  await desktop.daemon.configure({ backend: 'gtklock' });
  const install = async (file: string) => {
    await sharingCompiles(desktop, () => desktop.user(`npm install -g --prefix ${PREFIX} ${file}`, SLOW));
    await desktop.user(`${SCREENLOCKCTL} install --no-wayfire`);
  };
  await install(tarball);
  await desktop.user(`tar -xf ${tarball} && ${renumber('package', '99.0.0')} &&
    (cd package && npm pkg set version=99.0.0) && tar -czf next.tgz package`);

  await desktop.lock();
  const locker = await desktop.lockers.only('gtklock');
  const vigil = await Vigil.whileLocked(desktop);
  await install('./next.tgz');
  await desktop.daemon.waitForStatus(({ version, state }) => version === '99.0.0' && state === 'locked');
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await desktop.kill(locker);
  await nextPrompt(desktop, 'gtklock', locker);
  await vigil.endWithPassword();
});

test('where the newest npm skips the build, the first use makes up for it', SLOW_TEST, async ({ start }) => {
  const desktop = await start({ product: false });
  const npm = await giveNewestNpm(desktop);
  await desktop.user(`${npm} install -g --offline --prefix ${PREFIX} ${await giveTarball(desktop)}`, SLOW);
  expect(await desktop.user(`ls ${PREFIX}/lib/node_modules/${NAME}`)).not.toMatch(/^build$/m);

  const noCompiler = await desktop.run(`CXX=absent ${SCREENLOCKCTL} install --no-wayfire`);
  expect(noCompiler.code).toBe(1);
  expect(noCompiler.stderr).toContain('sudo apt install g++');

  await sharingCompiles(desktop, () => desktop.user(`${SCREENLOCKCTL} install --no-wayfire`, SLOW));
  await expectToLock(desktop);
});

test('where root ran the newest npm, the one command that builds is named', SLOW_TEST, async ({ start }) => {
  const desktop = await start({ product: false, disposable: true });
  await allowSudo(desktop);
  await hideWayfire(desktop);
  const npm = await giveNewestNpm(desktop);
  await desktop.user(
    `sudo ${npm} install -g --offline --prefix /usr/local ${await giveTarball(desktop)}`,
    SLOW,
  );

  const { command = '' } = problemsOf(await doctor(desktop)).find(({ check }) => check === 'native') ?? {};
  expect(command).toMatch(/^sudo .*build-native/);
  for (const program of ['screenlockctl install', NAME]) {
    const { code, stderr } = await desktop.run(program);
    expect([code, stderr]).toEqual([1, expect.stringContaining(command)]);
  }

  // As after an upgrade from a version that needed neither these headers nor xkbcommon's.
  await desktop.root('rm /usr/include/security/pam_appl.h');
  const built = await sharingCompiles(desktop, () => desktop.user(`${command} 2>&1`, SLOW));
  expect(built).toMatch(/prompt was left out.*libpam0g-dev/s);
  expect(await desktop.user('screenlockctl install')).toContain('libpam0g-dev');
  await expectToLock(desktop);
});
