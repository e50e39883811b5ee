// Locks that the compositor refuses, and outputs that come and go.
// logind's deadline is moved out of reach, so a sleep that comes at all was not held up.
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { addOutput, outputs, removeOutput } from '../support/locker-faults.ts';
import { hideExitStatus } from '../support/other-locks.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** Long enough for a respawn loop to show: the back-off starts at a twentieth of a second. */
const QUIET_MS = 2000;

test.for([
  ['swaylock', 'gtklock'],
  ['gtklock', 'swaylock'],
] as const)(
  'with %s chosen, a foreign %s is left to hold the screen',
  async ([backend, other], { desktop }) => {
    await desktop.power.setDeadline();
    await desktop.lockers.wrap(backend);
    await desktop.daemon.start({ backend });
    await desktop.power.waitForInhibitor();
    const foreign = await desktop.spawn(other);
    await desktop.waitForScreen('prompt');
    const vigil = await Vigil.whileLocked(desktop);

    await desktop.requestLock();
    await desktop.daemon.waitForState('foreign');
    await delay(QUIET_MS);
    expect(await desktop.lockers.starts(backend)).toHaveLength(1);

    expect((await desktop.power.suspend()).screen).toBe('prompt');
    await desktop.power.waitForInhibitor();
    await desktop.daemon.waitForState('foreign');
    expect(await desktop.lockers.only()).toBe(foreign.pid);
    expect(await vigil.seen()).toEqual(['prompt']);
    await vigil.end();

    await desktop.unlock();
    const afterwards = await desktop.watch();
    await delay(QUIET_MS);
    expect(await afterwards.seen()).toEqual(['desktop']);
    await afterwards.stop();

    const next = await Vigil.overLock(desktop);
    await nextPrompt(desktop, backend);
    await next.endWithPassword();
  },
);

test('restart-locker puts a prompt back after a foreign locker has crashed unnoticed', async ({
  desktop,
}) => {
  await hideExitStatus(desktop);
  await desktop.daemon.start({ backend: 'swaylock' });
  const foreign = await desktop.spawn('swaylock');
  await desktop.waitForScreen('prompt');
  // The hint falls at the crash, which looks like an unlock, so only the screen is watched.
  const watcher = await desktop.watch();
  await desktop.requestLock();
  await desktop.daemon.waitForState('foreign');
  await foreign.kill('KILL');
  await desktop.waitForScreen('red');
  await desktop.user('screenlockctl restart-locker', { as: 'ssh' });
  await nextPrompt(desktop, 'swaylock');
  expect(await watcher.seen()).not.toContain('desktop');
  await watcher.stop();
  await desktop.unlock();
  await expectOpen(desktop);
});

test('outputs are added and removed while locked, down to none', async ({ desktop }) => {
  await desktop.power.setDeadline();
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.power.waitForInhibitor();
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');

  const added = await addOutput(desktop);
  await waitFor('a prompt on the new output', async () => (await desktop.screen(added)) === 'prompt');
  for (const output of await outputs(desktop)) await removeOutput(desktop, output);
  await desktop.waitForScreen('off');
  expect((await desktop.power.suspend()).screen).toBe('off');

  await desktop.kill(locker);
  await desktop.lockers.only('swaylock', locker);
  await addOutput(desktop);
  await vigil.endWithPassword();
});

test('sleep with no output locks, and an output plugged in later shows the prompt', async ({ desktop }) => {
  await desktop.power.setDeadline();
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.power.waitForInhibitor();
  const watcher = await desktop.watch();
  for (const output of await outputs(desktop)) await removeOutput(desktop, output);
  await desktop.waitForScreen('off');
  const framesBeforeLock = await watcher.exposures();

  await desktop.power.request();
  await desktop.power.asleep();
  expect(await desktop.lockedHint()).toBe(true);
  await desktop.power.wake();
  await addOutput(desktop);
  await nextPrompt(desktop, 'swaylock');
  expect(await watcher.stop()).toBe(framesBeforeLock);
  await desktop.unlock();
  await expectOpen(desktop);
});
