// A lock that is asked for before the lockers have told their versions.
import { CONTROL } from '../../../src/control-interface.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { OLD_SWAYLOCK } from '../support/locker-faults.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

/** Answers a version query only after it has asked for the lock. */
const afterLock = (answer: string) =>
  `busctl --user call ${CONTROL.name} ${CONTROL.path} ${CONTROL.interface} Lock && ${answer}`;

test('a lock right after the start passes over an old gtklock', async ({ desktop }) => {
  await desktop.lockers.wrap('gtklock', 'exit 1', afterLock('echo gtklock v3.0.0'));
  await desktop.daemon.start();
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.lockers.starts('gtklock')).toEqual([]);
  await desktop.unlock();
});

test('a lock right after the start gives an old swaylock its own flag', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', OLD_SWAYLOCK.body, afterLock(OLD_SWAYLOCK.onVersion));
  await desktop.daemon.start({ backend: 'swaylock' });
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.lockers.starts('swaylock')).toEqual(['-f']);
  await desktop.unlock();
});

test('so does a lock right after a reload has found swaylock replaced', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.daemon.waitForLog(/^Locker: swaylock/);
  await desktop.lockers.wrap('swaylock', OLD_SWAYLOCK.body, afterLock(OLD_SWAYLOCK.onVersion));
  await desktop.daemon.configure({ backend: 'swaylock', fallback: 'none' });
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.lockers.starts('swaylock')).toEqual(['-f']);
  await desktop.unlock();
});

test('a locker that does not tell its version is started all the same', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', '', afterLock('exec sleep 600'));
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.daemon.start({ backend: 'swaylock' });
  await nextPrompt(desktop, 'swaylock');
  await desktop.daemon.waitForLog(/swaylock has not told its version/);
  expect(await desktop.lockers.starts('swaylock')).toEqual([expect.stringMatching(/^--ready-fd /)]);
  await vigil.endWithPassword();
});

test("a lock does not wait for a fallback's version", async ({ desktop }) => {
  await desktop.lockers.wrap('gtklock', '', 'touch /run/bed/asked; sleep 600');
  await desktop.daemon.start({ backend: 'swaylock' });
  await waitFor('the question', () => desktop.root('ls /run/bed/asked'));
  // Other tests rely on the bed not taking the question for a locker.
  expect(await desktop.lockers.pids()).toEqual([]);
  await desktop.lock();
  expect(await desktop.daemon.log()).not.toContain('has not told its version');
  await desktop.unlock();
});
