// screen_off_timeout. A dark screen must never be stuck.
import { readFileSync } from 'node:fs';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { quote } from '../../bed/host.ts';
import { Diary, HOUR } from '../support/diary.ts';
import { inhibit } from '../support/idle-clients.ts';
import { addOutput, removeOutput } from '../support/locker-faults.ts';
import { keepTyping, waitForPower } from '../support/steps.ts';

async function darken(desktop: Desktop): Promise<void> {
  await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
  // The cover also sets the hint and goes dark, but takes no password.
  await desktop.daemon.waitForState('locked');
  await desktop.waitForLockedHint(true);
  await desktop.waitForScreen('off');
}

/** Once powered on, headless sway answers no screenshot until something is drawn, whoever switched it. */
async function waitForLitDesktop(desktop: Desktop): Promise<void> {
  if (desktop.env.SWAYSOCK) {
    await waitForPower(desktop, [true]);
    await desktop.spawn('swaybg --mode tile --image /run/bed/wallpaper.ppm');
  }
  await desktop.waitForScreen('desktop');
}

test.for(['sway', 'labwc'] as const)(
  'on %s only a locked screen goes dark, and input or an unlock lights it',
  async (compositor, { start }) => {
    const desktop = await start({ compositor });
    const diary = await Diary.start(desktop, { screen_off_timeout: 1, idle_lock_timeout: HOUR });
    await inhibit(desktop);
    await diary.expectNoLockFor(1);

    const asked = Date.now();
    await darken(desktop);
    expect(Date.now() - asked).toBeGreaterThanOrEqual(1000);
    const typing = await keepTyping(desktop);
    await desktop.waitForScreen('prompt');
    await typing.kill();
    await desktop.waitForScreen('off');
    await diary.unlock();
    await waitForLitDesktop(desktop);

    await darken(desktop);
    await desktop.typePassword();
    await desktop.waitForLockedHint(false);
    await waitForLitDesktop(desktop);
  },
);

test("the daemon's exit or crash, a new setting and a wake all light the screen, and leave it locked", async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { screen_off_timeout: 1 });
  await darken(desktop);
  await desktop.daemon.stop();
  await desktop.waitForScreen('prompt');
  await desktop.daemon.restart();
  await desktop.waitForScreen('off');

  // The successor gets a long timeout, so the screen stays as it finds or makes it.
  const pid = await desktop.daemon.pid();
  await desktop.kill(pid, 'STOP');
  await diary.save({ screen_off_timeout: HOUR });
  await desktop.kill(pid);
  await desktop.waitForScreen('prompt');

  await desktop.daemon.ready();
  await diary.change({ screen_off_timeout: 1 });
  await desktop.waitForScreen('off');
  await diary.change({ screen_off_timeout: 0 });
  await desktop.waitForScreen('prompt');

  await diary.change({ screen_off_timeout: 1 });
  await desktop.waitForScreen('off');
  const events = await desktop.spawn(`swaymsg -m -t subscribe '["tick", "output"]'`);
  await events.waitForOutput(/first/);
  await desktop.power.request();
  expect((await desktop.power.asleep()).screen).toBe('off');
  const switchings = async () => (await events.output()).match(/change/g)?.length ?? 0;
  const whileAsleep = await switchings();
  await desktop.power.wake();
  // It is dark again a second later, which a slow look would miss.
  await waitFor(
    'the screen to light',
    async () => (await desktop.screen()) === 'prompt' || (await switchings()) >= whileAsleep + 2,
  );
});

test('an output that reconnects goes dark with the others, and one that the user switched off stays off', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { screen_off_timeout: 1 });
  await desktop.user(`swaymsg output ${await addOutput(desktop)} power off`);
  await darken(desktop);
  await waitForPower(desktop, [false, false]);
  const monitor = await addOutput(desktop);
  await waitForPower(desktop, [false, false, false]);
  await removeOutput(desktop, monitor);
  await addOutput(desktop);
  await waitForPower(desktop, [false, false, false]);

  await diary.unlock();
  await waitForPower(desktop, [true, false, true]);
});

test('the screen lights as soon as another program lets go of its power control', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { screen_off_timeout: 1 });
  await darken(desktop);
  const script = readFileSync(new URL('../support/power-holder.py', import.meta.url), 'utf8');
  const holder = await desktop.spawn(`python3 -c ${quote(script)}`);
  await holder.waitForOutput(/holding/);
  await diary.unlock();
  await delay(500);
  expect(await desktop.screen()).toBe('off');
  await holder.kill();
  await waitForLitDesktop(desktop);
});

test('a daemon that is killed and never restarted leaves no dark screen', async ({ desktop }) => {
  await desktop.daemon.configure({ backend: 'swaylock', screen_off_timeout: 1 });
  const daemon = await desktop.daemon.spawn();
  await desktop.daemon.ready();
  await darken(desktop);
  await daemon.kill('KILL');
  await desktop.waitForScreen('prompt');
});
