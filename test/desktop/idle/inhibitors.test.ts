// logind's and Wayland's inhibitors, and what no inhibitor stops.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { action, Diary, HOUR } from '../support/diary.ts';
import { callSaver, inhibit, waitForInhibitors } from '../support/idle-clients.ts';

const systemdInhibit = (what: string) =>
  `systemd-inhibit --what=${what} --who=backup --why=copying sleep infinity`;

test('systemd-inhibit --what=idle holds off the lock and timed actions, also if it came before the daemon', async ({
  desktop,
}) => {
  const first = await desktop.spawn(systemdInhibit('idle'));
  await waitFor('the inhibitor', async () =>
    (await desktop.power.inhibitors()).some(({ what }) => what === 'idle'),
  );
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await waitForInhibitors(desktop, 1);
  await desktop.spawn(systemdInhibit('shutdown'), { as: 'root' });
  const second = await desktop.spawn(systemdInhibit('idle:shutdown'), { as: 'root' });
  await waitForInhibitors(desktop, 2);
  await diary.change({ idle_lock_timeout: 2, ...action(1, 1) });

  await first.kill();
  await waitForInhibitors(desktop, 1);
  await diary.expectNoLockFor(2);
  expect(await diary.names()).toEqual([]);
  await diary.expectIdleLockAfter(2, () => second.kill());
  await diary.waitFor('do1');
});

test("another user's inhibitor does not keep this screen open", async ({ desktop }) => {
  await desktop.spawn(`setpriv --reuid=nobody ${systemdInhibit('idle')}`, { as: 'root' });
  await waitFor('the inhibitor', async () =>
    (await desktop.power.inhibitors()).some(({ what }) => what === 'idle'),
  );
  await Diary.start(desktop, { idle_lock_timeout: 1 });
  await desktop.waitForLock();
});

test('mpv holds off the lock while it plays, and the countdown starts when the film ends', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  const mpv = await desktop.spawn(
    'mpv --no-config --vo=wlshm --sws-fast av://lavfi:color=blue:size=64x64:rate=1',
  );
  await waitFor('mpv to inhibit', async () =>
    /"inhibit_idle": true/.test(await desktop.user('swaymsg -t get_tree')),
  );
  await diary.change({ idle_lock_timeout: 2, ...action(1, 1) });
  await diary.expectNothingFor(2);
  expect([await diary.names(), await desktop.lockedHint()]).toEqual([[], false]);
  await diary.expectIdleLockAfter(2, () => mpv.kill());
});

test('inhibitors stop neither an explicit lock, nor the one for sleep or for leaving the session', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await inhibit(desktop);
  await desktop.spawn(systemdInhibit('idle'));
  await waitForInhibitors(desktop, 2);

  await desktop.lock();
  await diary.unlock();
  await desktop.waitForScreen('desktop');
  expect((await desktop.power.suspend()).screen).not.toBe('desktop');
  await desktop.waitForLock();
  await diary.unlock();
  await desktop.activate(await desktop.addSession());
  await diary.waitFor('lock', 3);
  await desktop.waitForLock();
  const locks = (await diary.entries()).filter(({ name }) => name === 'lock');
  expect(locks.map(({ reason }) => reason)).toEqual(['request', 'sleep', 'inactive']);
});

test('inhibit_limit outlasts every inhibitor and simulated activity', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await inhibit(desktop);
  await desktop.spawn(systemdInhibit('idle'));
  await waitForInhibitors(desktop, 2);
  await diary.expectIdleLockAfter(3, async () => {
    await diary.change({ idle_lock_timeout: 1, inhibit_limit: 3, ...action(1, 1) });
    await waitFor('a lock amid simulated activity', async () => {
      await callSaver(desktop, 'SimulateUserActivity');
      return desktop.lockedHint();
    });
  });
  await diary.waitFor('do1');
  expect((await desktop.daemon.status()).inhibitors).toHaveLength(2);
});

test('a pause holds off the lock beyond inhibit_limit, until it runs out', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await desktop.user('screenlockctl pause');
  await diary.change({ idle_lock_timeout: 1, inhibit_limit: 1 });
  await diary.expectNoLockFor(1);
  await diary.expectIdleLockAfter(2, () => desktop.user('screenlockctl pause 1'));
});
