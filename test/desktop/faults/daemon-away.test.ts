// While the daemon is hung, dead or stopped, the keeper locks in its place.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { waitForOpenMark } from '../daemon/support.ts';
import { signalLogind } from '../support/bus-faults.ts';
import {
  freezeDaemon,
  killDaemonForGood,
  onlyKeeper,
  unlockUnobserved,
  waitForKeepersInhibitor,
} from '../support/daemon-faults.ts';
import { Diary, entry } from '../support/diary.ts';
import { breakLockers, MISBEHAVE, repairLockers } from '../support/locker-faults.ts';
import { GATED, missedDeadlines, openGate } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

const LOGIND = 'org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager';
const SWAYLOCK = { backend: 'swaylock' };

const askForLock = (desktop: Desktop) => desktop.root(`loginctl lock-session ${desktop.sessionId}`);

async function promptOf(desktop: Desktop, locker: string, previous?: number): Promise<number> {
  const pid = await desktop.lockers.only(locker, previous);
  await desktop.waitForScreen('prompt');
  return pid;
}

/** The daemon comes back to an open desktop, and leaves it open. */
async function expectNoSecondPrompt(desktop: Desktop, comeBack: () => Promise<unknown>): Promise<void> {
  const watcher = await desktop.watch();
  await comeBack();
  await desktop.daemon.ready();
  await desktop.power.waitForInhibitor();
  await expectOpen(desktop);
  expect(await watcher.seen()).toEqual(['desktop']);
  await watcher.stop();
}

test('a hung daemon: Lock, a switch of session and sleep all lock, and its thaw costs no password', async ({
  desktop,
}) => {
  const other = await desktop.addSession();
  await desktop.activate();
  // A frozen daemon cannot let go of its own inhibitor.
  await desktop.power.setDeadline(3);
  const diary = await Diary.start(desktop, { on_sleep: entry('sleep') });
  const daemon = await desktop.daemon.pid();

  let thaw = await freezeDaemon(desktop);
  await askForLock(desktop);
  await unlockUnobserved(desktop);
  await desktop.activate(other);
  await desktop.activate();
  await unlockUnobserved(desktop);
  expect((await desktop.power.suspend()).screen).not.toBe('desktop');
  // The wake is a request too, so the password must come after the keeper has heard of it.
  await waitForKeepersInhibitor(desktop);
  await unlockUnobserved(desktop);
  await waitForOpenMark(desktop);
  await expectNoSecondPrompt(desktop, thaw);
  expect(await diary.names()).toEqual([]);

  // The Unlock is older than the second Lock, and must not undo it.
  thaw = await freezeDaemon(desktop);
  const vigil = await Vigil.overLock(desktop);
  const crashed = await promptOf(desktop, 'swaylock');
  await desktop.root(`loginctl unlock-session ${desktop.sessionId}`);
  await askForLock(desktop);
  await desktop.kill(crashed, 'SEGV');
  const locker = await promptOf(desktop, 'swaylock', crashed);
  await thaw();
  await desktop.user('screenlockctl lock --wait');
  expect(await nextPrompt(desktop, 'swaylock')).toBe(locker);
  await vigil.endWithPassword();
  await diary.waitFor('unlock');
  expect(await diary.names()).toEqual(['lock', 'unlock']);
  expect(await desktop.daemon.pid()).toBe(daemon);
});

test('a dead daemon: sleep waits for the lock, and the next daemon takes over its prompt', async ({
  desktop,
}) => {
  const { daemon, lockers, power } = desktop;
  await power.setDeadline();
  await lockers.wrap('swaylock', GATED);
  await daemon.start(SWAYLOCK);
  const missed = await missedDeadlines(desktop);
  await killDaemonForGood(desktop);
  const vigil = await Vigil.beforeLock(desktop);
  await power.request();
  expect((await power.asleep()).screen).toBe('shield');
  await power.wake();
  await openGate(desktop);
  const locker = await promptOf(desktop, 'swaylock');
  await waitForKeepersInhibitor(desktop);
  expect((await power.suspend()).screen).toBe('prompt');
  expect(await missedDeadlines(desktop)).toBe(missed);

  await daemon.start();
  expect(await nextPrompt(desktop, 'swaylock')).toBe(locker);
  expect((await daemon.status()).reason).toBe('sleep');
  await vigil.endWithPassword();
  expect(await lockers.starts('swaylock')).toHaveLength(1);
});

test('a daemon dies behind the cover: the hand-over is finished, and one password is enough', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForScreen('shield');
  await killDaemonForGood(desktop);
  await openGate(desktop);
  await desktop.waitForScreen('prompt');
  await vigil.end();
  await unlockUnobserved(desktop);
  await expectNoSecondPrompt(desktop, () => desktop.daemon.start());
});

test('after a stop, requests count for 10 s, and crashed lockers are replaced for good', async ({
  desktop,
}) => {
  const { daemon, lockers } = desktop;
  for (const locker of ['swaylock', 'gtklock']) await lockers.wrap(locker, MISBEHAVE.whileBroken);
  await daemon.start({ ...SWAYLOCK, fallback: 'gtklock' });
  await waitForKeepersInhibitor(desktop);
  const vigil = await Vigil.beforeLock(desktop);
  const stoppedAt = Date.now();
  await daemon.stop();
  await askForLock(desktop);
  const first = await promptOf(desktop, 'swaylock');
  await waitForKeepersInhibitor(desktop, 0);
  expect(Date.now() - stoppedAt).toBeGreaterThanOrEqual(10_000);

  await desktop.kill(first);
  const second = await promptOf(desktop, 'swaylock', first);
  await breakLockers(desktop);
  await desktop.kill(second);
  await waitFor('the fallback to fail', async () => (await lockers.starts('gtklock')).length === 2);
  await desktop.waitForScreen('shield');
  await repairLockers(desktop);
  const pressAndLook = () => desktop.press().then(() => desktop.screen());
  await waitFor('a prompt after a key', pressAndLook, (screen) => screen === 'prompt');
  await vigil.end();
  await unlockUnobserved(desktop);

  // The sleep comes after the Lock, and shows what has become of both.
  await askForLock(desktop);
  expect((await desktop.power.suspend()).screen).toBe('desktop');
  await expectNoSecondPrompt(desktop, () => daemon.start());
});

test("somebody else's lock answers a request to the keeper, and its unlock is final", async ({ desktop }) => {
  await desktop.power.setDeadline();
  await desktop.daemon.start(SWAYLOCK);
  await killDaemonForGood(desktop);
  await desktop.spawn('swaylock');
  const other = await promptOf(desktop, 'swaylock');
  expect((await desktop.power.suspend()).screen).toBe('prompt');
  await waitForKeepersInhibitor(desktop);
  // The wake has started a locker too, which would lock if it asked only after the password.
  const children = `pgrep -P ${await onlyKeeper(desktop)}`;
  await waitFor("the keeper's locker to be refused", async () => (await desktop.run(children)).code === 1);
  expect(await desktop.lockers.only()).toBe(other);
  await unlockUnobserved(desktop);
  await expectNoSecondPrompt(desktop, () => desktop.daemon.start());
});

test('after uninstall the keeper takes no request', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  await waitForKeepersInhibitor(desktop);
  const keeper = await onlyKeeper(desktop);
  await desktop.user('screenlockctl uninstall');
  await askForLock(desktop);
  expect((await desktop.power.suspend()).screen).toBe('desktop');
  expect(await desktop.power.inhibitors()).toEqual([]);
  expect(await desktop.lockers.pids()).toEqual([]);
  expect(await onlyKeeper(desktop)).toBe(keeper);
});

test('the keeper hears only logind, also a restarted one, and acts while a new daemon waits for it', async ({
  desktop,
}) => {
  await desktop.daemon.start(SWAYLOCK);
  await killDaemonForGood(desktop);
  const watcher = await desktop.watch();
  const name = await desktop.root(
    `busctl list --unique --no-legend | awk '$3 ~ /^screenlock-keep/ { print $1 }'`,
  );
  const [, path] = (await desktop.root(`busctl call ${LOGIND} GetSession s ${desktop.sessionId}`)).split('"');
  await desktop.root(`busctl emit --destination=${name} ${path} org.freedesktop.login1.Session Lock`);
  await desktop.root('systemctl restart systemd-logind');
  expect(await desktop.lockers.pids()).toEqual([]);
  expect(await watcher.seen()).toEqual(['desktop']);
  await watcher.stop();

  const vigil = await Vigil.overLock(desktop);
  const crashed = await promptOf(desktop, 'swaylock');
  await signalLogind(desktop, 'STOP');
  let locker: number;
  try {
    await desktop.daemon.systemctl('start --no-block');
    await desktop.daemon.waitForLog(/did not answer|timed out/);
    await desktop.kill(crashed);
    locker = await promptOf(desktop, 'swaylock', crashed);
  } finally {
    await signalLogind(desktop, 'CONT');
  }
  expect(await nextPrompt(desktop, 'swaylock')).toBe(locker);
  await vigil.endWithPassword();
});

test('with no daemon and no processes to be had, the keeper keeps trying the chosen locker', async ({
  desktop,
}) => {
  await desktop.daemon.start(SWAYLOCK);
  await killDaemonForGood(desktop);
  const keeper = await onlyKeeper(desktop);
  const limitProcesses = (limit: string) => desktop.user(`prlimit --pid ${keeper} --nproc=${limit}:`);
  await limitProcesses('1');
  // Each try writes down why it failed, and the keeper writes nothing else meanwhile.
  const tries = async () => Number(await desktop.root(`sed -n 's/^syscw: //p' /proc/${keeper}/io`));
  const before = await tries();
  const vigil = await Vigil.overLock(desktop);
  await waitFor('more tries than any locker gets', tries, (count) => count >= before + 10);
  expect(await desktop.screen()).toBe('desktop');
  await limitProcesses(await desktop.user('prlimit --nproc --noheadings --raw -o SOFT'));
  await promptOf(desktop, 'swaylock');
  await desktop.daemon.start();
  await vigil.endWithPassword();
});

test('a home folder that cannot be entered stops neither a new keeper nor the locker', async ({
  desktop,
}) => {
  await desktop.daemon.start(SWAYLOCK);
  const keeper = await onlyKeeper(desktop);
  const vigil = await Vigil.beforeLock(desktop);
  const home = await desktop.user('echo $HOME');
  const mode = await desktop.root(`stat -c %a ${home} && chmod 0 ${home}`);
  try {
    await desktop.kill(keeper);
    await askForLock(desktop);
    await onlyKeeper(desktop, keeper);
    await promptOf(desktop, 'swaylock');
  } finally {
    await desktop.root(`chmod ${mode} ${home}`);
  }
  await vigil.endWithPassword();
});
