// What the countdown follows and shows: the battery, unlocks and wakes, the warning, and IdleHint.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { action, Diary, entry, HOUR } from '../support/diary.ts';
import { inhibit, notifications, setOnBattery, startMako, startUpower } from '../support/idle-clients.ts';

const waitForBattery = (desktop: Desktop, wanted: boolean) =>
  desktop.daemon.waitForStatus(({ on_battery }) => on_battery === wanted);

const waitForIdleHint = (desktop: Desktop, wanted: 'yes' | 'no') =>
  waitFor(`IdleHint=${wanted}`, async () => (await desktop.sessionProperty('IdleHint')) === wanted);

const waitForWarning = (desktop: Desktop) =>
  waitFor('a warning', async () => (await notifications(desktop))[0]);

const waitForWithdrawal = (desktop: Desktop, shown: { id: number }) =>
  waitFor('the warning to go', async () => (await notifications(desktop)).every(({ id }) => id !== shown.id));

test('the battery timeout follows UPower as it comes, changes and goes', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, idle_lock_timeout_on_battery: 1 });
  await diary.expectNoLockFor(1);

  await diary.expectIdleLockAfter(1, () => startUpower(desktop, true));
  await setOnBattery(desktop, false);
  expect((await waitForBattery(desktop, false)).idle_timeout).toBe(HOUR);
  await diary.unlock();
  await diary.expectNoLockFor(1);
  await diary.expectIdleLockAfter(1, () => setOnBattery(desktop, true));

  await desktop.daemon.restart();
  await waitForBattery(desktop, true);
  await desktop.root('kill $(busctl status org.freedesktop.UPower | sed -n s/^PID=//p)');
  expect((await waitForBattery(desktop, false)).idle_timeout).toBe(HOUR);
});

test('the countdown starts afresh after an unlock and after a wake, without input', async ({ desktop }) => {
  const diary = await Diary.start(desktop, {
    idle_lock_timeout: 2,
    lock_on_sleep: false,
    on_sleep: 'true',
  });
  await diary.waitFor('lock');
  await diary.expectIdleLockAfter(2, () => diary.unlock());

  await diary.change(action(1, 1));
  await diary.waitFor('do1');
  await desktop.power.request();
  await desktop.power.asleep();
  const asleep = Date.now();
  await desktop.power.wake();
  expect((await diary.waitFor('do1', 2)).at - asleep).toBeGreaterThanOrEqual(1000);
  expect((await diary.names()).slice(-3)).toEqual(['do1', 'undo1', 'do1']);
});

test('input or an inhibitor withdraws the warning', async ({ desktop }) => {
  await startMako(desktop);
  await Diary.start(desktop, { idle_lock_timeout: HOUR, idle_warning: HOUR - 1 });
  const first = await waitForWarning(desktop);
  expect(`${first.summary} ${first.body}`).toMatch(/lock/i);
  await desktop.press();
  await waitForWithdrawal(desktop, first);

  const second = await waitForWarning(desktop);
  await inhibit(desktop);
  await waitForWithdrawal(desktop, second);
  expect([await notifications(desktop), await desktop.screen()]).toEqual([[], 'desktop']);
});

test('input after the warning cancels that lock; left alone, the warning ends in one', async ({
  desktop,
}) => {
  await startMako(desktop);
  const monitor = await desktop.spawn('dbus-monitor --profile member=Notify');
  await monitor.waitForOutput(/NameLost/);
  const diary = await Diary.start(desktop, {
    idle_lock_timeout: 6,
    idle_warning: 5,
    idle_1_timeout: 2,
    idle_1_command: `mkdir once || exit 0; ${entry('press')}; wtype -k Shift_R`,
  });
  const pressed = await diary.waitFor('press');
  const lock = await diary.waitFor('lock');
  expect(lock.at - pressed.at).toBeGreaterThanOrEqual(6000);
  const warned = [...(await monitor.output()).matchAll(/^mc\s+([\d.]+)/gm)].map(
    ([, at]) => Number(at) * 1000,
  );
  expect(warned).toHaveLength(2);
  expect(warned[1] - pressed.at).toBeGreaterThanOrEqual(1000);
  expect(warned[1]).toBeLessThan(lock.at);
  await desktop.waitForLock();
  await waitFor('the warning to go', async () => (await notifications(desktop)).length === 0);
});

test('a notification daemon that hangs does not hold up the lock', async ({ desktop }) => {
  await (await startMako(desktop)).kill('STOP');
  await Diary.start(desktop, { idle_lock_timeout: 2, idle_warning: 1 });
  await desktop.waitForLock();
  expect(await desktop.daemon.log()).not.toContain('Cannot show');
});

test('IdleHint is set at the first timeout, and cleared by input, by an inhibitor and at exit', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  expect(await desktop.sessionProperty('IdleHint')).toBe('no');
  await diary.change(action(1, 1));
  await waitForIdleHint(desktop, 'yes');
  const typing = await desktop.spawn("sh -c 'while wtype -k Shift_R; do sleep 0.2; done'");
  await waitForIdleHint(desktop, 'no');
  await typing.kill();
  await waitForIdleHint(desktop, 'yes');
  const call = await inhibit(desktop);
  await waitForIdleHint(desktop, 'no');
  await call.kill();
  await waitForIdleHint(desktop, 'yes');
  // A slow logind refuses the hint of a caller that has left meanwhile.
  const logind = await desktop.root('systemctl show --value -p MainPID systemd-logind');
  const daemon = await desktop.daemon.pid();
  await desktop.root(`kill -STOP ${logind}; kill ${daemon}; sleep 0.5; kill -CONT ${logind}`);
  await waitForIdleHint(desktop, 'no');
});

test("logind's own IdleAction follows the hint", async ({ start }) => {
  const desktop = await start({ login: false, disposable: true });
  await desktop.write('/run/systemd/logind.conf.d/idle.conf', '[Login]\nIdleAction=lock\nIdleActionSec=1\n');
  // A reload would not start logind's timer.
  await desktop.root('systemctl restart systemd-logind');
  await desktop.login();
  const diary = await Diary.start(desktop, {});
  await diary.expectNoLockFor(1);
  await diary.change(action(1, 1));
  expect((await diary.waitFor('lock')).reason).toBe('request');
  await desktop.waitForLock();
});

test('a tty session, whose IdleHint logind refuses, still dims and locks', async ({ start }) => {
  const desktop = await start({ sessionType: 'tty' });
  const diary = await Diary.start(desktop, { idle_lock_timeout: 2, ...action(1, 1) });
  await diary.waitFor('do1');
  await diary.waitFor('lock');
  await desktop.waitForLock();
  expect(await desktop.sessionProperty('Type')).toBe('tty');
  expect(await desktop.daemon.log()).not.toContain('Scheduled restart');
});
