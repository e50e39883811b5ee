// Locking and sleep survive trouble with logind and the buses, with exactly one inhibitor afterwards.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import {
  refuseInhibitors,
  restartLogind,
  restartSessionBus,
  SystemBusRelay,
  signalLogind,
} from '../support/bus-faults.ts';
import { sleepCovered } from '../support/sleep-faults.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const SWAYLOCK = { backend: 'swaylock' };

/** From the open desktop: logind's Lock is obeyed, and so is its announcement of sleep. */
async function expectLockAndSleepToWork(desktop: Desktop): Promise<void> {
  await (await Vigil.overLock(desktop)).endWithPassword();
  const vigil = await Vigil.beforeLock(desktop);
  await sleepCovered(desktop);
  await vigil.endWithPassword();
}

test('logind restarts while the screen is locked, and is killed on the way to sleep', async ({ desktop }) => {
  await desktop.power.setDeadline();
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  // A new logind has forgotten LockedHint.
  await restartLogind(desktop);
  await desktop.waitForLockedHint(true);
  await desktop.power.waitForInhibitor();

  // It has also forgotten a pending sleep, and never announces the wake.
  const rival = await desktop.spawn('systemd-inhibit --what=sleep --mode=delay sleep infinity', {
    as: 'root',
  });
  await waitFor('a third inhibitor', async () => (await desktop.power.inhibitors()).length === 3);
  await desktop.power.request({ fail: true });
  await desktop.power.waitForInhibitor(0);
  await signalLogind(desktop, 'KILL');
  await desktop.power.waitForInhibitor();
  await rival.kill();

  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.endWithPassword();
  await expectLockAndSleepToWork(desktop);
});

test('the system bus restarts while the screen is locked', async ({ start }) => {
  const desktop = await start({ disposable: true });
  await desktop.daemon.start(SWAYLOCK);
  await desktop.lock();
  const watcher = await desktop.watch();
  await desktop.root('systemctl restart dbus.service && systemctl restart systemd-logind');
  await desktop.waitForLock();
  expect(await watcher.stop()).toBe(0);
  await (await Vigil.whileLocked(desktop)).endWithPassword();
  await expectLockAndSleepToWork(desktop);
});

test('the connection to the system bus drops, and the wake is announced meanwhile', async ({ desktop }) => {
  const relay = await SystemBusRelay.start(desktop);
  await desktop.daemon.start(SWAYLOCK, relay.unit);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await relay.dropConnections();
  await desktop.daemon.waitForLog(/No connection to the system bus/);
  await desktop.kill(locker);
  await nextPrompt(desktop, 'swaylock', locker);
  const dropAsleep = () => desktop.power.asleep().then(() => relay.dropConnections());
  await sleepCovered(desktop, dropAsleep);
  await vigil.endWithPassword();
  await expectLockAndSleepToWork(desktop);
});

// GTK programs send themselves SIGTERM when the session bus goes, and gtklock unlocks on that signal.
test.for([
  ['swaylock', false],
  ['gtklock', false],
  ['gtklock', true],
] as const)(
  'the session bus restarts under %s with allow_unlock = %s',
  async ([backend, allowed], { desktop }) => {
    await desktop.daemon.start({ backend, allow_unlock: allowed });
    const vigil = await Vigil.overLock(desktop);
    await nextPrompt(desktop, backend);
    await restartSessionBus(desktop);
    await desktop.daemon.ready();
    await sleepCovered(desktop);
    await vigil.endWithPassword();
    const next = await Vigil.beforeLock(desktop);
    await desktop.user('screenlockctl lock --wait');
    await next.endWithPassword();
  },
);

test('Inhibit and SetLockedHint are never answered', async ({ desktop }) => {
  const relay = await SystemBusRelay.start(desktop);
  await relay.setRule('swallow Inhibit');
  await desktop.daemon.start(SWAYLOCK, relay.unit);
  await relay.waitFor('swallow Inhibit');
  await (await Vigil.overLock(desktop)).endWithPassword();

  await relay.setRule('swallow SetLockedHint');
  const vigil = await Vigil.beforeLock(desktop);
  await sleepCovered(desktop);
  await relay.waitFor('swallow SetLockedHint');
  expect(await desktop.lockedHint()).toBe(false);
  await relay.setRule();
  await vigil.endWithPassword();
  await desktop.power.waitForInhibitor();
});

test('logind answers nothing while a new daemon takes over, and everything late', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await signalLogind(desktop, 'STOP');
  await desktop.daemon.systemctl('restart --no-block');
  await desktop.daemon.waitForLog(/did not answer|timed out/);
  await desktop.kill(locker);
  await signalLogind(desktop, 'CONT');
  await nextPrompt(desktop, 'swaylock', locker);
  await vigil.endWithPassword();
  await expectLockAndSleepToWork(desktop);
});

test('a refused Inhibit is logged and asked for again', async ({ desktop }) => {
  const allow = await refuseInhibitors(desktop);
  await desktop.daemon.start(SWAYLOCK);
  await desktop.daemon.waitForLog(/denied/i);
  await desktop.power.waitForInhibitor(0);
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.power.suspend();
  await desktop.waitForLock();
  await allow();
  await vigil.endWithPassword();
  await expectLockAndSleepToWork(desktop);
});

test('Lock and PrepareForSleep each come twice', async ({ desktop }) => {
  const relay = await SystemBusRelay.start(desktop);
  await desktop.lockers.wrap('swaylock');
  const hooks = { on_sleep: 'echo sleep >>/run/bed/hooks', on_wake: 'echo wake >>/run/bed/hooks' };
  await desktop.daemon.start({ ...SWAYLOCK, ...hooks }, relay.unit);
  await relay.setRule('double Lock');
  await (await Vigil.overLock(desktop)).endWithPassword();
  await relay.waitFor('double Lock');

  await relay.setRule('double PrepareForSleep');
  const vigil = await Vigil.beforeLock(desktop);
  await sleepCovered(desktop);
  await relay.waitFor('double PrepareForSleep', 2);
  await vigil.endWithPassword();
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(2);
  expect(await desktop.read('/run/bed/hooks')).toBe('sleep\nwake');
  await desktop.power.waitForInhibitor();
});
