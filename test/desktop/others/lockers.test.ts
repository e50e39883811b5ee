// A locker that the owner has started by hand, on a compositor that does not report locks.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { Diary } from '../support/diary.ts';
import { hideExitStatus, lockByHand, requireExitStatus } from '../support/other-locks.ts';
import { waitForPower } from '../support/steps.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

async function expectCounted(desktop: Desktop): Promise<void> {
  await desktop.daemon.waitForState('foreign');
  await desktop.waitForLockedHint(true);
}

async function expectHooksOfLocks(diary: Diary, locks: number): Promise<void> {
  await diary.waitFor('unlock', locks);
  expect(await diary.names()).toEqual(Array.from({ length: locks }, () => ['lock', 'unlock']).flat());
}

test.for([
  ['swaylock', false],
  ['swaylock -f', true],
] as const)(
  'a hand-started %s ends the lock when unlocked, and is replaced when killed (daemon restarted: %s)',
  async ([command, restarts], { desktop, skip }) => {
    await requireExitStatus(desktop, { skip });
    const diary = await Diary.start(desktop, {});
    const takeNotice = async (nth: number) => {
      await desktop.requestLock();
      await expectCounted(desktop);
      await diary.waitFor('lock', nth);
      if (restarts) await desktop.daemon.restart();
      await expectCounted(desktop);
    };

    await lockByHand(desktop, command);
    await takeNotice(1);
    const watcher = await desktop.watch();
    await desktop.unlock();
    await expectOpen(desktop);
    await expectHooksOfLocks(diary, 1);
    await waitFor('a frame of the desktop', watcher.exposures);
    expect(await watcher.seen()).toEqual(['prompt', 'desktop']);
    await watcher.stop();

    const holder = await lockByHand(desktop, command);
    const vigil = await Vigil.whileLocked(desktop);
    await takeNotice(2);
    await desktop.kill(holder);
    await nextPrompt(desktop, 'swaylock', holder);
    await vigil.endWithPassword();
    await expectHooksOfLocks(diary, 2);
  },
);

test('the screen goes off over a hand-started locker, whose unlock lights it', async ({ desktop, skip }) => {
  await requireExitStatus(desktop, { skip });
  const diary = await Diary.start(desktop, { screen_off_timeout: 1 });
  const holder = await lockByHand(desktop);
  await desktop.requestLock();
  await waitForPower(desktop, [false]);
  await desktop.kill(holder, 'USR1');
  await waitForPower(desktop, [true]);
  await desktop.daemon.waitForState('unlocked');
  await expectHooksOfLocks(diary, 1);
});

test('a locker whose descriptors are closed to the daemon is watched too', async ({ desktop, skip }) => {
  await requireExitStatus(desktop, { skip });
  await desktop.daemon.start({ backend: 'swaylock' });
  // A program that may be run but not read is as closed as a setuid one.
  await desktop.root('install -D -m 711 /usr/bin/swaylock /run/bed/closed/swaylock');
  const holder = await lockByHand(desktop, '/run/bed/closed/swaylock -f');
  expect((await desktop.run(`ls /proc/${holder}/fd`)).code).not.toBe(0);
  const vigil = await Vigil.whileLocked(desktop);
  await desktop.requestLock();
  await expectCounted(desktop);
  await desktop.kill(holder);
  await nextPrompt(desktop, 'swaylock', holder);
  await vigil.endWithPassword();
});

test('without exit statuses a locker has the hint and the hooks, and a request repairs its crash', async ({
  desktop,
}) => {
  await hideExitStatus(desktop);
  const diary = await Diary.start(desktop, {});
  await lockByHand(desktop);
  await expectCounted(desktop);
  await desktop.unlock();
  await expectOpen(desktop);
  await expectHooksOfLocks(diary, 1);

  const holder = await lockByHand(desktop);
  const watcher = await desktop.watch();
  await expectCounted(desktop);
  await desktop.kill(holder);
  await desktop.daemon.waitForState('unlocked');
  await desktop.requestLock();
  await nextPrompt(desktop, 'swaylock', holder);
  expect(await watcher.seen()).not.toContain('desktop');
  await watcher.stop();
  await desktop.unlock();
  await expectOpen(desktop);
  await expectHooksOfLocks(diary, 3);
});
