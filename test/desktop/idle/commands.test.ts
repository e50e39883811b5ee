// Timed actions and hooks.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { action, Diary, entry, HOUR } from '../support/diary.ts';
import { inhibit, notifications, startMako } from '../support/idle-clients.ts';
import { skipDaemonsHalfAMinute, withSkippingClock } from '../support/skipping-clock.ts';

test('a timed action runs once, locked or not, and is undone once by input, a reload or exit', async ({
  desktop,
}) => {
  const from = Date.now();
  const diary = await Diary.start(desktop, { ...action(1, 1), ...action(4, HOUR) });
  const first = await diary.waitFor('do1');
  expect(first.reason).toBe('idle');
  expect(first.at - from).toBeGreaterThanOrEqual(1000);
  await diary.expectNoLockFor(1);

  await desktop.lock();
  await diary.waitFor('lock');
  await desktop.press();
  await diary.waitFor('do1', 2);
  expect(await desktop.screen()).toBe('prompt');

  await diary.change(action(1, HOUR));
  await diary.waitFor('undo1', 2);
  await diary.change(action(2, 1));
  await diary.waitFor('do2');
  await desktop.daemon.stop();
  expect(await diary.names()).toEqual(['do1', 'lock', 'undo1', 'do1', 'undo1', 'do2', 'undo2']);
});

test('a timed action does not run again while the stop waits for its undoing', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { ...action(1, 1), idle_1_resume: `${entry('undo1')}; sleep 2` });
  await diary.waitFor('do1');
  await desktop.daemon.stop();
  expect(await diary.names()).toEqual(['do1', 'undo1']);
});

test('the successor of a crashed daemon undoes its timed action', async ({ desktop }) => {
  const diary = await Diary.start(desktop, action(1, 1));
  await diary.waitFor('do1');
  await desktop.kill(await desktop.daemon.pid());
  await diary.waitFor('do1', 2);
  expect(await diary.names()).toEqual(['do1', 'undo1', 'do1']);
});

test('a timed action can suspend, which locks first', async ({ desktop }) => {
  expect(await desktop.root('stat -f -c %T /sys/power')).toBe('tmpfs');
  await desktop.root('cd /run/bed && touch stay-asleep && date +%s%3N >asked-at');
  const diary = await Diary.start(desktop, {
    ...action(1, 1),
    idle_1_command: 'mkdir once || exit 0; systemctl suspend',
  });
  expect((await desktop.power.asleep()).screen).not.toBe('desktop');
  await desktop.power.wake();
  await diary.waitFor('undo1');
  await desktop.waitForLock();
});

test('on_lock runs once per lock, after confirmation, and each hook knows the reason', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', 'until [ -e ~/go ]; do sleep 0.05; done');
  const diary = await Diary.start(desktop, {
    // A cover would confirm the lock while the locker is still held back.
    cover_delay_ms: 10_000,
    on_sleep: entry('sleep'),
    on_wake: entry('wake'),
  });
  await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
  await waitFor('the locker to start', async () => (await desktop.lockers.starts('swaylock')).length);
  const released = Date.now();
  await desktop.write('go', '');
  expect((await diary.waitFor('lock')).at).toBeGreaterThanOrEqual(released);

  await desktop.lock();
  const locker = await desktop.lockers.only();
  await desktop.kill(locker);
  await desktop.lockers.only('swaylock', locker);
  await desktop.daemon.waitForState('locked');
  await desktop.daemon.restart();
  await desktop.power.waitForInhibitor();
  await desktop.power.suspend();
  await diary.waitFor('wake');
  await desktop.unlock();
  await diary.waitFor('unlock');
  expect((await diary.entries()).map(({ name, reason }) => `${name} ${reason}`)).toEqual([
    'lock request',
    'sleep sleep',
    'wake sleep',
    'unlock request',
  ]);
});

test("commands reach the compositor and the user's scripts, and never an application's text", async ({
  desktop,
}) => {
  const script = `swaymsg -t get_version >version && grim shot.png && cat /proc/$$/environ /proc/$PPID/cmdline >given`;
  await desktop.write('.local/bin/my-hook', `#!/bin/sh\n${script}\n`, '755');
  await startMako(desktop);
  const diary = await Diary.start(desktop, {
    idle_lock_timeout: HOUR,
    on_lock: `my-hook && ${entry('lock')}`,
  });
  const text = '<b>quoted</b> $(touch made) `touch made`; "\'';
  await inhibit(desktop, { who: text, why: text });
  expect((await desktop.daemon.status()).inhibitors).toEqual([
    { source: 'application', who: text, why: text },
  ]);

  await diary.change({ idle_lock_timeout: HOUR - 1, idle_warning: HOUR - 1, inhibit_limit: HOUR });
  expect(
    JSON.stringify(await waitFor('a warning', async () => (await notifications(desktop))[0])),
  ).not.toContain('<b>');
  await diary.expectIdleLockAfter(1, () => diary.change({ idle_lock_timeout: 1, inhibit_limit: 1 }));
  expect(await desktop.read('version')).toContain('sway');
  const given = await desktop.read('given');
  expect(given).toContain(`HOME=${HOME}`);
  expect(given).not.toMatch(/quoted|NOTIFY_SOCKET/);
  expect(await desktop.user('ls')).not.toContain('made');
});

test('commands that fail or hang are logged and reaped, and hold up neither the lock nor sleep', async ({
  desktop,
}) => {
  await desktop.power.setDeadline();
  const hang = 'trap "" TERM; sleep 1000';
  const diary = await Diary.start(
    desktop,
    {
      idle_lock_timeout: 1,
      idle_1_timeout: 1,
      idle_1_command: hang,
      idle_2_timeout: 1,
      idle_2_command: 'no-such-dimmer',
      on_lock: `${entry('lock')}; ${hang}`,
      on_sleep: hang,
      on_wake: 'echo no sound card >&2; exit 3',
    },
    await withSkippingClock(desktop),
  );
  await diary.waitFor('lock');
  await desktop.waitForLock();
  await desktop.daemon.waitForLog(/idle_2_command exited with status 127: .*no-such-dimmer/);
  await diary.change({ idle_lock_timeout: 0, idle_1_timeout: 0 });

  expect((await desktop.power.suspend()).delayMs).toBeGreaterThanOrEqual(2000);
  await desktop.daemon.waitForLog(/on_wake exited with status 3: no sound card/);
  await desktop.unlock();

  expect(await desktop.daemon.log()).not.toContain('on_sleep is still running');
  await skipDaemonsHalfAMinute(desktop);
  const stopped = async () => (await desktop.daemon.log()).match(/^\w+(?= was ended by SIGKILL)/gm) ?? [];
  const names = await waitFor('the hanging commands to be stopped', stopped, ({ length }) => length === 3);
  expect(names.sort()).toEqual(['idle_1_command', 'on_lock', 'on_sleep']);
  const children = `ps --ppid ${await desktop.daemon.pid()} -o comm= | grep -v screenlock || true`;
  await waitFor('them to be reaped', async () => (await desktop.root(children)) === '');
  await waitFor('their children to end', async () => (await desktop.pids('sleep')).length === 0);
});
