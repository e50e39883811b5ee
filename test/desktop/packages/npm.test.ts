// Installing with npm, outside the checkout. readme.test.ts covers the tarball with sudo.
import { NAME } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { unlockUnobserved } from '../support/daemon-faults.ts';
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
import { expectCompletions, expectManPages } from '../support/shell-help.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const PREFIX = `${HOME}/.local`;
const SCREENLOCKCTL = `${PREFIX}/bin/screenlockctl`;
const ROOTS_PACKAGE = `/usr/local/lib/node_modules/${NAME}`;

async function nativeProblems(desktop: Desktop): Promise<string[]> {
  const problems = problemsOf(await doctor(desktop)).filter(({ check }) => check === 'native');
  return problems.map(({ level, message, command }) => `${level}: ${message} $ ${command}`);
}

/** Root installs with the newest npm, as in the README. */
async function installAsRoot(desktop: Desktop): Promise<void> {
  await allowSudo(desktop);
  await hideWayfire(desktop);
  const npm = await giveNewestNpm(desktop);
  const tarball = await giveTarball(desktop);
  await desktop.user(`sudo ${npm} install -g --offline --prefix /usr/local ${tarball}`, SLOW);
}

test('from a git URL it locks, and needs the clone no more', SLOW_TEST, async ({ start }) => {
  const desktop = await start({ product: false });
  await giveClone(desktop);
  const install = `npm install -g --prefix ${PREFIX} --install-links --allow-git=all git+file://${CLONE}`;
  await sharingCompiles(desktop, () => desktop.user(install, SLOW));
  await desktop.user(`rm -rf ${CLONE} .npm`);
  // npm 12 leaves the build to this command.
  await sharingCompiles(desktop, () => desktop.user(`${SCREENLOCKCTL} install --no-wayfire`, SLOW));
  await expectToLock(desktop);
});

test('an upgrade from the tarball keeps a locked screen locked', SLOW_TEST, async ({ start }) => {
  const desktop = await start();
  const tarball = await giveTarball(desktop);
  await desktop.daemon.configure({ backend: 'gtklock' });
  const install = async (file: string) => {
    await desktop.user(`CXX=absent npm install -g --prefix ${PREFIX} ${file}`, SLOW);
    await desktop.user(`CXX=absent ${SCREENLOCKCTL} install --no-wayfire`);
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

test('with the newest npm it needs no compiler, and brings its help', SLOW_TEST, async ({ start }) => {
  const desktop = await start({ product: false, disposable: true });
  await installAsRoot(desktop);
  const said = await desktop.user('CXX=absent SHELL=/bin/zsh screenlockctl install 2>&1');
  expect(said).not.toContain('native parts');
  expect(said).toMatch(/No problems found\.$/);
  await expectToLock(desktop);
  await expectManPages(desktop);
  await expectCompletions(desktop, `${PREFIX}/share`, /fpath.*/.exec(said)?.[0]);

  const own = `${PREFIX}/share/bash-completion/completions/screenlockctl`;
  await desktop.write(own, 'my own');
  await desktop.user('screenlockctl install && screenlockctl uninstall');
  const left =
    "find .local ! -type d -iname '*screenlock*' ! -path '*/generated_completions/*' -printf '%p '";
  expect(await desktop.user(`${left}; cat ${own}; test ! -e .manpath`)).toBe(
    '.local/share/bash-completion/completions/screenlockctl my own',
  );
});

test("parts that do not run in root's package are compiled without root", SLOW_TEST, async ({ start }) => {
  const desktop = await start({ product: false, disposable: true });
  await installAsRoot(desktop);
  await desktop.root(`sed -i s/GLIBC_2.34/GLIBC_9.34/ ${ROOTS_PACKAGE}/build/Release/screenlock-keeper`);
  expect(await nativeProblems(desktop)).toEqual([
    expect.stringMatching(
      /^failure: .*starts lockers does not run: .*GLIBC_9.34.* \$ screenlockctl install$/,
    ),
  ]);
  for (const program of ['screenlockctl install', NAME]) {
    const { code, stderr } = await desktop.run(`CXX=absent ${program}`);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/GLIBC_9.34.*sudo apt install g\+\+/s)]);
  }

  const header = '/usr/include/security/pam_appl.h';
  await desktop.root(`rm /etc/sudoers.d/bed && mv ${header} ${header}.away`);
  const { code, stderr } = await desktop.run('screenlockctl install');
  expect([code, stderr]).toEqual([1, expect.stringMatching(/without the headers of PAM.*libpam0g-dev/s)]);

  await desktop.root(`mv ${header}.away ${header}`);
  await sharingCompiles(desktop, () => desktop.user('screenlockctl install', SLOW));
  await expectToLock(desktop);
  expect(await desktop.user('ps -eo args')).toMatch(/\.local\/lib\/\S+\/screenlock-keeper /);
  expect(await desktop.user('screenlockctl install 2>&1')).not.toContain('Building');

  // An upgrade outdates them. No lock must wait for a build.
  await desktop.root(`echo >>${ROOTS_PACKAGE}/native/keeper/main.cpp`);
  await desktop.user('systemctl --user set-environment CXX=absent');
  await desktop.daemon.restart();
  await expectToLock(desktop);
  const log = () => desktop.root(`journalctl -b -o cat -t ${NAME}`);
  expect(await log()).toContain('out of date. Run: screenlockctl install');
  expect(await log()).not.toContain('have to be compiled');

  // A lock that is up needs them until it ends.
  await desktop.lock();
  expect(await desktop.user('screenlockctl uninstall')).toMatch(/Kept \S+\.local\/lib\S+, because/);
  await desktop.user(`test -x .local/lib/${NAME}/*/screenlock-shield`);
  await unlockUnobserved(desktop);
  await desktop.user('CXX=absent screenlockctl install 2>&1');

  // Where nothing could lock, the service does build, but not for ever.
  const count = (text: string, words: string) => text.split(words).length - 1;
  const starts = (text: string) =>
    count(text, 'Run: screenlockctl install') - count(text, 'out of date. Run:');
  await desktop.user(
    `rm .local/lib/${NAME}/*/screenlock-shield && systemctl --user restart --no-block ${NAME}`,
  );
  const logged = await waitFor('a fifth start', log, (text) => starts(text) >= 5);
  expect(count(logged, 'have to be compiled')).toBe(4);

  await desktop.user(`screenlockctl uninstall && test ! -e .local/lib/${NAME}`);
});

test("another architecture's parts are replaced, and stale ones not packed", SLOW_TEST, async ({ start }) => {
  const desktop = await start({ product: false });
  const folder = `${PREFIX}/lib/node_modules/${NAME}`;
  await desktop.user(`npm install -g --prefix ${PREFIX} ${await giveTarball(desktop)}`, SLOW);
  // Byte 18 of an ELF file names the processor, and 22 is the S/390.
  await desktop.user(`for part in ${folder}/build/Release/screenlock.node ${folder}/build/Release/screenlock-*; do
    printf '\\026' | dd of=$part bs=1 seek=18 conv=notrunc; done`);
  const said = await sharingCompiles(desktop, () =>
    desktop.user(`${SCREENLOCKCTL} install --no-wayfire 2>&1`, SLOW),
  );
  expect(said).toMatch(new RegExp(`does not load.*into ${folder}/build/Release$`, 'ms'));
  await expectToLock(desktop);

  await desktop.user(`echo >>${folder}/native/keeper/main.cpp`);
  expect((await desktop.run(`${SCREENLOCKCTL} doctor`)).stdout).toMatch(/^WARN .*out of date/m);
  await desktop.user(`cd ${folder} && CXX=absent node scripts/build-native.mjs --lenient`);
  expect(await desktop.user(`ls ${folder}/build/Release`)).toBe('');
});
