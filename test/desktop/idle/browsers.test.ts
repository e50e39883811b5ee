// Music and films in real Firefox and Chromium.
import { afterAll } from 'vitest';
import { bootContainer } from '../../bed/container.ts';
import { CONFIG_FILE, configText } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, testOn, waitFor } from '../../bed/fixture.ts';
import type { Machine } from '../../bed/machine.ts';
import { browserTree } from '../support/browser-tree.ts';
import { playInChromium, playInFirefox, stopPlaying, waitForReason } from '../support/browsers.ts';
import { nextDaemon, signalDaemon } from '../support/daemon-faults.ts';
import { action, Diary, entry, HOUR } from '../support/diary.ts';
import { expectAwakeFor, expectSleepAfter, startWithSteps, step } from '../support/steps.ts';

let machine: Machine | undefined;
const test = testOn(async () => {
  machine = await bootContainer(await browserTree());
  return machine;
});
// The worker goes on to other files, which the last browser would slow down.
afterAll(() => machine?.stop());

/** The wallpaper, by which an unlocked screen is known, shows around the window. */
const WITH_MARGIN = { compositorConfig: 'gaps outer 40' };

const LAPTOP =
  configText({
    backend: 'swaylock',
    idle_lock_timeout: 1,
    screen_off_timeout: 1,
    on_lock: entry('lock'),
    on_sleep: entry('sleep'),
  }) + configText({ timeout: 2, action: 'suspend', retry: 1 }, 'Step sleep');

async function expectLockButNoSleep(
  desktop: Desktop,
  play: () => Promise<unknown>,
  reason: string,
): Promise<void> {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, ...action(1, HOUR) });
  await desktop.root('touch /run/bed/stay-asleep && date +%s%3N >/run/bed/asked-at');
  await play();
  await waitForReason(desktop, reason);
  await desktop.write(CONFIG_FILE, LAPTOP);

  expect((await diary.waitFor('lock')).reason).toBe('idle');
  await desktop.waitForLockedHint(true);
  await desktop.waitForScreen('off');
  await diary.expectNothingFor(4);
  expect(await diary.names()).toEqual(['lock']);

  const stoppedAt = Date.now();
  await stopPlaying(desktop);
  await desktop.power.asleep();
  await desktop.power.wake();
  expect((await diary.waitFor('sleep')).at - stoppedAt).toBeGreaterThanOrEqual(2000);
}

test('a German Firefox plays music: the screen locks and goes dark, and sleep waits for it', async ({
  start,
}) => {
  const desktop = await start(WITH_MARGIN);
  await expectLockButNoSleep(
    desktop,
    () => playInFirefox(desktop, 'music', { language: 'de' }),
    'Audiowiedergabe',
  );
});

test('a WebRTC call in Firefox holds off sleep, and the lock with lock_during_calls = false', async ({
  start,
}) => {
  const desktop = await start(WITH_MARGIN);
  // A call has to be found without the inhibitors that a browser may add.
  const settings = { backend: 'swaylock', ignore_inhibitors: '*:Playing *' };
  const steps = (timeout: number) =>
    step('lock', { timeout, action: 'lock', retry: 1 }) +
    step('sleep', { timeout: 2 * timeout, action: 'suspend', retry: 1 });
  await startWithSteps(desktop, steps(HOUR), settings);
  const firefox = await playInFirefox(desktop, 'call');
  await waitForReason(desktop, 'in a call');
  await desktop.write(CONFIG_FILE, configText({ ...settings, lock_during_calls: false }) + steps(1));
  await desktop.daemon.waitForLog(/The idle lock is held off by Firefox \(in a call\)/);
  await desktop.daemon.waitForLog(/Step sleep is held off by Firefox \(in a call\)/);
  expect([await desktop.screen(), await desktop.lockedHint()]).toEqual(['desktop', false]);

  await desktop.write(CONFIG_FILE, configText(settings) + steps(1));
  await desktop.waitForLockedHint(true);
  await expectAwakeFor(desktop, 2);
  await expectSleepAfter(desktop, 2, () => firefox.kill('KILL'));
  await desktop.power.wake();
});

test('a film through the GTK portal still counts after a restart, but not if it ended meanwhile', async ({
  start,
}) => {
  const desktop = await start(WITH_MARGIN);
  const { daemon } = desktop;
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await desktop.write('.config/xdg-desktop-portal/portals.conf', '[preferred]\ndefault=gtk\n');
  await desktop.user('systemctl --user restart xdg-desktop-portal-gtk xdg-desktop-portal');
  await playInFirefox(desktop, 'film', { throughPortal: true });
  await waitForReason(desktop, 'Playing video');
  // The portal knows no name for a program outside a sandbox.
  expect((await daemon.status()).inhibitors).toContainEqual({
    source: 'application',
    who: '',
    why: 'Playing video',
  });
  await diary.change({ idle_lock_timeout: 2 });
  await daemon.restart();
  await diary.expectNoLockFor(2);

  const requests = () =>
    desktop.user('busctl --user --list tree org.freedesktop.impl.portal.desktop.gtk | grep -c .');
  const whilePlaying = Number(await requests());
  await daemon.stop();
  await stopPlaying(desktop);
  await waitFor('the portal to close a request', requests, (count) => Number(count) < whilePlaying);
  await diary.expectIdleLockAfter(2, () => daemon.start());
});

test('Chromium plays music: the screen locks and goes dark, and sleep waits for it', async ({ start }) => {
  const desktop = await start(WITH_MARGIN);
  await expectLockButNoSleep(desktop, () => playInChromium(desktop, 'music'), 'Playing audio');
});

test('a film in Firefox holds off the lock, and its sound alone does not', async ({ start }) => {
  const desktop = await start(WITH_MARGIN);
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, ...action(1, HOUR) });
  await playInFirefox(desktop, 'film');
  await waitForReason(desktop, 'Playing video');
  await diary.change({ idle_lock_timeout: 1, ignore_inhibitors: 'chromium, firefox*:*audio' });
  await diary.expectNoLockFor(2);
  await diary.expectIdleLockAfter(0, () => diary.change({ ignore_inhibitors: 'Firefox*:*video' }));
  await waitForReason(desktop, 'Playing audio');
});

test('a film in Chromium still counts after a restart and a crash, and the lock comes at its end', async ({
  start,
}) => {
  const desktop = await start(WITH_MARGIN);
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, ...action(1, HOUR) });
  await playInChromium(desktop, 'film');
  await waitForReason(desktop, 'Video Wake Lock');
  await diary.change({ idle_lock_timeout: 2 });

  await desktop.daemon.restart();
  await diary.expectNoLockFor(2);
  await nextDaemon(desktop, await signalDaemon(desktop, 'KILL'));
  await diary.expectNoLockFor(2);
  await diary.expectIdleLockAfter(2, () => stopPlaying(desktop));
});
