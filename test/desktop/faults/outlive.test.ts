// A lock outlives what carried it: its login, logind's announcement of sleep, and the Node of its unit.
import { readFileSync } from 'node:fs';
import { NAME, UNIT } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME, RUNTIME_DIR } from '../../bed/machine.ts';
import { PRODUCT } from '../../bed/product.ts';
import { SWAYLOCK } from '../daemon/support.ts';
import { compositorPid } from '../support/compositors.ts';
import { Diary, entry } from '../support/diary.ts';
import { hideWayfire, install } from '../support/doctor.ts';
import { startMako } from '../support/idle-clients.ts';
import { ageLoginMarker, LOGIN_MARKER, logInAfresh, PLAIN_SWAY } from '../support/plain-login.ts';
import { GATED, openGate } from '../support/sleep-faults.ts';
import { expectOneNotification } from '../support/telling.ts';
import { expectOpen, Vigil } from '../support/vigil.ts';

async function waitUntilGuarded(desktop: Desktop): Promise<void> {
  await desktop.daemon.waitForStatus(({ session }) => session === desktop.sessionId);
}

test('a login that follows a crash while locked starts locked, and a later one does not', async ({
  start,
}) => {
  const desktop = await start(PLAIN_SWAY);
  await desktop.daemon.configure(SWAYLOCK);
  await install(desktop);
  const crash = async (command: string) => {
    await desktop.lock();
    await waitFor('the marker', () => desktop.root(`cat ${LOGIN_MARKER}`));
    await desktop.root(`${command}; systemctl stop user@1000 user-runtime-dir@1000`);
    await waitFor(
      'the runtime folder to go',
      async () => (await desktop.run(`ls ${RUNTIME_DIR}/${NAME}`, { as: 'root' })).code,
    );
  };
  const logIn = async () => {
    await desktop.login({ ...PLAIN_SWAY, startup: 'true' });
    await waitUntilGuarded(desktop);
  };

  for (const command of [`kill -KILL ${compositorPid(desktop)}`, 'systemctl kill -s KILL user-1000.slice']) {
    await crash(command);
    await logIn();
    await desktop.waitForScreen('prompt');
    await (await Vigil.whileLocked(desktop)).endWithPassword();
  }

  await waitFor('the marker to go', async () => (await desktop.run(`ls ${LOGIN_MARKER}`)).code);
  await logInAfresh(desktop);
  await waitUntilGuarded(desktop);
  await expectOpen(desktop);

  await crash(`kill -KILL ${compositorPid(desktop)}`);
  await ageLoginMarker(desktop);
  await logIn();
  await expectOpen(desktop);
});

test('a sleep that bypasses logind locks on waking, and no other jump of the clock does', async ({
  desktop,
}) => {
  const shim = '/run/bed/unannounced-sleep.so';
  const input = readFileSync(new URL('../support/unannounced-sleep.c', import.meta.url));
  await desktop.root(`cc -shared -fPIC -o ${shim} -x c -`, { input });
  await desktop.user(`systemctl --user set-environment LD_PRELOAD=${shim}`);
  const diary = await Diary.start(desktop, { on_wake: entry('wake') });
  const daemon = await desktop.daemon.pid();

  await desktop.kill(daemon, 'URG');
  await expectOpen(desktop);

  await desktop.kill(daemon, 'WINCH');
  expect((await diary.waitFor('lock')).reason).toBe('sleep');
  await desktop.unlock();

  // The kernel tells of logind's own sleep too.
  await desktop.power.request();
  await desktop.power.asleep();
  await desktop.kill(daemon, 'WINCH');
  await desktop.power.wake();
  await desktop.unlock();
  await diary.waitFor('unlock', 2);
  expect(await diary.count('wake')).toBe(2);
});

test("sleep waits for as long as logind's config says now, not at the daemon's start", async ({
  desktop,
}) => {
  await desktop.power.setDeadline(0);
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start({ ...SWAYLOCK, cover_delay_ms: 1000 });
  await desktop.power.waitForInhibitor();
  await desktop.power.setDeadline();
  const { screen } = await desktop.power.suspend();
  expect(screen).toBe('shield');
  await desktop.daemon.waitForLog(/^Sleeping with the screen locked/);
  await openGate(desktop);
  await desktop.unlock();
});

test('a Node version that is removed is replaced at the next login, or the owner is told', async ({
  start,
}) => {
  const desktop = await start(PLAIN_SWAY);
  // As nvm has it, the package lies inside the version's folder.
  const folder = (version: string) => `${HOME}/my 100% nvm/versions/node/${version}`;
  const addVersion = (version: string) =>
    desktop.user(`mkdir -p '${folder(version)}/bin' && cd '${folder(version)}' && cp /usr/bin/node bin/ &&
      cp -r ${PRODUCT} package && ln -s ../package/dist/screenlockctl.cjs bin/screenlockctl`);
  const removeVersion = (version: string) => desktop.user(`rm -r '${folder(version)}'`);
  await Promise.all([addVersion('v20.1.0'), addVersion('v22.2.0'), hideWayfire(desktop)]);
  await desktop.root('rm /usr/local/bin/screenlockctl');
  await desktop.daemon.configure(SWAYLOCK);
  await desktop.user(`cd '${folder('v20.1.0')}/bin' && ./node screenlockctl install`);

  await removeVersion('v20.1.0');
  await logInAfresh(desktop);
  await waitUntilGuarded(desktop);
  expect(await desktop.daemon.systemctl('show --value -p ExecStart')).toContain(
    `${folder('v22.2.0')}/bin/node`,
  );
  await desktop.lock();
  await desktop.unlock();

  await removeVersion('v22.2.0');
  await logInAfresh(desktop);
  await desktop.daemon.waitForLog(/^Nothing will lock the screen/);
  await startMako(desktop);
  await expectOneNotification(desktop, /^Nothing will lock the screen/);
  expect((await desktop.run(`systemctl --user is-active ${UNIT}`)).stdout).toMatch(/^(inactive|failed)/);
});

test("a build at the service's start outlasts systemd's limit on that start", async ({ desktop }) => {
  // The build is a stand-in that waits, and then puts the missing part back.
  const build = `import { appendFileSync, existsSync, renameSync } from 'node:fs';
    appendFileSync('/run/bed/builds', 'build\\n');
    while (!existsSync('/run/bed/finish')) await new Promise((resolve) => setTimeout(resolve, 50));
    renameSync('${HOME}/shield', process.argv[2] + '/screenlock-shield');`;
  await desktop.user(`cp -r ${PRODUCT} package && mv package/build/Release/screenlock-shield shield`);
  await desktop.write('package/scripts/build-native.mjs', build);
  await desktop.daemon.configure(SWAYLOCK);
  const command = `ExecStart=\nExecStart=/usr/bin/node %h/package/dist/${NAME}.cjs`;
  await desktop.daemon.writeUnit({ service: `${command}\nTimeoutStartSec=4` });
  await desktop.daemon.systemctl('start --no-block');
  await waitFor('the build', () => desktop.read('/run/bed/builds'));
  await desktop.daemon.waitForLog(/start operation timed out/);
  await desktop.root('touch /run/bed/finish');
  await desktop.daemon.ready();
  await desktop.lock();
  expect(await desktop.read('/run/bed/builds')).toBe('build');
});
