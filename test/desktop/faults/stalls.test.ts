// One process at a time is slow rather than dead.
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import {
  keeperScope,
  nextDaemon,
  onlyKeeper,
  onSlowMachine,
  parkedPrompt,
  stallDaemon,
  unlockUnobserved,
  waitForProblem,
} from '../support/daemon-faults.ts';
import { Diary, entry, HOUR } from '../support/diary.ts';
import { MISBEHAVE } from '../support/locker-faults.ts';
import { GATED, missedDeadlines } from '../support/sleep-faults.ts';
import { stall } from '../support/stall.ts';
import { keepTyping, waitForPower } from '../support/steps.ts';
import { expectOpen, expectToStayOpen, nextPrompt, Vigil } from '../support/vigil.ts';

const SWAYLOCK = { backend: 'swaylock' };

async function stallKeeper(desktop: Desktop): Promise<() => Promise<void>> {
  await keeperScope(desktop);
  return stall(desktop, await onlyKeeper(desktop));
}

test.for(['sway', 'labwc'] as const)(
  'on %s a hung daemon meets Lock: the parked prompt locks, and the next daemon has hint, hooks, steps and Unlock',
  async (compositor, { start }) => {
    const desktop = await start({ compositor });
    const diary = await Diary.start(desktop, { idle_1_timeout: 2, idle_1_command: 'touch idled' });
    const parked = await parkedPrompt(desktop);
    const { pid } = await stallDaemon(desktop);
    await desktop.user('rm -f idled');
    const vigil = await Vigil.overLock(desktop);
    await nextDaemon(desktop, pid);
    expect(await nextPrompt(desktop, 'builtin')).toBe(parked);
    expect((await diary.waitFor('lock')).reason).toBe('request');
    await waitFor('the step', () => desktop.user('ls idled'));
    await waitForProblem(desktop, /did not answer in time/);
    await vigil.end();
    await diary.unlock();
    await expectOpen(desktop);
    expect(await diary.names()).toEqual(['lock', 'unlock']);
  },
);

test('a hung daemon meets sleep and a switch of session, and neither waits for it', async ({ desktop }) => {
  const other = await desktop.addSession();
  await desktop.activate();
  await desktop.power.setDeadline();
  await desktop.daemon.start(SWAYLOCK);
  const missed = await missedDeadlines(desktop);
  const requests = [
    async () => expect((await desktop.power.suspend()).screen).toBe('prompt'),
    () => desktop.activate(other).then(() => desktop.activate()),
  ];
  for (const request of requests) {
    const { pid } = await stallDaemon(desktop);
    const vigil = await Vigil.beforeLock(desktop);
    await request();
    await nextDaemon(desktop, pid);
    await nextPrompt(desktop, 'builtin');
    await vigil.endWithPassword();
  }
  expect(await missedDeadlines(desktop)).toBe(missed);
});

test("a brief stall, a crash and a restart all give the owner's own locker", async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK, await onSlowMachine(desktop));
  const lock = `loginctl lock-session ${desktop.sessionId}`;
  const faults = [
    (pid: number) => `kill -STOP ${pid}; ${lock}; sleep 0.25; kill -CONT ${pid}`,
    (pid: number) => `kill -KILL ${pid}; ${lock}`,
    (pid: number) => `systemctl --user restart --no-block wayland-screenlock-proxy
      while [ -e /proc/${pid} ]; do sleep 0.01; done; ${lock}`,
  ];
  for (const fault of faults) {
    await parkedPrompt(desktop);
    const vigil = await Vigil.beforeLock(desktop);
    await desktop.user(fault(await desktop.daemon.pid()));
    await nextPrompt(desktop, 'swaylock');
    expect((await desktop.daemon.status()).reason).toBe('request');
    await vigil.endWithPassword();
  }
  expect(await desktop.daemon.log()).not.toContain('did not answer');
});

test.for([
  ['a key', (desktop: Desktop) => keepTyping(desktop)],
  ['a wake', (desktop: Desktop) => desktop.power.suspend().then(() => null)],
] as const)(
  'a dark screen with a hung daemon is lit by %s, with no daemon to follow',
  async ([, wake], { desktop }) => {
    // Without lock_on_sleep, the sleep itself is no request.
    const settings = { ...SWAYLOCK, screen_off_timeout: 1, lock_on_sleep: false };
    await desktop.daemon.start(settings, { service: 'Restart=no' });
    await desktop.requestLock();
    const locker = await desktop.lockers.only('swaylock');
    await waitForPower(desktop, [false]);
    await stall(desktop, await desktop.daemon.pid());
    const typing = await wake(desktop);
    await waitForPower(desktop, [true]);
    await typing?.kill();
    expect(await desktop.lockers.pids()).toEqual([locker]);
    await desktop.daemon.start({ ...settings, screen_off_timeout: HOUR });
    await desktop.typePassword();
    await desktop.daemon.waitForState('unlocked');
  },
);

test.for([
  ['slow', MISBEHAVE.hang],
  ['failing', 'exit 1'],
])('a daemon that hangs just after starting a %s locker leaves no desktop', async ([, then], { desktop }) => {
  const stopDaemon = 'kill -STOP $(systemctl --user show --value -p MainPID wayland-screenlock-proxy)';
  await desktop.lockers.wrap('swaylock', `${stopDaemon}; ${then}`);
  await desktop.daemon.start({ ...SWAYLOCK, cover_delay_ms: 2000 }, { service: 'Restart=no' });
  const vigil = await Vigil.overLock(desktop);
  await desktop.lockers.only('builtin');
  await desktop.waitForScreen('prompt');
  await desktop.daemon.start();
  await vigil.endWithPassword();
});

test('a daemon hangs past the idle timeout: the screen locks, and one password keeps it open', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  const typing = await keepTyping(desktop);
  await diary.change({ idle_lock_timeout: 3 });
  const { pid, thaw } = await stallDaemon(desktop);
  await diary.save({ idle_lock_timeout: HOUR });
  await typing.kill();
  await nextDaemon(desktop, pid);
  await desktop.waitForLock();
  await desktop.requestLock();
  await desktop.user('screenlockctl lock --wait');
  await desktop.unlock();
  await expectToStayOpen(desktop, thaw);
});

test('a password that is typed while the keeper stalls across a wake is the only one', async ({
  desktop,
}) => {
  await desktop.power.setDeadline();
  const diary = await Diary.start(desktop, { on_wake: entry('wake') });
  await desktop.lock();
  await keeperScope(desktop);
  const keeper = await onlyKeeper(desktop);
  await desktop.power.request();
  await desktop.power.asleep();
  const thaw = await stall(desktop, keeper);
  await desktop.power.wake();
  await diary.waitFor('wake');
  await unlockUnobserved(desktop);
  await expectToStayOpen(desktop, thaw);
});

test('the built-in prompt keeps half a password while its stalled keeper is replaced', async ({
  desktop,
}) => {
  await desktop.daemon.start({ backend: 'builtin' });
  const vigil = await Vigil.overLock(desktop);
  const prompt = await nextPrompt(desktop, 'builtin');
  await desktop.user(`wtype -s 400 -d 10 ${PASSWORD.slice(0, 3)}`);
  const keeper = await onlyKeeper(desktop);
  const thaw = await stallKeeper(desktop);
  await desktop.requestLock();
  await onlyKeeper(desktop, keeper);
  await thaw();
  await desktop.user('screenlockctl lock --wait');
  expect(await nextPrompt(desktop, 'builtin')).toBe(prompt);
  await vigil.end();
  await desktop.typePassword(PASSWORD.slice(3));
  await expectOpen(desktop);
});

test.for(['daemon', 'keeper'])(
  'daemon and keeper stall through a sleep, and the %s goes on first: it locks, and a problem is listed',
  async (first, { desktop }) => {
    await desktop.power.setDeadline(1);
    await desktop.daemon.start(SWAYLOCK);
    const daemon = await stallDaemon(desktop);
    const thawKeeper = await stallKeeper(desktop);
    const vigil = await Vigil.beforeLock(desktop);
    expect((await desktop.power.suspend()).screen).toBe('desktop');
    await (first === 'daemon' ? daemon.thaw() : thawKeeper());
    await desktop.waitForLock();
    await Promise.all([daemon.thaw(), thawKeeper()]);
    await waitForProblem(desktop, /went to sleep before the screen was locked/);
    await vigil.endWithPassword();
  },
);

test('a compositor that stalls across a lock costs the locker nothing', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.beforeLock(desktop);
  const thaw = await stall(desktop, Number(await desktop.user('pgrep -x sway')));
  await desktop.requestLock();
  const locker = await desktop.lockers.only('swaylock');
  // Past the cover's delay and the keeper's deadlines. The locker's own limit has a unit test.
  await delay(3000);
  await thaw();
  expect(await nextPrompt(desktop, 'swaylock')).toBe(locker);
  expect(await desktop.daemon.status()).toMatchObject({ last_failure: null, problems: [] });
  await vigil.endWithPassword();
});

test('a stalled parked prompt is covered for, and locks when it goes on', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'builtin' });
  const parked = await parkedPrompt(desktop);
  const thaw = await stall(desktop, parked);
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForScreen('shield');
  await thaw();
  expect(await nextPrompt(desktop, 'builtin')).toBe(parked);
  await vigil.endWithPassword();
});

test('a daemon that hangs behind the cover is followed by the prompt', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForScreen('shield');
  const { pid } = await stallDaemon(desktop);
  await desktop.press();
  await nextDaemon(desktop, pid);
  await nextPrompt(desktop, 'builtin');
  await vigil.endWithPassword();
});

test('a hung daemon that was started by hand is started again with its flags', async ({ desktop }) => {
  await desktop.daemon.spawn('--backend swaylock --allow-unlock');
  const { pid } = await desktop.daemon.ready();
  await parkedPrompt(desktop);
  await stall(desktop, pid);
  const vigil = await Vigil.overLock(desktop);
  await nextDaemon(desktop, pid);
  await nextPrompt(desktop, 'builtin');
  await vigil.end();
  await desktop.root(`loginctl unlock-session ${desktop.sessionId}`);
  await expectOpen(desktop);
  expect((await desktop.daemon.status()).locker).toBe('swaylock');
});
