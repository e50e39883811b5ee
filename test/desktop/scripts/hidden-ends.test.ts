// Scripts whose exit code and output tell nothing of how the lock ended.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { Diary } from '../support/diary.ts';
import { HIDDEN_ENDS, installScript, plainWrapper, SCRIPT_FILE } from '../support/lock-scripts.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';
import { expectHooks, expectSupervised, lockAndWait, sleepLocked, titled } from './support.ts';

test.for(titled(HIDDEN_ENDS))('the lock is supervised behind a script that %s', expectSupervised);

test.for(['swaylock', 'gtklock'] as const)(
  'when only the script around %s is killed, the same prompt stays',
  async (locker, { desktop }) => {
    const diary = await Diary.start(desktop, await installScript(desktop, plainWrapper(locker)));
    await lockAndWait(desktop);
    const vigil = await Vigil.whileLocked(desktop);
    const orphan = await nextPrompt(desktop, locker);
    await desktop.kill(await desktop.lockers.only(SCRIPT_FILE), 'TERM');
    await waitFor('the script to end', async () => (await desktop.pids(SCRIPT_FILE)).length === 0);
    await sleepLocked(desktop);
    expect(await desktop.lockers.pids()).toEqual([orphan]);
    await vigil.endWithPassword();
    await expectHooks(diary, 'request');
    expect((await desktop.daemon.log()).match(/Locked by /g)).toHaveLength(1);
  },
);
