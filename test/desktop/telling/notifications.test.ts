// Each new trouble gives one notification in real mako, once the desktop can be seen.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { nextDaemon, signalDaemon } from '../support/daemon-faults.ts';
import { notifications, startMako } from '../support/idle-clients.ts';
import { expectOneNotification } from '../support/telling.ts';

test('trouble waits for the unlock, is told once, also across a crash of the daemon, and can be silenced', async ({
  desktop,
}) => {
  const { daemon } = desktop;
  const problems = (count: number) => daemon.waitForStatus((status) => status.problems.length === count);
  const lockAndUnlock = async () => {
    await desktop.lock();
    await desktop.unlock();
    await daemon.waitForState('unlocked');
  };
  const broken = { backend: 'swaylock', on_lock: 'echo "<b>R&D</b>"; echo >>/run/bed/runs; exit 3' };
  await startMako(desktop);
  await daemon.start(broken);
  await desktop.lock();
  await problems(1);
  await nextDaemon(desktop, await signalDaemon(desktop, 'KILL'));
  await daemon.waitForState('locked');
  expect(await notifications(desktop)).toEqual([]);
  await desktop.unlock();
  await expectOneNotification(
    desktop,
    /on_lock exited with status 3: &lt;b&gt;R&amp;D&lt;\/b&gt;\nCorrect the/,
  );

  await daemon.restart();
  await lockAndUnlock();
  await daemon.waitForLog(/on_lock exited/, 2);
  // Its notification comes after any that the hook could have caused.
  await daemon.configure({ ...broken, idle_lock_timeout: '5mn' });
  await waitFor(
    'the next notification',
    () => notifications(desktop),
    (all) => all.length > 0,
  );
  expect(await notifications(desktop)).toMatchObject([{ body: expect.stringContaining('5mn') }]);

  await daemon.configure({ ...broken, idle_lock_timeout: '5m' });
  await problems(1);
  await waitFor(
    'its withdrawal',
    () => notifications(desktop),
    (all) => all.length === 0,
  );

  await daemon.configure({ ...broken, idle_lock_timeout: '6mn', notify: false });
  await problems(2);
  await lockAndUnlock();
  expect(await notifications(desktop)).toEqual([]);
});

test('a problem at login waits for a notification daemon that starts later', async ({ start }) => {
  const desktop = await start({ login: false, disposable: true });
  await desktop.root('rm -f /usr/share/dbus-1/services/fr.emersion.mako.service');
  await desktop.login({});
  await desktop.daemon.start({ idle_lock_timeout: '5mn' });
  await desktop.daemon.waitForLog(/is a notification daemon running/);
  await startMako(desktop);
  await expectOneNotification(desktop, /config.ini:2: .*5mn/);
});

test('a problem at login is told although the notification daemon fails to start at first', async ({
  start,
}) => {
  const desktop = await start({ login: false, disposable: true });
  await desktop.root(`cat >/usr/share/dbus-1/services/fr.emersion.mako.service <<END
[D-BUS Service]
Name=org.freedesktop.Notifications
Exec=/bin/sh -c 'mkdir /run/bed/tried && exit 1; exec mako'
END`);
  await desktop.login({});
  await desktop.daemon.start({ idle_lock_timeout: '5mn' });
  await desktop.daemon.waitForLog(/is a notification daemon running/);
  // makoctl would have the bus start it.
  await waitFor('mako', async () => (await desktop.pids('mako')).length > 0);
  await expectOneNotification(desktop, /config.ini:2: .*5mn/);
});

test('a second mistake leaves the notification of the first, and each goes with its cause', async ({
  desktop,
}) => {
  const expectShown = (...values: string[]) =>
    waitFor(
      `notifications of ${values}`,
      async () => (await notifications(desktop)).map(({ body }) => /\dmn/.exec(body)?.[0]).sort(),
      (shown) => String(shown) === String(values),
    );
  await startMako(desktop);
  await desktop.daemon.start({ idle_lock_timeout: '5mn' });
  await expectShown('5mn');
  await desktop.daemon.configure({ idle_lock_timeout: '5mn', screen_off_timeout: '6mn' });
  await expectShown('5mn', '6mn');
  await desktop.daemon.configure({ idle_lock_timeout: '5mn' });
  await expectShown('5mn');
});

test('status stops listing a missing locker as soon as it is installed', async ({ desktop }) => {
  await desktop.lockers.remove('swaylock');
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.daemon.waitForStatus(({ problems }) => problems[0]?.subject === 'swaylock');
  await desktop.lockers.wrap('swaylock');
  await desktop.daemon.waitForStatus(({ problems }) => problems.length === 0);
});
