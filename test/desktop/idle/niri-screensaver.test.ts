// niri serves org.freedesktop.ScreenSaver itself, and takes every inhibitor for a film's.
import { readFileSync } from 'node:fs';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { Diary, HOUR } from '../support/diary.ts';
import { inhibit, listenToSaver, SAVER, SAVER_PATHS, waitUntilServing } from '../support/idle-clients.ts';
import { imitate } from '../support/wayland-scripts.ts';

test('on niri music does not hold off the lock, and an inhibitor that niri granted can still end', async ({
  desktop,
}) => {
  await desktop.write('/run/bed/screen-saver', '');
  const niri = await imitate(desktop, 'niri');
  await desktop.write('player.py', readFileSync(new URL('../support/player.py', import.meta.url)));
  const early = await desktop.spawn(`python3 player.py ${SAVER} ${SAVER_PATHS[0]} ${SAVER} firefox film`);
  await niri.waitFor('inhibited');

  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await waitUntilServing(desktop);
  await desktop.daemon.restart();
  await inhibit(desktop, { who: 'firefox', why: 'Playing audio' });
  await early.kill('USR1');
  await niri.waitFor('uninhibited');
  await diary.expectIdleLockAfter(1, () => diary.change({ idle_lock_timeout: 1 }));
  expect(await niri.count('inhibited')).toBe(1);
});

test('on niri with no idle steps, the lock is announced and niri still hears of inhibitors', async ({
  desktop,
}) => {
  await desktop.write('/run/bed/screen-saver', '');
  const niri = await imitate(desktop, 'niri');
  const diary = await Diary.start(desktop, {});
  await waitUntilServing(desktop);
  const listener = await listenToSaver(desktop);
  await desktop.lock();
  await diary.unlock();
  await listener.waitForOutput(/^listening\nTrue\nFalse$/);

  const film = await inhibit(desktop);
  await niri.waitFor('inhibited');
  // niri drops the inhibitor of a daemon that has left.
  await desktop.daemon.restart();
  await waitFor('the inhibitor to be passed on again', async () => (await niri.count('inhibited')) === 2);
  expect(await niri.count('uninhibited')).toBe(0);
  await film.kill('KILL');
  await niri.waitFor('uninhibited');
});
