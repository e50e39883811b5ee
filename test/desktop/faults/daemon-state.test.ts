// A new daemon works out what happened while there was none. If it cannot tell, it locks.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import {
  onlyKeeper,
  overwriteState,
  STATE_FOLDER,
  unlockUnobserved,
  waitForNoLocker,
} from '../support/daemon-faults.ts';
import { causeProtocolError } from '../support/locker-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

const SWAYLOCK = { backend: 'swaylock' };

async function expectStartToLeaveOpen(desktop: Desktop): Promise<void> {
  const watcher = await desktop.watch();
  await desktop.daemon.start();
  await expectOpen(desktop);
  expect(await watcher.seen()).toEqual(['desktop']);
  await watcher.stop();
}

test('the next daemon locks after a crash that it missed, but not after an unlock', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  // After a protocol error swaylock exits 0, as it does after an unlock.
  for (const crash of [
    (pid: number) => desktop.kill(pid),
    (pid: number) => causeProtocolError(desktop, pid),
  ]) {
    const locker = await nextPrompt(desktop, 'swaylock');
    await desktop.daemon.stop();
    // Or the keeper would replace the locker itself.
    await desktop.kill(await onlyKeeper(desktop));
    await crash(locker);
    await waitForNoLocker(desktop);
    await desktop.daemon.start();
  }
  await nextPrompt(desktop, 'swaylock');
  await desktop.daemon.stop();
  await vigil.end();
  await unlockUnobserved(desktop);
  await expectStartToLeaveOpen(desktop);

  await desktop.daemon.stop();
  await expectStartToLeaveOpen(desktop);
  await (await Vigil.overLock(desktop)).endWithPassword();
});

test('a damaged or missing state file neither opens a lock nor loses its locker', async ({ desktop }) => {
  // If the next daemon is late, the reflex starts the same locker.
  await desktop.daemon.start({ ...SWAYLOCK, fallback: 'none' });
  const vigil = await Vigil.overLock(desktop);
  const damages = [
    () => overwriteState(desktop, ''),
    () => overwriteState(desktop, '{"format":1,"memo":{"lock":{"run":"many"}}}'),
    () => desktop.user(`rm ${STATE_FOLDER}/*.json`),
  ];
  let locker = await nextPrompt(desktop, 'swaylock');
  for (const damage of damages) {
    await desktop.daemon.stop();
    await damage();
    await desktop.daemon.start();
    expect(await nextPrompt(desktop, 'swaylock')).toBe(locker);

    await desktop.daemon.stop();
    await damage();
    await desktop.kill(locker);
    await desktop.daemon.start();
    locker = await nextPrompt(desktop, 'swaylock', locker);
  }
  await vigil.endWithPassword();
});

test('a damaged state file with no keeper to ask locks, and says why', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  await desktop.daemon.stop();
  await desktop.kill(await onlyKeeper(desktop));
  await overwriteState(desktop, '\0\0\0\0');
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.daemon.start();
  await desktop.daemon.waitForLog(/Cannot read .*\.json/);
  await vigil.endWithPassword();
});

test('state left by an earlier login that ended locked does not lock a new one', async ({ desktop }) => {
  // A second session keeps the runtime folder from one login to the next.
  await desktop.addSession();
  await desktop.daemon.start(SWAYLOCK);
  await desktop.lock();
  await desktop.daemon.stop();
  await desktop.logout();
  await waitForNoLocker(desktop);
  await desktop.login();
  await desktop.activate();
  expect(await desktop.root(`cat ${STATE_FOLDER}/*.json`)).toContain('"covered":true');

  await expectStartToLeaveOpen(desktop);
  await (await Vigil.overLock(desktop)).endWithPassword();
});
