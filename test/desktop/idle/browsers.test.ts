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
  }) + configText({ timeout: 2, action: 'suspend' }, 'Step sleep');

async function expectLockButNoSleep(
  desktop: Desktop,
  play: () => Promise<void>,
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
  await expectLockButNoSleep(desktop, () => playInFirefox(desktop, 'music', 'de'), 'Audiowiedergabe');
});

test('music that Firefox plays behind the lock still counts after a restart, until its tab is closed', async ({
  start,
}) => {
  const desktop = await start(WITH_MARGIN);
  const { daemon } = desktop;
  await Diary.start(desktop, { idle_lock_timeout: HOUR, ...action(1, HOUR) });
  await desktop.spawn('dbus-monitor --session member=UnInhibit >calls');
  await playInFirefox(desktop, 'music');
  await waitForReason(desktop, 'Playing audio');
  await desktop.lock();
  await waitFor('Firefox to take its inhibitor back', () => desktop.user('grep UnInhibit calls'));
  await daemon.restart();
  await waitForReason(desktop, 'Playing audio');

  await desktop.unlock();
  await waitFor('the tab to close, and its inhibitor to end', async () => {
    await desktop.user('wtype -s 400 -M ctrl w -m ctrl');
    return (await daemon.status()).inhibitors.length === 0;
  });
  expect(await desktop.user('busctl --user list --acquired')).toContain('org.mozilla.firefox');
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
