// Whatever becomes of the lockers' parent, the screen stays locked behind one working prompt.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { expectHooks } from '../scripts/support.ts';
import {
  keeperScope,
  killDaemonForGood,
  onlyKeeper,
  STATE_FOLDER,
  signalDaemon,
  unlockUnobserved,
  waitForNoLocker,
} from '../support/daemon-faults.ts';
import { Diary } from '../support/diary.ts';
import { copyScript } from '../support/locker-faults.ts';
import { GATED, openGate, sleepCovered } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { onlyWitness } from '../support/witness.ts';

/** `lock --wait` returns only when the locker's witness has answered through the present keeper. */
async function expectAdopted(desktop: Desktop, backend: string, locker: number): Promise<void> {
  await desktop.daemon.ready();
  await desktop.user('screenlockctl lock --wait');
  expect(await nextPrompt(desktop, backend)).toBe(locker);
}

test.for(['swaylock', 'gtklock'])(
  '%s outlives a keeper that is killed, terminated or killed with the daemon, but not its scope',
  async (backend, { desktop }) => {
    // With allow_unlock, a SIGTERM that reached gtklock would unlock it.
    await desktop.daemon.start({ backend, allow_unlock: true });
    const vigil = await Vigil.overLock(desktop);
    let locker = await nextPrompt(desktop, backend);
    const stopped = await onlyKeeper(desktop);
    await desktop.user(`systemctl --user stop ${await keeperScope(desktop)}`);
    await onlyKeeper(desktop, stopped);
    locker = await nextPrompt(desktop, backend, locker);

    const faults: ((keeper: number) => Promise<unknown>)[] = [
      (keeper) => desktop.kill(keeper, 'KILL'),
      (keeper) => desktop.kill(keeper, 'TERM'),
      async (keeper) => {
        const daemon = await signalDaemon(desktop, 'STOP');
        await desktop.root(`kill -s KILL ${keeper} ${daemon}`);
      },
    ];
    for (const fault of faults) {
      const keeper = await onlyKeeper(desktop);
      await fault(keeper);
      await onlyKeeper(desktop, keeper);
      await expectAdopted(desktop, backend, locker);
    }
    await desktop.kill(locker);
    locker = await nextPrompt(desktop, backend, locker);

    // The unlock, too, must be seen through a keeper that did not start the locker.
    await keeperScope(desktop);
    await desktop.kill(await onlyKeeper(desktop));
    await expectAdopted(desktop, backend, locker);
    await vigil.endWithPassword();
  },
);

test('a keeper that is killed on the open desktop locks nothing, and is replaced', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  const watcher = await desktop.watch();
  await desktop.kill(await onlyKeeper(desktop));
  await desktop.daemon.waitForLog(/starts lockers is gone/);
  await desktop.daemon.waitForState('unlocked');
  expect(await watcher.seen()).toEqual(['desktop']);
  await (await Vigil.overLock(desktop)).endWithPassword();
});

test('an unlock while no keeper ran is known from the witness; without that, it locks again', async ({
  desktop,
}) => {
  const unlockWithoutKeeper = async () => {
    await desktop.lock();
    await desktop.daemon.stop();
    await desktop.kill(await onlyKeeper(desktop));
    await unlockUnobserved(desktop);
  };
  await desktop.daemon.start({ backend: 'swaylock' });
  await unlockWithoutKeeper();
  const watcher = await desktop.watch();
  await desktop.daemon.start();
  await expectOpen(desktop);
  expect(await watcher.seen()).toEqual(['desktop']);

  await unlockWithoutKeeper();
  await desktop.kill(await onlyWitness(desktop));
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.daemon.start();
  await vigil.endWithPassword();
});

test('a lock that is confirmed while neither daemon nor keeper runs still gets its hooks', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', GATED);
  const diary = await Diary.start(desktop, { cover_delay_ms: 10_000 });
  await keeperScope(desktop);
  const vigil = await Vigil.overLock(desktop);
  await waitFor('the locker to start', async () => (await desktop.lockers.starts('swaylock')).length > 0);
  await killDaemonForGood(desktop);
  await desktop.kill(await onlyKeeper(desktop));
  await openGate(desktop);
  await desktop.waitForScreen('prompt');

  await desktop.daemon.start();
  await diary.waitFor('lock');
  await vigil.endWithPassword();
  await expectHooks(diary, 'request');
});

test("a keeper's lock that has died with it comes back, with its hooks", async ({ desktop }) => {
  const diary = await Diary.start(desktop, { backend: 'builtin' });
  await killDaemonForGood(desktop);
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForScreen('prompt');
  const prompt = await desktop.lockers.only('builtin');
  await desktop.kill(await onlyKeeper(desktop));
  // Without its witness, only the lock marker tells of it.
  await desktop.root(`kill -KILL ${prompt} ${await onlyWitness(desktop)}; rm -r ${STATE_FOLDER}/*.sock-*`);
  await waitForNoLocker(desktop);

  await desktop.daemon.start();
  await diary.waitFor('lock');
  await vigil.endWithPassword();
  await expectHooks(diary, 'recovered');
});

test("an earlier protocol's keeper is replaced, and not believed", async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await desktop.daemon.stop();
  await desktop.kill(await onlyKeeper(desktop));
  const older = await desktop.spawn(`${await copyScript(desktop, 'older-keeper.py')} ${STATE_FOLDER}/*.sock`);
  await older.waitForOutput(/listening/);

  await desktop.daemon.start();
  expect(await older.wait()).toBe(128 + 9);
  await desktop.daemon.waitForLog(/another version/);
  await expectAdopted(desktop, 'swaylock', locker);
  await desktop.kill(locker);
  await nextPrompt(desktop, 'swaylock', locker);
  await vigil.endWithPassword();
});

test('a frozen keeper is replaced for sleep, for a rescue and by the next daemon', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  const freezeThen = async (act: () => Promise<unknown>) => {
    await keeperScope(desktop);
    const keeper = await onlyKeeper(desktop);
    await desktop.kill(keeper, 'STOP');
    await act();
    await onlyKeeper(desktop, keeper);
  };
  const vigil = await Vigil.beforeLock(desktop);
  await freezeThen(() => sleepCovered(desktop));
  const killed = await nextPrompt(desktop, 'swaylock');
  await freezeThen(async () => {
    await desktop.kill(killed);
    await desktop.user('screenlockctl restart-locker', { as: 'ssh' });
  });
  const locker = await nextPrompt(desktop, 'swaylock', killed);
  await freezeThen(() => desktop.daemon.restart());
  await expectAdopted(desktop, 'swaylock', locker);
  await vigil.endWithPassword();
});
