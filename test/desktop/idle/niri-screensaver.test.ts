// niri serves org.freedesktop.ScreenSaver itself, and takes every inhibitor for a film's.
import { readFileSync } from 'node:fs';
import { expect, test } from '../../bed/fixture.ts';
import { Diary, HOUR } from '../support/diary.ts';
import { inhibit, ownerOf, SAVER, SAVER_PATHS, waitUntilServing } from '../support/idle-clients.ts';
import { imitate } from '../support/wayland-scripts.ts';

test('on niri music does not hold off the lock, and an inhibitor that niri granted can still end', async ({
  desktop,
}) => {
  await desktop.write('/run/bed/screen-saver', '');
  const niri = await imitate(desktop, 'niri');
  const compositor = await ownerOf(desktop, SAVER);
  await desktop.write('player.py', readFileSync(new URL('../support/player.py', import.meta.url)));
  const early = await desktop.spawn(`python3 player.py ${SAVER} ${SAVER_PATHS[0]} ${SAVER} firefox film`);
  await niri.waitFor('inhibited');

  // Without a step that heeds inhibitors, they are left to niri, where another idle daemon may need them.
  const diary = await Diary.start(desktop, {});
  await desktop.lock();
  await diary.unlock();
  expect(await ownerOf(desktop, SAVER)).toBe(compositor);

  await diary.change({ idle_lock_timeout: HOUR });
  await waitUntilServing(desktop);
  await desktop.daemon.restart();
  await inhibit(desktop, { who: 'firefox', why: 'Playing audio' });
  await early.kill('USR1');
  await niri.waitFor('uninhibited');
  await diary.expectIdleLockAfter(1, () => diary.change({ idle_lock_timeout: 1 }));
  expect(await niri.count('inhibited')).toBe(1);
});
