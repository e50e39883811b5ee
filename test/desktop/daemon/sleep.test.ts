// Locking before sleep.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { onlyKeeper, waitForKeepersInhibitor } from '../support/daemon-faults.ts';
import { shieldPids } from '../support/locker-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { SWAYLOCK, whileCompositorHangs } from './support.ts';

const UNCOVERED = /desktop|off/;

test('a delay inhibitor holds sleep until the compositor has confirmed the lock', async ({ desktop }) => {
  const { daemon, power } = desktop;
  await power.setDeadline();
  await daemon.start(SWAYLOCK);
  await power.waitForInhibitor();
  await waitForKeepersInhibitor(desktop);
  const held = [await daemon.pid(), await onlyKeeper(desktop)].map((pid) =>
    expect.objectContaining({ what: 'sleep', mode: 'delay', pid }),
  );
  const inhibitors = async () => (await power.inhibitors()).sort((a, b) => b.who.localeCompare(a.who));
  expect(await inhibitors()).toEqual(held);

  await whileCompositorHangs(desktop, async () => {
    await power.request();
    // The shield is the daemon's last resort, so it has tried everything by then.
    await waitFor('the shield to start', async () => (await shieldPids(desktop)).length);
    expect(await inhibitors()).toEqual(held);
    expect(await desktop.read('/run/bed/slept-at')).toBe('');
  });
  expect((await power.asleep()).screen).not.toMatch(UNCOVERED);
  expect(await power.inhibitors()).toEqual([]);
  await power.wake();
  await desktop.waitForLock();
});

test('a locked screen lets sleep go, and the inhibitor is back after a wake or a failure', async ({
  desktop,
}) => {
  const { daemon, lockers, power } = desktop;
  await power.setDeadline();
  await lockers.wrap('swaylock');
  await daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  for (const fail of [false, true]) {
    expect((await power.suspend({ fail })).screen).toBe('prompt');
    await power.waitForInhibitor();
  }
  expect(await lockers.starts('swaylock')).toHaveLength(1);
  await vigil.endWithPassword();

  expect((await power.suspend()).screen).not.toMatch(UNCOVERED);
});

test('a locker that takes 2 s to start has covered the screen at sleep, five times in a row', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', 'sleep 2');
  await desktop.daemon.start(SWAYLOCK);
  for (let round = 1; round <= 5; round += 1) {
    await desktop.power.waitForInhibitor();
    const { screen, delayMs } = await desktop.power.suspend();
    expect(screen, `suspend ${round}`).not.toMatch(UNCOVERED);
    expect(delayMs).toBeGreaterThanOrEqual(2000);
    await nextPrompt(desktop, 'swaylock');
    await desktop.unlock();
    await expectOpen(desktop);
  }
});

test('lock_on_sleep = false neither delays sleep nor locks', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  await desktop.power.waitForInhibitor();
  await waitForKeepersInhibitor(desktop);
  await desktop.daemon.configure({ ...SWAYLOCK, lock_on_sleep: false });
  await desktop.power.waitForInhibitor(0);
  await waitForKeepersInhibitor(desktop, 0);
  expect((await desktop.power.suspend()).screen).toBe('desktop');
  await desktop.lock();
  expect((await desktop.daemon.status()).reason).toBe('request');
});
