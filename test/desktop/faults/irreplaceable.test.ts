// The package is removed while the screen is locked, and then the keeper dies.
import { delay, expect, test } from '../../bed/fixture.ts';
import { PRODUCT } from '../../bed/product.ts';
import { ask } from '../daemon/support.ts';
import { onlyKeeper } from '../support/daemon-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

test.for(['swaylock', 'builtin'])(
  'a working %s prompt that nothing could replace is left alone',
  async (backend, { start }) => {
    const desktop = await start({ disposable: true });
    const { daemon } = desktop;
    const native = `${PRODUCT}/build/Release`;
    await daemon.start({ backend });
    const outlast = async (fault: () => Promise<unknown>) => {
      const vigil = await Vigil.overLock(desktop);
      const locker = await nextPrompt(desktop, backend);
      await fault();
      // A request makes the daemon look at its prompt again.
      await ask(desktop, 'lock');
      await delay(2000);
      expect(await desktop.lockers.pids()).toEqual([locker]);
      await vigil.end();
      await desktop.typePassword();
      await desktop.waitForScreen('desktop');
    };
    const loseKeeper = async () => {
      const complaints = (await daemon.log()).match(/Cannot start the keeper/g)?.length ?? 0;
      await desktop.kill(await onlyKeeper(desktop));
      await daemon.waitForLog(/Cannot start the keeper/, complaints + 1);
    };

    await outlast(async () => {
      await desktop.root(`mv ${PRODUCT} ${PRODUCT}.removed`);
      await loseKeeper();
    });

    await desktop.root(`mv ${PRODUCT}.removed ${PRODUCT}`);
    // Nothing saw that unlock, so the daemon is in doubt.
    await nextPrompt(desktop, backend);
    await desktop.unlock();
    await expectOpen(desktop);

    // Without the whole package no daemon starts, so here it loses only the keeper.
    await outlast(async () => {
      await desktop.root(`chmod -x ${native}/screenlock-keeper`);
      await loseKeeper();
      await daemon.restart();
    });
  },
);
