// Signals mean what they mean to other lock daemons, and a bug in an adapter or the core does not stop the lock.
import { CONFIG_FILE, configText } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { nextDaemon, signalDaemon } from '../support/daemon-faults.ts';
import { copyScript } from '../support/locker-faults.ts';
import { sleepCovered } from '../support/sleep-faults.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const SWAYLOCK = { backend: 'swaylock' };
const TCP_LISTEN = '0A';

/** The container has a network of its own, where nothing else listens. */
function listeningPorts(desktop: Desktop): Promise<string> {
  return desktop.root(`awk '$4 == "${TCP_LISTEN}" { print $2 }' /proc/net/tcp*`);
}

function preloading(script: string) {
  return { service: `Environment=NODE_OPTIONS=--require=${script}` };
}

test('SIGUSR1 locks and opens no debugger port, and SIGHUP reloads', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.beforeLock(desktop);
  const daemon = await signalDaemon(desktop, 'USR1');
  const locker = await nextPrompt(desktop, 'swaylock');
  expect(await listeningPorts(desktop)).toBe('');
  expect(await desktop.daemon.log()).not.toMatch(/debugger/i);

  // No watch hears of a mount, so only the signal can bring this change in.
  await desktop.write('/run/bed/config.ini', configText({ ...SWAYLOCK, idle_lock_timeout: 900 }));
  await desktop.root(`mount --bind /run/bed/config.ini ${HOME}/${CONFIG_FILE}`);
  expect((await desktop.daemon.status()).idle_timeout).toBe(0);
  await desktop.kill(daemon, 'HUP');
  await desktop.daemon.waitForStatus(({ idle_timeout, pid }) => idle_timeout === 900 && pid === daemon);
  await desktop.root(`umount ${HOME}/${CONFIG_FILE}`);
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.endWithPassword();
});

test('SIGUSR1 that comes while Node is still loading locks, and leaves no debugger port', async ({
  desktop,
}) => {
  const early = `process.kill(process.pid, 'SIGUSR1');\nwhile (!require('node:inspector').url());\n`;
  await desktop.write('/run/bed/early.cjs', early);
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.daemon.start(SWAYLOCK, preloading('/run/bed/early.cjs'));
  await desktop.daemon.waitForLog(/Debugger listening/);
  expect(await listeningPorts(desktop)).toBe('');
  await vigil.endWithPassword();
});

test('exceptions in the adapters are logged and survived', async ({ desktop }) => {
  const calls = ['renameSync', 'spawn', 'inhibitSleep', 'notify', 'addIdleWatch'];
  const settings = { ...SWAYLOCK, on_lock: 'true', on_sleep: 'true', screen_off_timeout: 900 };
  await desktop.daemon.start(settings, preloading(await copyScript(desktop, 'throwing-calls.cjs')));
  await desktop.power.waitForInhibitor();
  const daemon = await signalDaemon(desktop, 'USR2');
  await desktop.root(`mkdir /run/bed/throw && cd /run/bed/throw && touch ${calls.join(' ')}`);

  const vigil = await Vigil.beforeLock(desktop);
  expect((await desktop.power.suspend()).screen).not.toBe('desktop');
  const locker = await nextPrompt(desktop, 'swaylock');
  await desktop.kill(locker);
  await nextPrompt(desktop, 'swaylock', locker);
  for (const call of ['callback', 'promise', ...calls]) {
    await desktop.daemon.waitForLog(new RegExp(`sabotaged ${call}`));
  }
  await vigil.endWithPassword();

  await desktop.root('rm -r /run/bed/throw');
  const next = await Vigil.beforeLock(desktop);
  await sleepCovered(desktop);
  await next.endWithPassword();
  expect(await desktop.daemon.pid()).toBe(daemon);
});

test('an exception in the core ends the daemon, and the next one does what it could not', async ({
  desktop,
}) => {
  // If the next daemon is late, the reflex starts the same locker.
  const unit = preloading(await copyScript(desktop, 'throwing-core.cjs'));
  await desktop.daemon.start({ ...SWAYLOCK, fallback: 'none' }, unit);
  const throwOn = async (cause: () => Promise<unknown>) => {
    const daemon = await desktop.daemon.pid();
    await desktop.root(`touch /run/bed/throw-in-${daemon}`);
    await cause();
    await nextDaemon(desktop, daemon);
  };
  const vigil = await Vigil.beforeLock(desktop);
  await throwOn(() => desktop.requestLock());
  const locker = await nextPrompt(desktop, 'swaylock');
  await throwOn(() => desktop.kill(locker));
  await nextPrompt(desktop, 'swaylock', locker);
  await desktop.daemon.waitForLog(/Exiting after an unexpected error.*sabotaged core/, 2);
  await vigil.endWithPassword();
});
