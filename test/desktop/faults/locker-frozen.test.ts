// A locker that has stopped reading its keys, and what a dying one may write to the journal.
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { killDaemonForGood } from '../support/daemon-faults.ts';
import { Keyboard } from '../support/keyboard.ts';
import { countedFailures, countingStack, setStack } from '../support/prompt.ts';
import { stall } from '../support/stall.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

/** Longer than a frozen locker is waited for. */
const CHECKING_S = 6;

test.for(['stopped', 'hung'])(
  'a %s locker is replaced at a key, and that costs no faillock try',
  async (how, { desktop }) => {
    await setStack(desktop, await countingStack(desktop, 'pam_unix.so nodelay'), 'swaylock');
    await desktop.daemon.start({ backend: 'swaylock' });
    const keyboard = await Keyboard.plugIn(desktop);
    const vigil = await Vigil.overLock(desktop);
    const frozen = await nextPrompt(desktop, 'swaylock');
    await (how === 'stopped' ? desktop.kill(frozen, 'STOP') : stall(desktop, frozen));
    // The end of this would reach the next locker, if that came in the middle of it.
    await keyboard.typeSlowly('a wrong password\n', 320);
    await nextPrompt(desktop, 'swaylock', frozen);
    await desktop.daemon.waitForLog(/swaylock stopped reading its keys/);
    await vigil.end();
    expect(await countedFailures(desktop)).toBe(0);
    await keyboard.type(`${PASSWORD}\n`);
    await desktop.waitForScreen('desktop');
  },
);

test('a stopped locker is replaced while there is no daemon', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.lock();
  await killDaemonForGood(desktop);
  await desktop.kill(await desktop.lockers.only('swaylock'), 'STOP');
  await desktop.press();
  await desktop.lockers.only('builtin');
  await desktop.waitForScreen('prompt');
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
});

test('a locker that is busy checking a password is left alone', async ({ desktop }) => {
  const slow = `auth optional pam_exec.so /usr/bin/sleep ${CHECKING_S}`;
  await setStack(desktop, [slow, 'auth required pam_unix.so'], 'swaylock');
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.lock();
  await desktop.typePassword();
  await desktop.press();
  await desktop.waitForScreen('desktop');
  expect(await desktop.daemon.log()).not.toContain('stopped reading');
});

test.for([
  ['the session', '', 'systemctl --user set-environment WAYLAND_DEBUG=1'],
  ['a script', 'export WAYLAND_DEBUG=1', 'true'],
])('no key reaches the journal with WAYLAND_DEBUG set in %s', async ([, wrapper, command], { desktop }) => {
  await desktop.user(command);
  await desktop.lockers.wrap('swaylock', `echo "[$WAYLAND_DEBUG]" >/run/bed/debug; ${wrapper}`);
  await desktop.daemon.start({ backend: 'swaylock' });
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.lock();
  const locker = await desktop.lockers.only('swaylock');
  await keyboard.type('secret');
  await delay(300);
  await desktop.kill(locker, 'SEGV');
  await nextPrompt(desktop, 'swaylock', locker);
  const journal = await waitFor(
    'the crash to be logged',
    () => desktop.daemon.log('verbose'),
    (log) => log.includes('died of SIGSEGV'),
  );
  expect(journal).not.toMatch(/wl_(keyboard|surface|buffer)[@#]/);
  expect(await desktop.read('/run/bed/debug')).toContain('[]');
});
