// action = dim, and the dimming of idle_warning.

import { CONFIG_FILE, configText } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { DESKTOP_COLOUR, parsePpm, shareOf } from '../../bed/screen.ts';
import { HOUR } from '../support/diary.ts';
import { waitForBright, waitForColour, waitForDim } from '../support/dimming.ts';
import { doctor } from '../support/doctor.ts';
import { notifications, startMako } from '../support/idle-clients.ts';
import { addOutput, removeOutput } from '../support/locker-faults.ts';
import { stall } from '../support/stall.ts';
import { keepTyping, startWithSteps, step } from '../support/steps.ts';

const DIM = step('dim', { timeout: 1, action: 'dim' });
/** It dims only by hand, so that a screen that is bright again stays so. */
const DIM_BY_HAND = step('dim', { timeout: HOUR, action: 'dim' });
const WHITE_WINDOW =
  'mpv --no-config --vo=wlshm --sws-fast --osc=no --keepaspect=no --stop-screensaver=no --pause av://lavfi:color=white:size=64x64';

async function dimByHand(desktop: Desktop): Promise<void> {
  await desktop.user('screenlockctl run-step dim');
  await waitForDim(desktop);
}

test.for(['sway', 'labwc'] as const)(
  'on %s the screen fades to half its brightness, and input ends that',
  async (compositor, { start }) => {
    const desktop = await start({ compositor });
    const frames = await desktop.spawn('/opt/bed/watch-frames');
    await frames.waitForOutput(/./);
    await startWithSteps(desktop, DIM);
    await waitForDim(desktop);
    const greens = [...(await frames.output()).matchAll(/^..(..)/gm)].map(([, hex]) =>
      Number.parseInt(hex, 16),
    );
    await frames.kill();
    expect(greens).toEqual(greens.toSorted((a, b) => b - a));
    expect(new Set(greens).size, 'shades from bright to dim').toBeGreaterThan(2);
    expect((await desktop.daemon.status()).steps).toMatchObject([{ action: 'dim', state: 'done' }]);

    const typing = await keepTyping(desktop);
    await waitForBright(desktop);
    await typing.kill();
    await waitForDim(desktop);
    expect(await desktop.daemon.complaints()).toBe('');
  },
);

test('every output is dimmed: one that is plugged in, turned, scaled or reloaded meanwhile too', async ({
  desktop,
}) => {
  const second = await addOutput(desktop);
  await startWithSteps(desktop, DIM_BY_HAND);
  const pid = await desktop.daemon.pid();
  await desktop.user('screenlockctl run-step dim');
  await waitForDim(desktop, second);
  await removeOutput(desktop, second);
  const third = await addOutput(desktop);
  await waitForDim(desktop, third);
  await desktop.user(`swaymsg output ${third} mode 1600x900 scale 1.5 transform 90`);
  await waitForDim(desktop, third);
  await desktop.user('swaymsg reload');
  for (const output of ['HEADLESS-1', third]) await waitForDim(desktop, output);

  await desktop.press();
  for (const output of ['HEADLESS-1', third]) await waitForBright(desktop, output);
  expect(await desktop.daemon.pid()).toBe(pid);
});

test('the overlay leaves the keyboard with the window, and a click goes through it', async ({ start }) => {
  const desktop = await start({ compositorConfig: 'default_border none\nfocus_follows_mouse no' });
  const focused = async () =>
    /"pid": (\d+)/.exec((await desktop.user('swaymsg -t get_tree')).split('"focused": true')[1])?.[1];
  const openWindow = async () => {
    const { pid } = await desktop.spawn(WHITE_WINDOW);
    await waitFor('the window', focused, (found) => found === `${pid}`);
    return `${pid}`;
  };
  const [left, right] = [await openWindow(), await openWindow()];
  await startWithSteps(desktop, DIM);
  await waitForColour(desktop, '#7f7f7f');
  expect(await focused()).toBe(right);
  // sway runs these before it reads anything that the daemon may answer.
  await desktop.user(
    "swaymsg 'seat - cursor set 100 100; seat - cursor press button1; seat - cursor release button1'",
  );
  expect(await focused()).toBe(left);
});

test('a daemon that is killed leaves no overlay, and one that hangs loses it at the next input', async ({
  desktop,
}) => {
  await desktop.write(CONFIG_FILE, configText({ backend: 'swaylock' }) + DIM_BY_HAND);
  const daemon = await desktop.daemon.spawn();
  await desktop.daemon.ready();
  await dimByHand(desktop);
  await daemon.kill('KILL');
  await waitForBright(desktop);

  await startWithSteps(desktop, DIM_BY_HAND);
  await dimByHand(desktop);
  await stall(desktop, await desktop.daemon.pid());
  await desktop.press();
  // A request to lock may have died with the daemon, so the next one locks.
  await desktop.daemon.waitForState('locked');
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
});

test("a locker's screenshot is not dimmed, and its start does not wait for the compositor", async ({
  desktop,
}) => {
  const script = '#!/bin/sh\ntouch ~/started\ngrim -t ppm ~/shot\nexec swaylock\n';
  await desktop.write('lock.sh', script, '755');
  const steps = DIM_BY_HAND + step('lock', { timeout: HOUR, action: 'lock' });
  await startWithSteps(desktop, steps, { backend_command: '~/lock.sh', cover_delay_ms: 5000 });
  const expectBrightShot = async () => {
    await desktop.daemon.waitForState('locked');
    const { bytes } = await desktop.run('cat shot && rm shot started');
    expect(shareOf(parsePpm(bytes).rgb, DESKTOP_COLOUR)).toBeGreaterThan(0.995);
    await desktop.unlock();
    await waitForBright(desktop);
  };

  await dimByHand(desktop);
  await desktop.user('screenlockctl run-step lock');
  await desktop.daemon.waitForState('locked');
  expect((await desktop.run('screenlockctl run-step dim')).stderr).toContain('cannot be dimmed');
  await expectBrightShot();

  await dimByHand(desktop);
  const [sway] = await desktop.pids('sway');
  const thaw = await stall(desktop, sway);
  await desktop.requestLock();
  await waitFor('the script to start', () => desktop.user('ls started'));
  await thaw();
  await expectBrightShot();
});

test('idle_warning shows over a fullscreen window, which hides the notification of stock mako', async ({
  desktop,
}) => {
  await startMako(desktop);
  await desktop.spawn(`${WHITE_WINDOW} --fullscreen`);
  await waitForColour(desktop, '#ffffff');
  await startWithSteps(desktop, '', { idle_lock_timeout: HOUR, idle_warning: HOUR - 1 });
  await waitFor('the warning', async () => (await notifications(desktop)).length);
  await waitForColour(desktop, '#7f7f7f');
  await keepTyping(desktop);
  await waitForColour(desktop, '#ffffff');
  expect(await desktop.lockedHint()).toBe(false);
});

test('without layer-shell the doctor says that nothing dims, and the idle lock still comes', async ({
  start,
}) => {
  // The wallpaper needs layer-shell too.
  const desktop = await start({ without: 'zwlr_layer_shell_v1', startup: `${WHITE_WINDOW} &` });
  const aboutDim = async () => (await doctor(desktop)).findings.filter(({ check }) => check === 'dim');
  await desktop.daemon.configure({ idle_lock_timeout: HOUR, idle_warning: 10 });
  expect(await aboutDim()).toMatchObject([
    { level: 'ok', message: expect.stringMatching(/^idle_warning only notifies.*wlr-layer-shell/) },
  ]);

  await startWithSteps(desktop, DIM, { idle_lock_timeout: 3, idle_warning: 1 });
  const message = 'The screen will not dim (dim): sway does not offer wlr-layer-shell';
  expect(await aboutDim()).toMatchObject([{ level: 'warning', message }]);
  expect((await desktop.daemon.waitForState('locked')).problems).toMatchObject([{ message }]);
});
