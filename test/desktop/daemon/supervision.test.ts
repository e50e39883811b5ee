// Choosing a locker, and keeping it alive.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { ask, SWAYLOCK } from './support.ts';

/**
 * A wrapper's lines that lock for real, and leave the session without a locker. They note the time first, since
 * the wrapper may be killed at any moment afterwards.
 */
const LOCK_AND_ABANDON = `
  mkfifo /run/bed/ready-$START
  $REAL --ready-fd 3 3>/run/bed/ready-$START &
  read -r _ </run/bed/ready-$START
  date +%s%3N >/run/bed/crashed-at
  kill -KILL $!
  wait`;

test('backend chooses the locker, and none is given a flag to confirm with', async ({ desktop }) => {
  const { daemon, lockers } = desktop;
  await lockers.addWaylock();
  await lockers.wrap('swaylock');
  await lockers.wrap('gtklock');
  await daemon.start();
  for (const backend of ['swaylock', 'waylock', 'gtklock']) {
    await daemon.configure({ backend });
    await daemon.waitForStatus((status) => status.locker === backend);
    await desktop.lock();
    await nextPrompt(desktop, backend);
    expect(await lockers.starts(backend)).toEqual(['']);
    // A lock that no witness saw gets a longer line.
    await daemon.waitForLog(new RegExp(`^Locked by ${backend}$`));
    await desktop.unlock();
    await expectOpen(desktop);
  }
});

test('a locker that exits without unlocking is restarted', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', `if [ $START = 1 ]; then ${LOCK_AND_ABANDON}; exit 1; fi`);
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  await waitFor('a second start', async () => (await desktop.lockers.starts('swaylock')).length === 2);
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
});

test('exit 0 before the confirmation is a failure, not an unlock', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', '[ $START != 1 ] || exit 0');
  await desktop.daemon.start(SWAYLOCK);
  await desktop.lock();
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(2);
  expect((await desktop.daemon.status()).last_failure).toMatch(/swaylock .*before it had locked/);
  expect(await desktop.daemon.log()).not.toMatch(/^Unlocked/m);
  await desktop.unlock();
});

test('a locker that keeps crashing is restarted with back-off', async ({ desktop }) => {
  const crashes = 15;
  await desktop.lockers.wrap(
    'swaylock',
    `[ $START = 1 ] || echo $(($(date +%s%3N) - $(cat /run/bed/crashed-at))) >>/run/bed/pauses
    if [ $START -le ${crashes} ]; then ${LOCK_AND_ABANDON}; kill -SEGV $$; fi`,
  );
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  const pauses = await waitFor(
    'the last restart',
    async () => (await desktop.read('/run/bed/pauses')).split('\n').map(Number),
    (found) => found.length === crashes,
  );
  // A slow machine can only make them longer.
  for (const [earlier, ms] of pauses.entries()) expect(ms).toBeGreaterThanOrEqual(10 * earlier);
  await vigil.endWithPassword();
});

test.for(['swaylock', 'gtklock'])('stopping the daemon leaves %s locked', async (backend, { desktop }) => {
  await desktop.daemon.start({ backend, allow_unlock: true });
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, backend);
  await desktop.daemon.stop();
  expect(await desktop.daemon.pid()).toBe(0);
  expect(await desktop.screen()).toBe('prompt');
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.end();
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
});

test('auto takes swaylock first, unless the user has configured another locker', async ({ desktop }) => {
  await desktop.daemon.start();
  expect((await desktop.daemon.waitForStatus((status) => status.locker)).locker).toBe('swaylock');
  await desktop.write('.config/gtklock/config.ini', '[main]\n');
  await desktop.daemon.restart();
  await desktop.lock();
  await nextPrompt(desktop, 'gtklock');
});

test.for([
  ['without a PAM service file', 'rm /etc/pam.d/gtklock'],
  [
    'before 4.0',
    `cd /usr/local/sbin && printf '#!/bin/sh\\n[ "$1" = -v ] && echo gtklock v3.0.0 || exec /usr/bin/gtklock "$@"\\n' >gtklock && chmod +x gtklock`,
  ],
])('auto passes over a configured gtklock %s', async ([, spoil], { desktop }) => {
  await desktop.write('.config/gtklock/config.ini', '[main]\n');
  await desktop.root(spoil);
  await desktop.daemon.start();
  await desktop.daemon.waitForLog(/^Passing over a locker: gtklock/);
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');
  expect((await desktop.daemon.status()).last_failure).toBeNull();
  await desktop.unlock();
});

test('no usable locker is an error that names what to install, and a lock still covers', async ({
  desktop,
}) => {
  await desktop.lockers.remove('gtklock', 'swaylock', 'hyprlock', 'builtin');
  await desktop.daemon.start();
  await desktop.daemon.waitForLog(/install.*swaylock/i);
  expect(await desktop.daemon.complaints('err')).toMatch(/install.*swaylock.*gtklock/i);
  await ask(desktop, 'lock');
  await desktop.waitForScreen('shield');
});
