// The other tests trust the bed to notice an open desktop. These show that it does, without the daemon.

import { expect, test, waitFor } from '../bed/fixture.ts';
import { outlastLabwcGap } from '../bed/labwc.ts';

test.for([
  ['sway', 'red'],
  ['labwc', 'black'],
] as const)(
  'on %s the watcher sees each frame of a lock, a crash and an unlock',
  async ([compositor, orphaned], { start }) => {
    const desktop = await start({ compositor });
    const first = await desktop.spawn('swaylock');
    await desktop.waitForScreen('prompt');
    await outlastLabwcGap(desktop);
    const watcher = await desktop.watch();
    await first.kill('KILL');
    await desktop.waitForScreen(orphaned);
    await desktop.spawn('gtklock');
    await desktop.waitForScreen('prompt');
    expect(await watcher.exposures()).toBe(0);
    await desktop.unlock();
    expect((await watcher.seen()).slice(0, 2)).toEqual(['prompt', orphaned]);
    expect(await watcher.stop()).toBeGreaterThan(0);
  },
);

test('a machine that nothing locks sleeps with its desktop showing, and its user frozen', async ({
  desktop,
}) => {
  await desktop.power.request();
  expect((await desktop.power.asleep()).screen).toBe('desktop');
  expect(await desktop.root('systemctl show user.slice --value -p FreezerState')).toBe('frozen');
  await desktop.power.wake();
  expect((await desktop.power.suspend({ fail: true })).screen).toBe('desktop');
});

test.for(['swaylock', 'swaylock -f'])(
  'the PAM helper of %s never counts as a locker',
  async (command, { desktop }) => {
    const job = await desktop.spawn(`sh -c '${command}; echo ended; exec sleep infinity'`);
    await desktop.waitForScreen('prompt');
    if (command.endsWith('-f')) await job.waitForOutput(/ended/);
    const locker = await desktop.lockers.only();
    const all = async () => (await desktop.root('pgrep -x -r R,S,D,T swaylock')).split('\n').map(Number);
    const [helper = 0] = (await all()).filter((pid) => pid !== locker);

    await desktop.kill(helper, 'STOP');
    await desktop.kill(locker);
    await desktop.waitForScreen('red');
    await waitFor('the helper alone', all, (pids) => String(pids) === String(helper));
    expect(await desktop.lockers.pids()).toEqual([]);
  },
);
