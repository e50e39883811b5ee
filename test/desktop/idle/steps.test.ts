// Named steps in the situations that a laptop meets.
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { quote } from '../../bed/host.ts';
import { SAVER, setOnBattery, startUpower, waitUntilServing } from '../support/idle-clients.ts';
import {
  expectAwakeFor,
  expectSleepAfter,
  keepTyping,
  startWithSteps,
  step,
  waitForPower,
  waitUntilHeld,
} from '../support/steps.ts';

const FLICKER = `import dbus, time
saver = dbus.Interface(dbus.SessionBus().get_object("${SAVER}", "/ScreenSaver"), "${SAVER}")
while True:
    cookie = saver.Inhibit("chat", "a sound")
    time.sleep(0.2)
    saver.UnInhibit(cookie)
    print("flickered", flush=True)
    time.sleep(2.8)`;

test('an application that inhibits for 0.2 s every 3 s does not keep the screen open', async ({
  desktop,
}) => {
  await startWithSteps(desktop, '', { idle_lock_timeout: 7 });
  await waitUntilServing(desktop);
  const typing = await keepTyping(desktop);
  await (await desktop.spawn(`python3 -c ${quote(FLICKER)}`)).waitForOutput(/flickered/);
  await typing.kill();
  await desktop.waitForLock();
});

test('a long job can let the screen lock, and the machine suspends after it', async ({ desktop }) => {
  const job = await desktop.spawn('systemd-inhibit --what=idle --who=backup sleep infinity');
  await waitFor('the inhibitor', async () => (await desktop.power.inhibitors()).length);
  const lock = step('lock', { timeout: 1, action: 'lock', inhibitors: 'none' });
  await startWithSteps(desktop, lock + step('sleep', { timeout: 3, action: 'suspend' }));
  await desktop.waitForLock();
  await waitUntilHeld(desktop, 'sleep', /backup/);
  await expectAwakeFor(desktop, 3);
  await expectSleepAfter(desktop, 3, () => job.kill());
  await desktop.power.wake();
});

test('a suspend is tried again after its condition, a program and logind have each put it off', async ({
  desktop,
}) => {
  await desktop.root('touch /run/bed/busy && systemctl mask --runtime suspend.target');
  try {
    const blocker = await desktop.spawn('systemd-inhibit --what=sleep --who=burner sleep infinity', {
      as: 'root',
    });
    await startWithSteps(
      desktop,
      step('sleep', { timeout: 1, action: 'suspend', retry: 1, unless: 'test -e /run/bed/busy' }),
    );
    await waitUntilHeld(desktop, 'sleep', /unless/);
    await desktop.root('rm /run/bed/busy');
    await waitUntilHeld(desktop, 'sleep', /burner blocks sleep/);
    await blocker.kill();
    await waitUntilHeld(desktop, 'sleep', /logind refuses/);
    expect(await desktop.read('/run/bed/slept-at')).toBe('');
  } finally {
    await desktop.root('systemctl unmask --runtime suspend.target');
  }
  expect((await desktop.power.asleep()).screen).not.toBe('desktop');
  await desktop.power.wake();
});

test("idle on mains past the battery's time, it suspends one battery timeout after unplugging", async ({
  desktop,
}) => {
  await startUpower(desktop, false);
  await startWithSteps(desktop, step('sleep', { timeout_on_battery: 2, action: 'suspend' }));
  await expectAwakeFor(desktop, 2);
  await expectSleepAfter(desktop, 2, () => setOnBattery(desktop, true));
  await desktop.power.wake();
});

test('a session in the background does not suspend the machine', async ({ desktop }) => {
  await desktop.activate(await desktop.addSession());
  await startWithSteps(desktop, step('sleep', { timeout: 1, action: 'suspend' }));
  await waitUntilHeld(desktop, 'sleep', /background/);
  await expectAwakeFor(desktop, 1);
  await expectSleepAfter(desktop, 1, () => desktop.activate());
  await desktop.power.wake();
});

test('an unless that fails, cannot be run or hangs does not hold off the lock', async ({ desktop }) => {
  for (const unless of ['exit 3', '/no/such/program', "trap 'exit 0' TERM; sleep 600 & wait"]) {
    await startWithSteps(desktop, step('lock', { timeout: 1, action: 'lock', unless }));
    await desktop.waitForLock();
    // The step would lock again a second after the unlock.
    await desktop.user(`sed -i 's/^timeout = 1$/timeout = 1h/' ${CONFIG_FILE}`);
    await desktop.daemon.waitForStatus(({ idle_timeout }) => idle_timeout === 3600);
    await desktop.user('loginctl unlock-session');
    await desktop.waitForLockedHint(false);
    await desktop.daemon.stop();
  }
  await desktop.daemon.waitForLog(/unless is still running/);
  expect(await desktop.daemon.log()).toMatch(/lock: unless exited with status 3.*status 127.*still running/s);
});

test('with mpv playing behind a manual lock, the screen goes dark on time, and a key lights it', async ({
  desktop,
}) => {
  await desktop.spawn('mpv --no-config --vo=wlshm --sws-fast av://lavfi:color=blue:size=64x64:rate=1');
  const inhibits = async () => /"inhibit_idle": true/.test(await desktop.user('swaymsg -t get_tree'));
  await waitFor('mpv to inhibit', inhibits);
  const control = step('control', { timeout: 1, command: 'touch /run/bed/idled' });
  await startWithSteps(desktop, control + step('off', { timeout: 2, action: 'screen-off' }));
  await delay(3000);
  await waitForPower(desktop, [true]);

  const asked = Date.now();
  await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
  await waitForPower(desktop, [false]);
  expect(Date.now() - asked).toBeGreaterThanOrEqual(2000);
  expect((await desktop.run('test -e /run/bed/idled')).code, 'the compositor still honours mpv').toBe(1);
  // The keyboard exists only while wtype runs, and the locker needs a moment to notice it.
  const typing = await desktop.spawn("sh -c 'while wtype -s 300 -k Shift_R; do :; done'");
  await waitForPower(desktop, [true]);
  await typing.kill();
  await waitForPower(desktop, [false]);
  await desktop.typePassword();
  await desktop.waitForLockedHint(false);
  await waitForPower(desktop, [true]);
});

test('sleep waits for an on_lock that takes a second', async ({ desktop }) => {
  await desktop.power.setDeadline();
  await desktop.daemon.start({ backend: 'swaylock', on_lock: 'sleep 1; date +%s%3N >/run/bed/vault-locked' });
  await desktop.power.waitForInhibitor();
  const { delayMs } = await desktop.power.suspend();
  const done = Number(await waitFor('the hook', () => desktop.read('/run/bed/vault-locked')));
  const asked = Number(await desktop.read('/run/bed/asked-at'));
  // On a slow machine the hooks' share of 2 s ends first.
  expect(delayMs).toBeGreaterThanOrEqual(Math.min(done - asked, 2000));
});
