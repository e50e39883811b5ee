// The cover: the shield hides the desktop until a slow locker asks for the lock.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { classifyShot } from '../../bed/screen.ts';
import { nextDaemon, onlyKeeper, onSlowMachine, signalDaemon } from '../support/daemon-faults.ts';
import { Diary } from '../support/diary.ts';
import { shieldPids } from '../support/locker-faults.ts';
import { hidePointer, readShield } from '../support/shield-reader.ts';
import { skipHalfAMinute, withSkippingClock } from '../support/skipping-clock.ts';
import { GATED, openGate } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

async function waitForCover(desktop: Desktop): Promise<void> {
  await desktop.waitForScreen('shield');
  await desktop.waitForLockedHint(true);
  expect((await desktop.daemon.status()).state).toBe('starting');
}

async function expectHandOver(desktop: Desktop, vigil: Vigil): Promise<void> {
  await waitFor(
    'the shield as the last frame',
    () => vigil.seen(),
    (seen) => seen.at(-1) === 'shield',
  );
  const slow = await desktop.lockers.only('swaylock');
  await openGate(desktop);
  expect(await nextPrompt(desktop, 'swaylock')).toBe(slow);
  expect(await shieldPids(desktop)).toEqual([]);
  await vigil.endWithPassword();
}

test.for(['sway', 'labwc'] as const)(
  'on %s the cover refuses Unlock and stays until the locker asks, also when the daemon is killed',
  async (compositor, { start }) => {
    const desktop = await start({ login: false });
    await hidePointer(desktop);
    await desktop.login({ compositor });
    await desktop.lockers.wrap('swaylock', GATED);
    await desktop.daemon.start({ backend: 'swaylock' }, await onSlowMachine(desktop));
    const vigil = await Vigil.overLock(desktop);
    await waitForCover(desktop);
    expect((await readShield(desktop)).text).toBe('Locking...');
    await desktop.user('loginctl unlock-session');
    await desktop.daemon.waitForLog(/Ignoring Unlock: allow_unlock is off/);
    await expectHandOver(desktop, vigil);

    await desktop.root('rm /run/bed/gate');
    const interrupted = await Vigil.overLock(desktop);
    await waitForCover(desktop);
    const cover = await shieldPids(desktop);
    await nextDaemon(desktop, await signalDaemon(desktop, 'KILL'));
    await waitForCover(desktop);
    expect(await shieldPids(desktop)).toEqual(cover);
    await expectHandOver(desktop, interrupted);
    expect(await desktop.lockers.starts('swaylock')).toHaveLength(2);
  },
);

test('cover_delay_ms = 0 covers before the locker starts, more delays it, and a permitted Unlock ends it', async ({
  desktop,
}) => {
  const DELAY_MS = 2500;
  await desktop.lockers.wrap('swaylock', 'grim -t ppm /run/bed/at-start.ppm');
  const diary = await Diary.start(desktop, { cover_delay_ms: 0 });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  const { bytes, stderr } = await desktop.run('cat /run/bed/at-start.ppm');
  // sway is red from the shield's lock until its picture.
  expect(classifyShot(bytes, stderr)).toBeOneOf(['shield', 'red']);
  await vigil.endWithPassword();

  await desktop.lockers.wrap('swaylock', GATED);
  await diary.change({ cover_delay_ms: DELAY_MS });
  const asked = Date.now();
  await desktop.user('loginctl lock-session');
  await waitForCover(desktop);
  expect((await diary.waitFor('lock', 2)).at - asked).toBeGreaterThanOrEqual(DELAY_MS);
  await diary.unlock();
  await expectOpen(desktop);
  expect(await diary.names()).toEqual(['lock', 'unlock', 'lock', 'unlock']);
});

test('a cover that is left without a daemon and a keeper says how to get the prompt', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start(
    { backend: 'swaylock' },
    await withSkippingClock(desktop, await onSlowMachine(desktop)),
  );
  const vigil = await Vigil.overLock(desktop);
  await waitForCover(desktop);
  await desktop.daemon.stop();
  await desktop.kill(await onlyKeeper(desktop));
  await openGate(desktop);
  const [cover] = await desktop.pids('screenlock-shield');
  await skipHalfAMinute(desktop, cover);
  const { commands } = await waitFor(
    'advice',
    () => readShield(desktop),
    (shown) => shown.commands.length > 0,
  );
  await desktop.user(commands.join(' && '), { as: 'ssh' });
  await vigil.endWithPassword();
});
