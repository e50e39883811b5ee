// The manual's laptop, sixty times as fast.
import { parseDuration } from '../../../src/config/duration.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { shareOf } from '../../bed/screen.ts';
import { DIMMED_COLOUR } from '../support/dimming.ts';
import { setOnBattery, startUpower } from '../support/idle-clients.ts';
import { addOutput } from '../support/locker-faults.ts';
import { exampleIn } from '../support/manual.ts';
import {
  expectSleepAfter,
  keepTyping,
  startWithSteps,
  waitForPower,
  waitUntilHeld,
} from '../support/steps.ts';

const SPEED = 60;
const STEPS = exampleIn('idle.md', 'A laptop')
  .replace(
    /^(timeout\w*) = (.*)$/gm,
    (_, key, time) => `${key} = ${Math.ceil((parseDuration(time) ?? 0) / SPEED)}`,
  )
  .replace(/^action = suspend/m, 'retry = 1\n$&');
const KEYBOARD = { off: '-s -d *::kbd_backlight set 0', on: '-r -d *::kbd_backlight' };
const PLAYER = 'org.mpris.MediaPlayer2.music /org/mpris/MediaPlayer2';

test('the laptop dims, goes dark and locks while docked, and suspends on battery after the music', async ({
  desktop,
}) => {
  await desktop.write('/usr/local/sbin/brightnessctl', '#!/bin/sh\necho "$*" >>/run/bed/lights\n', '755');
  const lights = async () => (await desktop.read('/run/bed/lights')).split('\n');
  // A player that inhibits nothing, as most music players do.
  const music = await desktop.spawn(`python3 -m dbusmock ${PLAYER} org.mpris.MediaPlayer2.Player`);
  await waitFor(
    'the player',
    () =>
      desktop.run(
        `busctl --user call ${PLAYER} org.freedesktop.DBus.Mock AddProperty ssv '' PlaybackStatus s Playing`,
      ),
    ({ code }) => code === 0,
  );
  await addOutput(desktop);
  await startUpower(desktop, true);
  const frames = await desktop.spawn('/opt/bed/watch-frames');
  await frames.waitForOutput(/./);
  await startWithSteps(desktop, STEPS);

  await desktop.waitForLockedHint(true);
  await waitForPower(desktop, [false, false]);
  const shown = (await frames.output()).split('\n').map((line) => Buffer.from(line, 'hex'));
  await frames.kill();
  expect(
    shown.some((rgb) => shareOf(rgb, DIMMED_COLOUR) > 0.99),
    'a dimmed frame',
  ).toBe(true);
  expect(await lights()).toContain(KEYBOARD.off);
  await desktop.daemon.waitForLog(/Step suspend is held off by music/);
  await waitUntilHeld(desktop, 'suspend', /music/);
  await expectSleepAfter(desktop, 600 / SPEED, () => music.kill());

  await setOnBattery(desktop, false);
  await desktop.power.wake();
  await keepTyping(desktop);
  await waitForPower(desktop, [true, true]);
  await waitFor('the keyboard light', lights, (calls) => calls.at(-1) === KEYBOARD.on);
});
