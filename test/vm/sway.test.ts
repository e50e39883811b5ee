// A real suspend and real virtual terminals.
import { recommendedSteps } from '../../src/config/starter.ts';
import { CONFIG_FILE, configText } from '../bed/daemon.ts';
import { expect, test } from '../bed/vm-fixture.ts';
import { LOCKER, sleepAndWake, vmOf, waitForPrompt } from '../bed/vm-owner.ts';
import { plugIn, useGamepad, waitForOpenDevices, waitForRest } from './support/gamepad.ts';
import { leaveAndReturn, lockBySwitchAndUnlock } from './support/terminal-switch.ts';

const NO_KEY_REPEAT = { compositorConfig: 'input * repeat_rate 0' };
const YEAR_SECONDS = 360 * 24 * 3600;

test('waking from S3 never shows the desktop, however long the sleep', async ({ start, annotate }) => {
  const desktop = await start(NO_KEY_REPEAT);
  const uptime = async () => Number.parseFloat(await desktop.read('/proc/uptime'));
  const unguarded = await sleepAndWake(desktop, () => desktop.waitForScreen('desktop'));
  expect([unguarded[0], unguarded.at(-1)]).toEqual(['desktop', 'desktop']);

  await desktop.daemon.start(LOCKER);
  await desktop.power.waitForInhibitor();
  const [pid, since] = [await desktop.daemon.pid(), await uptime()];
  expect(await sleepAndWake(desktop, () => waitForPrompt(desktop))).not.toContain('desktop');
  await desktop.unlock();
  expect(await uptime()).toBeGreaterThan(since + YEAR_SECONDS);
  // The watchdog has not struck.
  expect(await desktop.daemon.pid()).toBe(pid);

  await annotate('a sleep that bypasses logind locks on waking');
  await desktop.root('systemd-run -q --collect sh -c "sleep 5; echo mem >/sys/power/state"');
  await vmOf(desktop).waitUntilAsleep();
  await vmOf(desktop).skipYear();
  await vmOf(desktop).wake();
  await waitForPrompt(desktop);
  await desktop.daemon.waitForLog(/sleep that bypassed logind/);
  await desktop.unlock();
  expect((await desktop.daemon.log()).match(/^Awake/gm)).toHaveLength(2);

  await annotate('a real display goes dark, and typing the password brings it back');
  await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
  await waitForPrompt(desktop);
  // It also limits how long the desktop shows after the unlock.
  await desktop.daemon.configure({ ...LOCKER, screen_off_timeout: 15 });
  await desktop.waitForScreen('black');
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
});

test('a switch of virtual terminal locks, and does not with -L', async ({ start }) => {
  const desktop = await start(NO_KEY_REPEAT);
  await desktop.daemon.start(LOCKER);
  expect(await lockBySwitchAndUnlock(desktop)).not.toContain('desktop');

  await desktop.daemon.stop();
  await desktop.daemon.start(LOCKER, { args: '-L' });
  const isAway = async () => expect(await desktop.sessionProperty('Active')).toBe('no');
  expect((await leaveAndReturn(desktop, isAway)).at(-1)).toBe('desktop');
  expect(await desktop.daemon.status()).toMatchObject({ state: 'unlocked' });
  expect(await desktop.lockedHint()).toBe(false);
});

test('a gamepad is input, its drift is not, and no keyboard is opened', async ({ start, annotate }) => {
  const desktop = await start(NO_KEY_REPEAT);
  const { daemon } = desktop;
  await Promise.all([plugIn(desktop, 'keyboard'), plugIn(desktop, 'both')]);
  // Permissions must not be all that keeps the daemon from a keyboard.
  await desktop.root('udevadm settle && chmod o+r /dev/input/event*');
  await desktop.write(CONFIG_FILE, configText(LOCKER) + recommendedSteps('keyfile', true));
  await daemon.start();
  const pid = await daemon.pid();
  const gamepad = await plugIn(desktop, 'gamepad');
  await waitForOpenDevices(desktop, pid, 'Test gamepad');

  await annotate('a drifting stick does not wake the daemon');
  await useGamepad(desktop, 'drift');
  await waitForRest(desktop, pid);

  await annotate('that stick alone keeps the screen unlocked while it is moved');
  await useGamepad(desktop, 'stick');
  await daemon.configure({ ...LOCKER, idle_lock_timeout: 4, screen_off_timeout: 4 });
  await daemon.waitForLog(/The idle lock is held off by Test gamepad \(in use\)/);
  await desktop.root('sleep 5');
  expect((await daemon.status()).inhibitors).toEqual([
    { source: 'gamepad', who: 'Test gamepad', why: 'in use' },
  ]);
  expect([await desktop.screen(), await desktop.lockedHint()]).toEqual(['desktop', false]);

  await annotate('drift lets it lock and go dark, and a button lights it');
  await useGamepad(desktop, 'drift');
  await desktop.waitForLockedHint(true);
  await daemon.waitForLog(/Step screen_off_timeout/);
  await desktop.waitForScreen('black');
  await useGamepad(desktop, 'buttons');
  await desktop.waitForScreen('prompt');
  await gamepad.kill();
  await waitForOpenDevices(desktop, pid);
  expect([await daemon.pid(), await daemon.complaints('err')]).toEqual([pid, '']);
});
