// Every locker fails: the ways from the shield back to the desktop.
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test } from '../../bed/fixture.ts';
import { BROKEN_MESSAGE, causeProtocolError, repairLockers, shieldPids } from '../support/locker-faults.ts';
import { readShield } from '../support/shield-reader.ts';
import { lastShield, lockWithBrokenLockers } from '../support/shielded.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** Long enough for a retry to show, and for the shield to heed the next key. */
const QUIET_MS = 1000;
const KEY_LEFTCTRL = 29;
const KEY_A = 30;
const KEY_LEFTALT = 56;

const RETRIES: Record<string, (desktop: Desktop) => Promise<unknown>> = {
  'a key press': (desktop) => desktop.press(),
  'a reload': (desktop) => desktop.daemon.systemctl('reload'),
  'restart-locker': (desktop) => desktop.user('screenlockctl restart-locker', { as: 'ssh' }),
};

test.for(Object.entries(RETRIES))(
  '%s tries again: the shield returns while the lockers fail, and a repaired one takes over',
  async ([, retry], { desktop }) => {
    const vigil = await lockWithBrokenLockers(desktop);
    expect(await desktop.lockedHint()).toBe(true);
    const tries = (await desktop.lockers.starts('swaylock')).length;
    expect(await desktop.lockers.starts('gtklock')).toHaveLength(tries);

    await retry(desktop);
    const shield = await lastShield(desktop, 2);
    await repairLockers(desktop);
    await delay(QUIET_MS);
    expect(await desktop.lockers.starts('swaylock')).toHaveLength(2 * tries);
    expect(await shieldPids(desktop)).toEqual([shield]);

    await retry(desktop);
    await nextPrompt(desktop, 'swaylock');
    await vigil.endWithPassword();
  },
);

test('with no locker installed the shield says so, and one installed meanwhile takes over', async ({
  desktop,
}) => {
  await desktop.lockers.remove('swaylock', 'gtklock', 'hyprlock', 'builtin');
  await desktop.daemon.start();
  const vigil = await Vigil.overLock(desktop);
  await lastShield(desktop);
  expect((await readShield(desktop)).text).toContain('Install swaylock');
  await desktop.root('chmod +x /usr/bin/swaylock');
  await desktop.press();
  await nextPrompt(desktop, 'swaylock');

  // Only the shield obeys Unlock without allow_unlock.
  await desktop.user(`loginctl unlock-session ${desktop.sessionId}`);
  await desktop.daemon.waitForLog(/Ignoring Unlock/);
  await vigil.endWithPassword();
});

test('the shield takes no password, and comes back when it is killed or dropped', async ({ desktop }) => {
  const vigil = await lockWithBrokenLockers(desktop);
  const faults = [
    (pid: number) => desktop.kill(pid, 'TERM'),
    (pid: number) => desktop.kill(pid, 'SEGV'),
    (pid: number) => causeProtocolError(desktop, pid),
    () => desktop.typePassword(),
  ];
  for (const [index, fault] of faults.entries()) await fault(await lastShield(desktop, index + 1));
  await lastShield(desktop, faults.length + 1);
  await repairLockers(desktop);
  await desktop.press();
  await vigil.endWithPassword();
});

/** Runs the displayed commands but the one for the other way out, as a text login would and without a pause. */
async function followShield(desktop: Desktop, except: RegExp): Promise<void> {
  const { text, commands } = await readShield(desktop);
  expect(text).toContain(BROKEN_MESSAGE);
  const chosen = commands.filter((command) => !except.test(command));
  expect(chosen).toHaveLength(commands.length - 1);
  await desktop.user(chosen.join(' && '), { as: 'ssh' });
}

/** The session is in the background meanwhile, as it is when its owner has switched to another terminal. */
async function leaveForTextLogin(desktop: Desktop, daemon: string): Promise<void> {
  const shield = await lastShield(desktop);
  await desktop.activate(await desktop.addSession());
  if (daemon === 'stopped') await desktop.daemon.stop();
  expect(await shieldPids(desktop)).toEqual([shield]);
}

test.for(['running', 'stopped'])(
  'the commands on the shield unlock without allow_unlock, with the daemon %s',
  async (daemon, { desktop }) => {
    const vigil = await lockWithBrokenLockers(desktop, { allow_unlock: false });
    await leaveForTextLogin(desktop, daemon);
    await vigil.end();
    await followShield(desktop, /restart-locker/);
    await desktop.activate();
    await expectOpen(desktop);
  },
);

test.for(['running', 'stopped'])(
  'the commands on the shield bring a prompt, with the daemon %s',
  async (daemon, { desktop }) => {
    const vigil = await lockWithBrokenLockers(desktop);
    await leaveForTextLogin(desktop, daemon);
    await repairLockers(desktop);
    await followShield(desktop, /unlock-session/);
    await desktop.activate();
    await nextPrompt(desktop, 'swaylock');
    await vigil.endWithPassword();
  },
);

test('the shield outlives a killed daemon, and the next one answers its keys', async ({ desktop }) => {
  const vigil = await lockWithBrokenLockers(desktop);
  const killed = await desktop.daemon.pid();
  await desktop.kill(killed);
  await desktop.daemon.waitForStatus((status) => status.pid !== killed && status.state === 'shielded');
  await lastShield(desktop, 2);
  await repairLockers(desktop);
  await desktop.press();
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
});

/** wtype numbers keys from 1 as it meets them, so releasing others first gives a key its real code. */
async function pressKeyCode(desktop: Desktop, code: number): Promise<void> {
  const others = Array.from({ length: code - 1 }, (_, index) => `-p U${4000 + index}`);
  await desktop.user(`wtype -s 300 ${others.join(' ')} -k a`);
}

test('Ctrl and Alt, on the way to another terminal, are no key press', async ({ desktop }) => {
  const vigil = await lockWithBrokenLockers(desktop);
  await repairLockers(desktop);
  for (const code of [KEY_LEFTCTRL, KEY_LEFTALT]) await pressKeyCode(desktop, code);
  await delay(QUIET_MS);
  expect((await desktop.daemon.status()).state).toBe('shielded');
  await pressKeyCode(desktop, KEY_A);
  await vigil.endWithPassword();
});
