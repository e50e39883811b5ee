// The daemon guards the session's own compositor, and a lock outlasts that compositor.
import { NAME } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { RUNTIME_DIR } from '../../bed/machine.ts';
import { ask, expectNothingLocked, SWAYLOCK, waitForOpenMark } from '../daemon/support.ts';
import {
  compositorPid,
  crashCompositor,
  loginWithRestarts,
  nestSway,
  SWAY_LINE,
} from '../support/compositors.ts';
import {
  keeperPids,
  nextDaemon,
  onlyKeeper,
  signalDaemon,
  unlockUnobserved,
} from '../support/daemon-faults.ts';
import { startMako } from '../support/idle-clients.ts';
import { MISBEHAVE } from '../support/locker-faults.ts';
import { expectOneNotification } from '../support/telling.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

async function expectLockedUntilPassword(desktop: Desktop): Promise<void> {
  await desktop.waitForScreen('prompt');
  await (await Vigil.whileLocked(desktop)).endWithPassword();
}

async function expectReturnOpen(desktop: Desktop): Promise<void> {
  const previous = await desktop.daemon.pid();
  await waitForOpenMark(desktop);
  await crashCompositor(desktop);
  await nextDaemon(desktop, previous);
  await expectOpen(desktop);
}

test('a compositor that crashes locked comes back locked, and one that was open comes back open', async ({
  start,
}) => {
  const desktop = await start({ login: false });
  const { daemon } = desktop;
  await desktop.addSession();
  await daemon.configure(SWAYLOCK);
  await daemon.writeUnit();
  await loginWithRestarts(desktop, 'plain', { graphicalSession: false, compositorConfig: SWAY_LINE });
  await desktop.activate();
  await daemon.ready();
  await desktop.lock();
  await crashCompositor(desktop);
  await nextPrompt(desktop, 'swaylock');

  // The daemon crashes too, and the socket's name is taken.
  const before = desktop.env.WAYLAND_DISPLAY;
  await crashCompositor(desktop, async () => {
    await daemon.waitForStatus(({ session }) => session === null);
    await signalDaemon(desktop, 'KILL');
    const holder = await desktop.spawn(`flock ${RUNTIME_DIR}/${before}.lock -c 'echo taken; sleep infinity'`);
    await holder.waitForOutput(/taken/);
  });
  expect(desktop.env.WAYLAND_DISPLAY).not.toBe(before);
  await nextPrompt(desktop, 'swaylock');

  await startMako(desktop);
  await desktop.unlock();
  await expectOneNotification(desktop, /the compositor ended while it was locked/);

  // Only the keeper sees this lock, and no daemon the crash.
  await daemon.stop();
  await ask(desktop, 'lock');
  await desktop.waitForScreen('prompt');
  await crashCompositor(desktop);
  await nextPrompt(desktop, 'swaylock');

  // Only the keeper sees this unlock.
  await daemon.stop();
  await unlockUnobserved(desktop);
  await waitForOpenMark(desktop);
  await crashCompositor(desktop);
  await daemon.ready();
  await expectOpen(desktop);
  await expectNothingLocked(desktop);
});

test("a locker's exit 0 just before its compositor's end is no unlock, whoever started it", async ({
  start,
}) => {
  const desktop = await start({ login: false });
  await loginWithRestarts(desktop, 'plain');
  await desktop.lockers.wrap('swaylock', `${MISBEHAVE.bypass}; $REAL "$@"; exit 0`);
  // A cover that came first would get this locker refused.
  await desktop.daemon.start({ ...SWAYLOCK, cover_delay_ms: 3000 });
  await desktop.lock();
  await desktop.daemon.waitForState('locked');
  await desktop.lockers.unwrap('swaylock');

  // A compositor that dumps core no longer answers, and has not hung up yet.
  await desktop.kill(compositorPid(desktop), 'STOP');
  await desktop.root('kill -KILL $(pgrep --oldest -u 1000 -f ^/usr/bin/swaylock)');
  await desktop.daemon.waitForState('unlocked');
  await crashCompositor(desktop);
  await expectLockedUntilPassword(desktop);

  // Somebody else's locker ends with the compositor too.
  await desktop.spawn('swaylock');
  await desktop.waitForScreen('prompt');
  await desktop.lock();
  await desktop.daemon.waitForState('foreign');
  await crashCompositor(desktop);
  await expectLockedUntilPassword(desktop);
});

test('a compositor that is a user service keeps the daemon from a headless one, also over a crash', async ({
  start,
}) => {
  const desktop = await start({ login: false });
  await loginWithRestarts(desktop, 'service', { sessionType: 'tty' });
  await desktop.daemon.start(SWAYLOCK);
  const { job, display } = await nestSway(desktop, 'headless');
  await desktop.lock();

  // For a while the headless one is all there is.
  await crashCompositor(desktop, () =>
    desktop.daemon.waitForStatus(({ wayland_display }) => wayland_display === display),
  );
  await desktop.waitForScreen('prompt');
  await job.kill();
  await desktop.unlock();
  await expectReturnOpen(desktop);
});

test('a daemon outside the unit guards the display that it is given, and locks one that returns', async ({
  start,
}) => {
  const desktop = await start({ login: false });
  await loginWithRestarts(desktop, 'plain');
  await desktop.daemon.configure(SWAYLOCK);
  await desktop.daemon.writeUnit();
  const { job, display } = await nestSway(desktop, 'headless');
  await desktop.daemon.stop();
  const inNested = await desktop.daemon.spawn('', { env: { WAYLAND_DISPLAY: display } });
  expect((await desktop.daemon.ready()).wayland_display).toBe(display);
  await desktop.user('screenlockctl lock --wait');
  await job.kill('KILL');
  expect(await inNested.wait()).toBe(0);

  // The nested one's lock is not the desktop's.
  await desktop.daemon.spawn();
  await desktop.daemon.ready();
  await expectOpen(desktop);
  await desktop.lock();
  await crashCompositor(desktop);
  await expectLockedUntilPassword(desktop);
});

test("a daemon whose compositor's socket has passed to another one leaves, and starts nothing there", async ({
  desktop,
}) => {
  await desktop.daemon.configure(SWAYLOCK);
  await desktop.daemon.writeUnit();
  const { display } = await nestSway(desktop, 'headless');
  const units = await onlyKeeper(desktop);
  await desktop.daemon.stop();
  await desktop.kill(units);
  const daemon = await desktop.daemon.spawn('', { env: { WAYLAND_DISPLAY: display } });
  await desktop.daemon.ready();
  await desktop.user('screenlockctl lock --wait');
  const victims = [await onlyKeeper(desktop, units), await desktop.lockers.only()];

  // The first compositor lives on, which holds the daemon in the moment before it hears of a crash.
  await desktop.user(`cd ${RUNTIME_DIR} && ln -f ${desktop.env.WAYLAND_DISPLAY} ${display}`);
  await desktop.root(`kill -KILL ${victims.join(' ')}`);
  expect(await daemon.wait()).toBe(0);
  expect(await daemon.output()).toContain('another one has taken its socket');
  await waitFor('no keeper', async () => (await keeperPids(desktop)).length === 0);
  await desktop.waitForScreen('desktop');
});

test('a sway in a window of labwc gets neither the daemon, nor its commands, nor the doctor', async ({
  start,
}) => {
  const desktop = await start({ compositor: 'labwc' });
  const own = desktop.env.WAYLAND_DISPLAY;
  await desktop.daemon.start({
    ...SWAYLOCK,
    on_lock: 'env >/run/bed/hook.new; mv /run/bed/hook.new /run/bed/hook',
  });
  await desktop.lockers.wrap('swaylock', 'env >/run/bed/locker');
  const { job, display } = await nestSway(desktop, 'wayland');
  expect(await desktop.user('systemctl --user show-environment')).toContain(`WAYLAND_DISPLAY=${display}`);

  const { stdout } = await desktop.run('screenlockctl doctor --all', { env: { WAYLAND_DISPLAY: display } });
  expect(stdout).toMatch(/daemon.* is running/);
  expect(stdout).toContain(`the compositor is on ${own}`);

  await desktop.power.suspend();
  await desktop.waitForLock();
  // Its window fills the screen, and could pass for a prompt.
  await job.kill();
  await job.wait();
  const hook = await waitFor('the hook', () => desktop.read('/run/bed/hook'));
  for (const environment of [hook, await desktop.read('/run/bed/locker')]) {
    expect(environment).toMatch(new RegExp(`^WAYLAND_DISPLAY=(.*/${NAME}/.*)?${own}$`, 'm'));
    expect(environment).not.toMatch(/^SWAYSOCK=/m);
  }
  await expectLockedUntilPassword(desktop);
});
