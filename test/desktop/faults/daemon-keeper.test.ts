// Whatever becomes of the lockers' parent, the screen stays locked behind one working prompt.
import { expect, test } from '../../bed/fixture.ts';
import {
  keeperScope,
  onlyKeeper,
  STATE_FOLDER,
  signalDaemon,
  unlockUnobserved,
} from '../support/daemon-faults.ts';
import { copyScript } from '../support/locker-faults.ts';
import { sleepCovered } from '../support/sleep-faults.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

test.for(['swaylock', 'gtklock'])(
  'the keeper of %s is killed, terminated, stopped with its scope, and killed with the daemon',
  async (backend, { desktop }) => {
    // With allow_unlock, a SIGTERM that reached gtklock would unlock it.
    await desktop.daemon.start({ backend, allow_unlock: true });
    const vigil = await Vigil.overLock(desktop);
    let locker = await nextPrompt(desktop, backend);
    const faults: ((keeper: number) => Promise<unknown>)[] = [
      (keeper) => desktop.kill(keeper, 'KILL'),
      (keeper) => desktop.kill(keeper, 'TERM'),
      async () => desktop.user(`systemctl --user stop ${await keeperScope(desktop)}`),
      async (keeper) => {
        const daemon = await signalDaemon(desktop, 'STOP');
        await desktop.root(`kill -s KILL ${keeper} ${daemon}`);
      },
    ];
    for (const fault of faults) {
      const keeper = await onlyKeeper(desktop);
      await fault(keeper);
      await onlyKeeper(desktop, keeper);
      locker = await nextPrompt(desktop, backend, locker);
    }
    await keeperScope(desktop);
    await vigil.endWithPassword();
  },
);

test('a keeper that is killed on the open desktop locks nothing, and is replaced', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  const watcher = await desktop.watch();
  await desktop.kill(await onlyKeeper(desktop));
  await desktop.daemon.waitForLog(/keeper .* is gone/);
  await desktop.daemon.waitForState('unlocked');
  expect(await watcher.seen()).toEqual(['desktop']);
  await (await Vigil.overLock(desktop)).endWithPassword();
});

test('an exit that no keeper saw locks again, even if it was an unlock', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.lock();
  await desktop.daemon.stop();
  await desktop.kill(await onlyKeeper(desktop));
  await unlockUnobserved(desktop);
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.daemon.start();
  await vigil.endWithPassword();
});

test("the previous version's keeper is replaced, and not believed", async ({ desktop }) => {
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
  const replacement = await nextPrompt(desktop, 'swaylock', locker);
  await desktop.kill(replacement);
  await nextPrompt(desktop, 'swaylock', replacement);
  await vigil.endWithPassword();
});

test('a frozen keeper is replaced for sleep, for a rescue and by the next daemon', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  const freezeThen = async (act: () => Promise<unknown>) => {
    const [previous] = await desktop.lockers.pids();
    await keeperScope(desktop);
    const keeper = await onlyKeeper(desktop);
    await desktop.kill(keeper, 'STOP');
    await act();
    await onlyKeeper(desktop, keeper);
    await nextPrompt(desktop, 'swaylock', previous);
  };
  const vigil = await Vigil.beforeLock(desktop);
  await freezeThen(() => sleepCovered(desktop));
  await freezeThen(async () => {
    await desktop.kill(await desktop.lockers.only());
    await desktop.user('screenlockctl restart-locker', { as: 'ssh' });
  });
  await freezeThen(() => desktop.daemon.restart());
  await vigil.endWithPassword();
});
