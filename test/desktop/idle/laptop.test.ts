// The manual's laptop, thirty times as fast.
import { parseDuration } from '../../../src/config/duration.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { inhibit, setOnBattery, startUpower } from '../support/idle-clients.ts';
import { exampleIn } from '../support/manual.ts';
import {
  expectAwakeFor,
  expectSleepAfter,
  keepTyping,
  startWithSteps,
  waitForPower,
  waitUntilHeld,
} from '../support/steps.ts';

const SPEED = 30;
const STEPS = exampleIn('idle.md', 'A laptop')
  .replace(
    /^(timeout\w*) = (.*)$/gm,
    (_, key, time) => `${key} = ${Math.ceil((parseDuration(time) ?? 0) / SPEED)}`,
  )
  .replace(/^unless/m, 'retry = 1\nunless');
const KEYBOARD_OFF = '-s -d *::kbd_backlight set 0';
const DIM = '-s set 10%';

test('the laptop dims, goes dark, locks once undocked, and suspends on battery after the music', async ({
  desktop,
}) => {
  await desktop.write('/usr/local/sbin/brightnessctl', '#!/bin/sh\necho "$*" >>/run/bed/lights\n', '755');
  const dock = 'case $* in *Docked) [ ! -e /run/bed/dock ] || { echo b true; exit; } ;; esac';
  await desktop.write('/usr/local/sbin/busctl', `#!/bin/sh\n${dock}\nexec /usr/bin/busctl "$@"\n`, '755');
  await desktop.root('touch /run/bed/dock');
  const lights = async () => (await desktop.read('/run/bed/lights')).split('\n');
  await startUpower(desktop, false);
  await startWithSteps(desktop, STEPS);

  await waitUntilHeld(desktop, 'lock', /unless/);
  await waitForPower(desktop, [false]);
  expect([await lights(), await desktop.lockedHint()]).toEqual([[KEYBOARD_OFF, DIM], false]);
  await desktop.root('rm /run/bed/dock');
  await desktop.waitForLockedHint(true);
  await waitForPower(desktop, [false]);

  const typing = await keepTyping(desktop);
  await waitForPower(desktop, [true]);
  await waitFor(
    'the lights',
    lights,
    (calls) => calls.includes('-r') && calls.includes('-r -d *::kbd_backlight'),
  );
  const music = await inhibit(desktop, { who: 'firefox', why: 'Playing audio' });
  await setOnBattery(desktop, true);
  await typing.kill();
  await waitUntilHeld(desktop, 'suspend', /Playing audio/);
  await waitForPower(desktop, [false]);
  await expectAwakeFor(desktop, 600 / SPEED);
  await expectSleepAfter(desktop, 600 / SPEED, () => music.kill());
  await desktop.power.wake();
});
