// logind's Unlock.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { Diary } from '../support/diary.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { ask, imitateLogind, SWAYLOCK } from './support.ts';

test('with allow_unlock, Unlock ends swaylock, waylock, a custom locker and a frozen one', async ({
  desktop,
}) => {
  await desktop.lockers.addWaylock();
  // No unlock signal is known for a program of this name.
  await desktop.user('ln -s /usr/bin/swaylock my-prompt');
  const diary = await Diary.start(desktop, { allow_unlock: true, fallback: 'none' });
  const lockAndUnlock = async (program: string) => {
    await desktop.lock();
    await nextPrompt(desktop, program);
    await diary.unlock();
    await expectOpen(desktop);
    await waitFor(`${program} to end`, async () => (await desktop.pids(program)).length === 0);
  };
  await lockAndUnlock('swaylock');

  await desktop.lock();
  const frozen = await nextPrompt(desktop, 'swaylock');
  await desktop.kill(frozen, 'STOP');
  await diary.unlock();
  await desktop.waitForScreen('desktop');
  // The shield's way to unlock, which is the last resort, would have killed it.
  expect(await desktop.lockers.pids()).toEqual([frozen]);
  await desktop.kill(frozen, 'CONT');
  await expectOpen(desktop);

  await diary.change({ backend: 'waylock' });
  await lockAndUnlock('waylock');
  await diary.change({ backend: 'custom', backend_command: '~/my-prompt' });
  await lockAndUnlock('my-prompt');
  expect((await desktop.daemon.status()).last_failure).toBeNull();
});

test('with allow_unlock, Unlock ends gtklock, which still runs its unlock-command', async ({ desktop }) => {
  await desktop.write('.config/gtklock/config.ini', '[main]\nunlock-command=touch /run/bed/cleaned-up\n');
  await desktop.daemon.start({ backend: 'gtklock', allow_unlock: true });
  await desktop.lock();
  await nextPrompt(desktop, 'gtklock');
  await ask(desktop, 'unlock');
  await expectOpen(desktop);
  await waitFor('the unlock-command', () => desktop.root('ls /run/bed/cleaned-up'));
});

test('allow_unlock applies at once, also to a gtklock that was started without it', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'gtklock' });
  await desktop.lock();
  await desktop.daemon.configure({ backend: 'gtklock', allow_unlock: true });
  await desktop.daemon.waitForLog(/changed: allow_unlock/);
  await ask(desktop, 'unlock');
  await expectOpen(desktop);
});

test('without allow_unlock, Unlock is refused and the log says why', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await ask(desktop, 'unlock');
  await desktop.daemon.waitForLog(/Ignoring Unlock: allow_unlock is off/);
  await vigil.endWithPassword();
});

test('an Unlock for another session, or from anyone but logind, is ignored', async ({ desktop }) => {
  const other = await desktop.addSession();
  await desktop.activate();
  await desktop.daemon.start({ ...SWAYLOCK, allow_unlock: true });
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await ask(desktop, 'unlock', other);
  await imitateLogind(desktop, 'Unlock');
  // Signals arrive in order, so the daemon has seen those when it lets this sleep go.
  await desktop.power.suspend();
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.end();

  await desktop.power.waitForInhibitor();
  await ask(desktop, 'unlock');
  await expectOpen(desktop);
});
