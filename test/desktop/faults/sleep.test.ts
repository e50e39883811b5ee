// The machine wakes locked, whatever the locker or the owner does around the moment of sleep.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { onlyKeeper, signalDaemon, unlockUnobserved } from '../support/daemon-faults.ts';
import { breakLockers, MISBEHAVE, repairLockers } from '../support/locker-faults.ts';
import { GATED, openGate, postponeSleep, sleepCovered, wakeCovered } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

const SWAYLOCK = { backend: 'swaylock', fallback: 'none' };

/** Asks for sleep and stops it just short, once the daemon has locked and let go. */
async function stopShortOfSleep(desktop: Desktop): Promise<() => Promise<unknown>> {
  await desktop.power.waitForInhibitor();
  const proceed = await postponeSleep(desktop);
  await desktop.power.request();
  await desktop.power.waitForInhibitor(0);
  await desktop.waitForLock();
  return proceed;
}

test('the shield covers a sleep while the locker hangs, and a prompt follows the wake', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', `[ $START != 1 ] || ${MISBEHAVE.hang}`);
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.beforeLock(desktop);
  expect(await sleepCovered(desktop)).toBe('shield');
  await vigil.endWithPassword();
});

test('the shield covers a sleep while the locker fails, and a prompt follows the wake', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', MISBEHAVE.whileBroken);
  await breakLockers(desktop);
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.beforeLock(desktop);
  const repairAsleep = () => desktop.power.asleep().then(() => repairLockers(desktop));
  expect(await sleepCovered(desktop, repairAsleep)).toBe('shield');
  await vigil.endWithPassword();
});

test('sleep waits for a lock that is still starting', async ({ desktop }) => {
  await desktop.power.setDeadline();
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  await waitFor('the locker to start', async () => (await desktop.lockers.starts('swaylock')).length);
  await sleepCovered(desktop, () => openGate(desktop));
  await vigil.endWithPassword();
});

// The keeper always stands still, or it would kill a daemon that leaves its news unanswered.
test.for([
  ['together with the announcement', (desktop: Desktop) => desktop.daemon.pid()],
  ['only after the announcement', onlyKeeper],
] as const)('sleep locks again when news of an unlock comes %s', async ([, messenger], { desktop }) => {
  await desktop.power.setDeadline();
  await desktop.daemon.start(SWAYLOCK);
  await desktop.lock();
  const late = `${await onlyKeeper(desktop)} ${await messenger(desktop)}`;
  await desktop.root(`kill -STOP ${late}`);
  await unlockUnobserved(desktop);
  const watcher = await desktop.watch();
  await sleepCovered(desktop, () => desktop.root(`kill -CONT ${late}`));
  await nextPrompt(desktop, 'swaylock');
  expect((await watcher.seen()).lastIndexOf('desktop')).toBe(0);
  await desktop.unlock();
  await expectOpen(desktop);
});

test('an unlock after the inhibitor is gone locks again before the machine sleeps', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const proceed = await stopShortOfSleep(desktop);
  const unlocked = await desktop.lockers.only();
  await desktop.typePassword();
  await nextPrompt(desktop, 'swaylock', unlocked);
  await desktop.daemon.waitForLog(/^Unlocked/);
  const vigil = await Vigil.whileLocked(desktop);
  await proceed();
  await wakeCovered(desktop);
  await vigil.endWithPassword();
});

test('an unlock in the last instant before sleep locks again on waking', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const proceed = await stopShortOfSleep(desktop);
  const daemon = await signalDaemon(desktop, 'STOP');
  // Or the keeper would lock again before the sleep.
  await desktop.kill(await onlyKeeper(desktop));
  await unlockUnobserved(desktop);
  const watcher = await desktop.watch();
  await proceed();
  expect((await desktop.power.asleep()).screen).toBe('desktop');
  await desktop.kill(daemon, 'CONT');
  await desktop.power.wake();
  await desktop.power.waitForInhibitor();
  await nextPrompt(desktop, 'swaylock');
  expect((await watcher.seen()).lastIndexOf('desktop')).toBe(0);
  await desktop.unlock();
  await expectOpen(desktop);
});

test("logind's Unlock is ignored on the way to sleep, even with allow_unlock", async ({ desktop }) => {
  await desktop.daemon.start({ ...SWAYLOCK, allow_unlock: true });
  const vigil = await Vigil.beforeLock(desktop);
  const proceed = await stopShortOfSleep(desktop);
  await desktop.root(`loginctl unlock-session ${desktop.sessionId}`);
  await desktop.daemon.waitForLog(/Ignoring Unlock/);
  await proceed();
  await wakeCovered(desktop);
  await vigil.endWithPassword();
});

test('a daemon that starts on the way to sleep locks, and inhibits the next one', async ({ desktop }) => {
  const proceed = await postponeSleep(desktop);
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.power.request();
  await desktop.daemon.start(SWAYLOCK);
  await desktop.waitForLock();
  await proceed();
  await wakeCovered(desktop);
  await vigil.endWithPassword();
});

test('a second suspend may follow at once, even before the daemon hears of the wake', async ({ desktop }) => {
  const { daemon, power } = desktop;
  await daemon.start(SWAYLOCK);
  await power.waitForInhibitor();
  const vigil = await Vigil.beforeLock(desktop);
  for (const fail of [false, true, false]) expect((await power.suspend({ fail })).screen).not.toBe('desktop');

  await power.waitForInhibitor();
  const pid = await daemon.pid();
  await power.request();
  await power.asleep();
  await desktop.kill(pid, 'STOP');
  await power.wake();
  const proceed = await postponeSleep(desktop);
  await power.request();
  await desktop.kill(pid, 'CONT');
  await daemon.waitForState('locked');
  await proceed();
  await wakeCovered(desktop);
  await vigil.endWithPassword();

  const next = await Vigil.beforeLock(desktop);
  await sleepCovered(desktop);
  await next.endWithPassword();
});

test('lock_on_sleep = false neither delays nor locks, and follows a reload', async ({ desktop }) => {
  const { daemon, power } = desktop;
  await daemon.start({ ...SWAYLOCK, lock_on_sleep: false, on_wake: 'touch /run/bed/woke' });
  const watcher = await desktop.watch();
  await power.waitForInhibitor(0);
  expect((await power.suspend()).screen).toBe('desktop');
  await waitFor('the daemon to hear of the wake', () => desktop.root('ls /run/bed/woke'));
  await expectOpen(desktop);
  expect(await watcher.seen()).toEqual(['desktop']);

  await daemon.configure(SWAYLOCK);
  const vigil = await Vigil.beforeLock(desktop);
  await sleepCovered(desktop);
  await daemon.configure({ ...SWAYLOCK, lock_on_sleep: false });
  await power.waitForInhibitor(0);
  expect((await power.suspend()).screen).toBe('prompt');
  await vigil.endWithPassword();
});
