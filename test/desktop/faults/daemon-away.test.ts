// While the daemon is dead or stopped, the keeper's reflex has the built-in prompt lock.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { waitForOpenMark } from '../daemon/support.ts';
import { expectHooks } from '../scripts/support.ts';
import { signalLogind } from '../support/bus-faults.ts';
import {
  killDaemonForGood,
  onlyKeeper,
  STATE_FOLDER,
  unlockUnobserved,
  waitForKeepersInhibitor,
  waitForProblem,
} from '../support/daemon-faults.ts';
import { Diary, entry } from '../support/diary.ts';
import { GATED, missedDeadlines } from '../support/sleep-faults.ts';
import { expectToStayOpen, nextPrompt, Vigil } from '../support/vigil.ts';

const LOGIND = 'org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager';
const SWAYLOCK = { backend: 'swaylock' };

async function promptOf(desktop: Desktop, locker: string, previous?: number): Promise<number> {
  const pid = await desktop.lockers.only(locker, previous);
  await desktop.waitForScreen('prompt');
  return pid;
}

test('a dead daemon: Lock, a switch of session and sleep all lock, and the next one asks for no password', async ({
  desktop,
}) => {
  const other = await desktop.addSession();
  await desktop.activate();
  await desktop.power.setDeadline();
  const diary = await Diary.start(desktop, { on_sleep: entry('sleep') });
  await killDaemonForGood(desktop);
  await desktop.requestLock();
  await unlockUnobserved(desktop);
  await desktop.activate(other);
  await desktop.activate();
  await unlockUnobserved(desktop);
  expect((await desktop.power.suspend()).screen).toBe('prompt');
  // The wake is a request too, so the password must come after the keeper has heard of it.
  await waitForKeepersInhibitor(desktop);
  await unlockUnobserved(desktop);
  await waitForOpenMark(desktop);
  await expectToStayOpen(desktop, () => desktop.daemon.start());
  expect(await diary.names()).toEqual([]);
});

test('a dead daemon: sleep waits for the prompt, a dead one is replaced, and the next daemon adopts it', async ({
  desktop,
}) => {
  const { daemon, power } = desktop;
  await power.setDeadline();
  const diary = await Diary.start(desktop, {});
  const missed = await missedDeadlines(desktop);
  await killDaemonForGood(desktop);
  const vigil = await Vigil.beforeLock(desktop);
  expect((await power.suspend()).screen).toBe('prompt');
  const crashed = await promptOf(desktop, 'builtin');
  await desktop.kill(crashed, 'SEGV');
  const prompt = await promptOf(desktop, 'builtin', crashed);
  await waitForKeepersInhibitor(desktop);
  expect((await power.suspend()).screen).toBe('prompt');
  expect(await missedDeadlines(desktop)).toBe(missed);

  await daemon.start();
  expect(await nextPrompt(desktop, 'builtin')).toBe(prompt);
  await vigil.endWithPassword();
  await expectHooks(diary, 'sleep');
});

test('where the fallback leaves the built-in prompt out, the reflex starts the chosen locker', async ({
  desktop,
}) => {
  await desktop.daemon.start({ ...SWAYLOCK, fallback: 'none' });
  await killDaemonForGood(desktop);
  expect(await desktop.pids('screenlock-park')).toEqual([]);
  const vigil = await Vigil.overLock(desktop);
  const locker = await promptOf(desktop, 'swaylock');
  await desktop.daemon.start();
  expect(await nextPrompt(desktop, 'swaylock')).toBe(locker);
  await vigil.endWithPassword();
});

test('a daemon dies behind the cover: the prompt takes its place, and one password is enough', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForScreen('shield');
  await killDaemonForGood(desktop);
  await promptOf(desktop, 'builtin');
  await vigil.end();
  await unlockUnobserved(desktop);
  await expectToStayOpen(desktop, () => desktop.daemon.start());
});

test('a daemon that keeps crashing does not put the idle lock off, and is listed as a problem', async ({
  desktop,
}) => {
  await desktop.daemon.start({ ...SWAYLOCK, idle_lock_timeout: 4 });
  const killer = await desktop.spawn(
    "sh -c 'while sleep 2.5; do systemctl --user kill --kill-whom=main -s KILL wayland-screenlock-proxy; done'",
  );
  await desktop.press();
  await desktop.waitForScreen('prompt');
  await waitForProblem(desktop, /keeps crashing/);
  await killer.kill();
});

test('after a stop, requests count for 10 s, and crashed lockers are replaced for good', async ({
  desktop,
}) => {
  const { daemon } = desktop;
  await daemon.start(SWAYLOCK);
  await waitForKeepersInhibitor(desktop);
  const vigil = await Vigil.beforeLock(desktop);
  const stoppedAt = Date.now();
  await daemon.stop();
  await desktop.requestLock();
  const first = await promptOf(desktop, 'builtin');
  await waitForKeepersInhibitor(desktop, 0);
  expect(Date.now() - stoppedAt).toBeGreaterThanOrEqual(10_000);

  await desktop.kill(first);
  await promptOf(desktop, 'builtin', first);
  await vigil.end();
  await unlockUnobserved(desktop);

  // The sleep comes after the Lock, and shows what has become of both.
  await desktop.requestLock();
  expect((await desktop.power.suspend()).screen).toBe('desktop');
  await expectToStayOpen(desktop, () => daemon.start());
});

test("somebody else's lock answers a request to the keeper, and its unlock is final", async ({ desktop }) => {
  await desktop.power.setDeadline();
  await desktop.daemon.start(SWAYLOCK);
  await killDaemonForGood(desktop);
  await desktop.spawn('swaylock');
  const other = await promptOf(desktop, 'swaylock');
  expect((await desktop.power.suspend()).screen).toBe('prompt');
  await waitForKeepersInhibitor(desktop);
  // The wake is a request too, whose prompt would lock if it asked only after the password.
  await waitFor('the reflex to try', () => desktop.root(`ls ${STATE_FOLDER}/*.locked`));
  await waitForOpenMark(desktop);
  expect(await desktop.lockers.only()).toBe(other);
  await unlockUnobserved(desktop);
  await expectToStayOpen(desktop, () => desktop.daemon.start());
});

test('after uninstall the keeper takes no request', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  await waitForKeepersInhibitor(desktop);
  const keeper = await onlyKeeper(desktop);
  await desktop.user('screenlockctl uninstall');
  await desktop.requestLock();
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
  const crashed = await promptOf(desktop, 'builtin');
  await signalLogind(desktop, 'STOP');
  let locker: number;
  try {
    await desktop.daemon.systemctl('start --no-block');
    await desktop.daemon.waitForLog(/did not answer|timed out/);
    await desktop.kill(crashed);
    locker = await promptOf(desktop, 'builtin', crashed);
  } finally {
    await signalLogind(desktop, 'CONT');
  }
  expect(await nextPrompt(desktop, 'builtin')).toBe(locker);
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
    await desktop.requestLock();
    await onlyKeeper(desktop, keeper);
    await promptOf(desktop, 'swaylock');
  } finally {
    await desktop.root(`chmod ${mode} ${home}`);
  }
  await vigil.endWithPassword();
});
