// Screen off. It lasts until input, and a dark screen must never be stuck.
import { readFileSync } from 'node:fs';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { quote } from '../../bed/host.ts';
import { Diary, HOUR } from '../support/diary.ts';
import { inhibit } from '../support/idle-clients.ts';
import { addOutput, removeOutput } from '../support/locker-faults.ts';
import { stall } from '../support/stall.ts';
import { keepTyping, startWithSteps, step, waitForPower, waitUntilHeld } from '../support/steps.ts';
import { slowOutputs } from '../support/wayland-scripts.ts';

const OFF = step('off', { timeout: 1, action: 'screen-off' });

/** Takes the first output's power control, as a VNC server does. */
async function holdPowerControl(desktop: Desktop) {
  const script = readFileSync(new URL('../support/power-holder.py', import.meta.url), 'utf8');
  const holder = await desktop.spawn(`python3 -c ${quote(script)}`);
  expect(await holder.waitForOutput(/holding|refused/)).toBe('holding');
  return holder;
}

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

test('the screen goes dark again after a reload, and after somebody has switched it on', async ({
  desktop,
}) => {
  await addOutput(desktop);
  await startWithSteps(desktop, OFF);
  await waitForPower(desktop, [false, false]);
  const events = await desktop.spawn(`swaymsg -m -t subscribe '["tick", "output"]'`);
  await events.waitForOutput(/first/);
  const switchings = async () => (await events.output()).match(/change/g)?.length ?? 0;
  for (const command of ['reload', 'output HEADLESS-2 power on', 'output "*" power on', 'reload']) {
    const before = await switchings();
    await desktop.user(`swaymsg ${command}`);
    await waitFor('the outputs to go on and off', switchings, (count) => count >= before + 2);
    await waitForPower(desktop, [false, false]);
  }
  // Had any of this counted as input, the step would have run again.
  expect((await desktop.daemon.log()).match(/Step off: screen-off/g)).toHaveLength(1);

  await keepTyping(desktop);
  await waitForPower(desktop, [true, true]);
  await holdPowerControl(desktop);
});

test('while another program has the power control, the step is due and a problem, and it is tried again', async ({
  desktop,
}) => {
  await addOutput(desktop);
  const holder = await holdPowerControl(desktop);
  await startWithSteps(desktop, OFF);
  await waitUntilHeld(desktop, 'off', /VNC server.*HEADLESS-1$/);
  await waitForPower(desktop, [true, false]);
  expect(await desktop.daemon.status()).toMatchObject({
    steps: [{ state: 'due' }],
    problems: [{ subject: 'step off', message: expect.stringMatching(/^The screen did not turn off: /) }],
  });

  await holder.kill();
  await waitForPower(desktop, [false, false]);
  const status = await desktop.daemon.waitForStatus(({ steps }) => steps[0].state === 'done');
  expect(status).toMatchObject({ steps: [{ held_by: [] }], problems: [] });
});

test('after a crash, the screen lights as soon as another program lets go of its power control', async ({
  desktop,
}) => {
  await desktop.daemon.configure({ backend: 'swaylock', screen_off_timeout: 1 });
  const daemon = await desktop.daemon.spawn();
  await desktop.daemon.ready();
  await darken(desktop);
  // Otherwise the keeper would light the screen before the other program is there.
  const [keeper] = await desktop.pids('screenlock-keeper');
  const thaw = await stall(desktop, keeper);
  await daemon.kill('KILL');
  await daemon.wait();
  const holder = await holdPowerControl(desktop);
  await thaw();
  await desktop.daemon.start({ backend: 'swaylock' });
  // The keeper tries for three seconds.
  await delay(3000);
  await waitForPower(desktop, [false]);
  await holder.kill();
  await waitForPower(desktop, [true]);
});

test('resume runs once the outputs are on, also when the daemon stops', async ({ desktop }) => {
  await slowOutputs(desktop);
  const resume = `swaymsg -s ${desktop.env.SWAYSOCK} -t get_outputs | grep -o '"power": [a-z]*' >>~/seen`;
  await startWithSteps(desktop, step('light', { timeout: 1, command: 'true', resume }) + OFF);
  const waitForResumes = (count: number) =>
    waitFor(
      'the resume',
      async () => (await desktop.read('seen')).match(/true|false/g),
      (seen) => seen?.length === count,
    );
  await waitForPower(desktop, [false]);
  await desktop.press();
  expect(await waitForResumes(1)).toEqual(['true']);
  await desktop.daemon.waitForLog(/Step off: screen-off/, 2);
  await waitForPower(desktop, [false]);
  await desktop.daemon.stop();
  expect(await waitForResumes(2)).toEqual(['true', 'true']);
});

test('no pause keeps a locked screen lit, and one without an end is over at the next wake', async ({
  desktop,
}) => {
  await startWithSteps(desktop, step('off', { timeout: HOUR, timeout_when_locked: 1, action: 'screen-off' }));
  const sleepAndWake = async (count: number) => {
    await desktop.power.request();
    await desktop.power.asleep();
    await desktop.power.wake();
    await desktop.daemon.waitForLog(/^Awake/, count);
  };
  await desktop.user('screenlockctl pause 1h');
  await darken(desktop);
  await sleepAndWake(1);
  expect(await desktop.daemon.status()).toMatchObject({ paused: true, steps: [{ held_by: [] }] });

  await desktop.user('screenlockctl resume && screenlockctl pause --toggle');
  await waitForPower(desktop, [false]);
  expect(await desktop.daemon.status()).toMatchObject({ paused: true, paused_until: null });
  await sleepAndWake(2);
  expect(await desktop.daemon.status()).toMatchObject({ paused: false });
  await waitForPower(desktop, [false]);
});

test('a daemon that is killed and never restarted leaves no dark screen', async ({ desktop }) => {
  await desktop.daemon.configure({ backend: 'swaylock', screen_off_timeout: 1 });
  const daemon = await desktop.daemon.spawn();
  await desktop.daemon.ready();
  await darken(desktop);
  await daemon.kill('KILL');
  await desktop.waitForScreen('prompt');
});
