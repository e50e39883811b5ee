// Inhibitors and a pause, from one daemon to the next.

import type { SavedIdle } from '../../../src/adapters/store/saved-idle.ts';
import type { Stored } from '../../../src/adapters/store/state-file.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { nextDaemon, overwriteState, STATE_FOLDER, signalDaemon } from '../support/daemon-faults.ts';
import { action, Diary, HOUR } from '../support/diary.ts';
import { SAVER, waitForOwner, waitUntilServing } from '../support/idle-clients.ts';
import { POWER, startPlayer, waitForInhibiting } from '../support/player.ts';

async function readState(desktop: Desktop): Promise<Stored> {
  return JSON.parse(await desktop.user(`cat ${STATE_FOLDER}/*.json`));
}

async function whileStopped(desktop: Desktop, work: () => Promise<unknown>): Promise<void> {
  await desktop.daemon.stop();
  await work();
  await desktop.daemon.start();
}

function restartWithHolds(desktop: Desktop, change: (holds: SavedIdle) => unknown): Promise<void> {
  return whileStopped(desktop, async () => {
    const state = await readState(desktop);
    await overwriteState(desktop, JSON.stringify({ ...state, holds: change(state.holds ?? {}) }));
  });
}

async function crash(desktop: Desktop): Promise<void> {
  await nextDaemon(desktop, await signalDaemon(desktop, 'KILL'));
}

test('inhibitors keep their kinds and cookies, and one whose owner has left is dropped', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, ...action(1, HOUR) });
  const film = await startPlayer(desktop, 'film');
  const download = await startPlayer(desktop, 'download', 'busy', POWER);
  const gone = await startPlayer(desktop, 'gone');
  await diary.change({ idle_lock_timeout: 2, ...action(1, 1) });

  await whileStopped(desktop, () => gone.job.kill('KILL'));
  await waitForInhibiting(desktop, 'film', 'download');
  await crash(desktop);
  await diary.expectNoLockFor(2);
  await diary.expectIdleLockAfter(2, () => film.stop());
  expect(await diary.names()).toEqual(['lock']);
  await download.stop();
  await diary.waitFor('do1');
});

test('an inhibitor that ended unheard gives way to the next one of its owner', async ({ desktop }) => {
  await Diary.start(desktop, { idle_lock_timeout: HOUR });
  const player = await startPlayer(desktop, 'film');
  await whileStopped(desktop, async () => expect(await player.stop()).toBe(false));
  await waitForInhibiting(desktop, 'film');
  await player.play();
  await player.stop();
  await waitForInhibiting(desktop);
});

for (const [what, change] of Object.entries<(holds: SavedIdle) => unknown>({
  'of another bus': (holds) => ({ ...holds, inhibitors: { ...holds.inhibitors, bus: '0'.repeat(32) } }),
  'from before a long stop': (holds) => ({ ...holds, stopped: (holds.stopped ?? Date.now()) - 120_000 }),
})) {
  test(`inhibitors ${what} are not taken on`, async ({ desktop }) => {
    await Diary.start(desktop, { idle_lock_timeout: HOUR });
    await startPlayer(desktop, 'old');
    await restartWithHolds(desktop, change);
    await startPlayer(desktop, 'new');
    await waitForInhibiting(desktop, 'new');
  });
}

test('inhibitors are dropped for good when another program has taken the name meanwhile', async ({
  desktop,
}) => {
  await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await startPlayer(desktop, 'old');
  await desktop.daemon.stop();
  const rival = await desktop.spawn(`python3 -m dbusmock ${SAVER} /ScreenSaver ${SAVER}`);
  await waitForOwner(desktop, SAVER, rival.pid);
  await desktop.daemon.start();
  await desktop.daemon.waitForLog(/is owned by python3/);
  await rival.kill();
  await waitUntilServing(desktop);
  await desktop.daemon.restart();
  await startPlayer(desktop, 'new');
  await waitForInhibiting(desktop, 'new');
});

test('a pause outlives a restart and a crash, and a resume does too', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await desktop.user('screenlockctl pause');
  await diary.change({ idle_lock_timeout: 1 });
  await desktop.daemon.restart();
  await crash(desktop);
  await diary.expectNoLockFor(1);
  await diary.expectIdleLockAfter(1, () => desktop.user('screenlockctl resume'));
  await crash(desktop);
  expect((await desktop.daemon.status()).paused).toBe(false);
});

test('a timed pause ends when it would have, also if that is while no daemon runs', async ({ desktop }) => {
  await Diary.start(desktop, { idle_lock_timeout: HOUR });
  const end = async (): Promise<number> => Date.parse((await desktop.daemon.status()).paused_until ?? '');
  await desktop.user('screenlockctl pause 1h');
  const before = await end();
  // A pause that began anew would end at least this much later.
  await delay(2000);
  await crash(desktop);
  expect(Math.abs((await end()) - before)).toBeLessThan(2000);

  await desktop.user('screenlockctl pause 3s');
  const asked = Date.now();
  await whileStopped(desktop, () => waitFor('the end of the pause', () => Date.now() > asked + 3000));
  expect((await desktop.daemon.status()).paused).toBe(false);
});
