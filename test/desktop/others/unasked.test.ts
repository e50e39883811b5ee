// Locks that come without a request to the daemon, and what other programs hear of a lock.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { SWAYLOCK } from '../daemon/support.ts';
import { Diary, entry } from '../support/diary.ts';
import { listenToSaver } from '../support/idle-clients.ts';
import { hideExitStatus, lockByHand, requireExitStatus } from '../support/other-locks.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** As a key binding does. */
async function runFromSway(desktop: Desktop, command: string): Promise<void> {
  await desktop.user(`swaymsg exec '${command}'`);
  await desktop.waitForScreen('prompt');
}

test('a key that is still bound to swaylock has the hint, the hooks and a new prompt after a crash', async ({
  desktop,
  skip,
}) => {
  await requireExitStatus(desktop, { skip });
  const diary = await Diary.start(desktop, {});
  await desktop.user('swaylock --version');
  await runFromSway(desktop, 'swaylock -f');
  await desktop.waitForLockedHint(true);
  expect((await desktop.daemon.status()).state).toBe('foreign');
  await desktop.root(
    'busctl call org.freedesktop.login1 $(busctl tree --list org.freedesktop.login1 | grep "session/.*$ID$") org.freedesktop.login1.Session SetLockedHint b false',
    { env: { ID: desktop.sessionId } },
  );
  await desktop.waitForLockedHint(true);
  await desktop.unlock();
  await expectOpen(desktop);

  // This one is installed while the daemon runs, and is slow to connect.
  await desktop.root(
    'cp /usr/bin/swaylock /usr/local/sbin/swaylock-effects && mkfifo -m 666 /run/bed/config',
  );
  const slow = await desktop.spawn('swaylock-effects --image /run/bed/config');
  await desktop.root('sleep 1; cat /run/bed/wallpaper.ppm >/run/bed/config');
  await desktop.waitForLock();
  const vigil = await Vigil.whileLocked(desktop);
  await slow.kill('KILL');
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
  await diary.waitFor('unlock', 2);
  expect(await diary.names()).toEqual(['lock', 'unlock', 'lock', 'unlock']);
});

test('a locker that is older than the daemon is noticed, also where the kernel hides how it ends', async ({
  desktop,
}) => {
  await hideExitStatus(desktop);
  await lockByHand(desktop);
  await desktop.daemon.start(SWAYLOCK);
  await desktop.daemon.waitForLog(/^swaylock holds the screen/);
  await desktop.unlock();
  await expectOpen(desktop);
});

test.for([
  ['swaylock', 'exec swaylock "$@"'],
  ['a locker of an unknown name', 'exec ~/mine "$@"'],
])("%s that a step's script has started is never ended", async ([, line], { desktop }) => {
  await desktop.user('cp /usr/bin/swaylock mine');
  await desktop.write('lock.sh', `#!/bin/sh\n${line}\n`, '755');
  const diary = await Diary.start(desktop, {});
  await diary.change({
    idle_1_timeout: 1,
    idle_1_command: `[ -e once ] && exit; touch once; ~/lock.sh; ${entry('after')}`,
    idle_1_resume: entry('resume'),
  });
  await desktop.waitForScreen('prompt');
  const vigil = await Vigil.whileLocked(desktop);
  // A resume cuts its command short after a second, in the way that the limit of 30 s does.
  await desktop.press();
  await diary.waitFor('resume');
  await desktop.daemon.waitForLog(/idle_1_command is still running .*; leaving it/);
  expect(await vigil.seen()).toEqual(['prompt']);
  await vigil.end();
  await desktop.unlock();
  await diary.waitFor('after');
  expect((await desktop.daemon.status()).problems).toEqual([]);
});

test("with no config, a listener to the screen saver's name hears of each lock and unlock", async ({
  desktop,
}) => {
  await desktop.lockers.remove('gtklock');
  await desktop.daemon.start();
  const listener = await listenToSaver(desktop);
  const saver = 'org.freedesktop.ScreenSaver /ScreenSaver org.freedesktop.ScreenSaver';
  for (let locks = 0; locks < 2; locks += 1) {
    await desktop.lock();
    expect(await desktop.user(`busctl --user call ${saver} GetActive`)).toBe('b true');
    await desktop.unlock();
  }
  await listener.waitForOutput(/^listening\nTrue\nFalse\nTrue\nFalse$/);
  // With no idle steps, inhibitors must go to whoever has some.
  await waitFor(
    'the name to be free',
    async () => (await desktop.run(`busctl --user call ${saver} GetActive`)).code,
  );
});
