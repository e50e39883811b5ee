// Steps that the daemon's tests share.
import { expect } from 'vitest';
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/wait.ts';
import { compositorPid } from '../support/compositors.ts';
import { STATE_FOLDER } from '../support/daemon-faults.ts';

export const SWAYLOCK = { backend: 'swaylock' };

/** Sends logind's Lock or Unlock, without waiting for what comes of it. */
export async function ask(desktop: Desktop, verb: 'lock' | 'unlock', session = desktop.sessionId) {
  await desktop.root(`loginctl ${verb}-session ${session}`);
}

/** The daemon's warnings and errors, except that it was slow, which a busy machine is enough for. */
export async function ownComplaints(desktop: Desktop): Promise<string[]> {
  const lines = (await desktop.daemon.complaints()).match(/.+/g) ?? [];
  return lines.filter((line) => !line.startsWith('The daemon did not answer in time'));
}

/** Waits until an unlock on sway is on record, which is a moment after it shows. */
export async function waitForOpenMark(desktop: Desktop): Promise<void> {
  const mark = `${STATE_FOLDER}/${compositorPid(desktop)}-*.open`;
  await waitFor('the compositor to be marked as open', () => desktop.root(`ls ${mark}`));
}

/**
 * Shows that nothing logind has sent so far has asked for a lock, and leaves the screen locked.
 * Signals arrive in order, so an earlier cause would have been the lock's reason instead of sleep.
 */
export async function expectNothingLocked(desktop: Desktop): Promise<void> {
  expect(await desktop.screen()).toBe('desktop');
  await desktop.power.suspend();
  await desktop.waitForLock();
  expect((await desktop.daemon.status()).reason).toBe('sleep');
}

/** Sends a copy of a session's signal as the user: to everyone, and straight to each of the daemon's connections. */
export async function imitateLogind(desktop: Desktop, signal: 'Lock' | 'Unlock'): Promise<void> {
  const manager = 'org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager';
  const found = await desktop.root(`busctl --json=short call ${manager} GetSession s ${desktop.sessionId}`);
  const [path] = JSON.parse(found).data;
  const daemon = await desktop.daemon.pid();
  const peers: { name: string; pid: number }[] = JSON.parse(
    await desktop.root('busctl --json=short --unique list'),
  );
  const direct = peers.filter(({ pid }) => pid === daemon).map(({ name }) => `--destination=${name}`);
  expect(direct).not.toEqual([]);
  for (const destination of ['', ...direct])
    await desktop.user(`busctl emit ${destination} ${path} org.freedesktop.login1.Session ${signal}`);
}

/** Freezes the compositor for the length of `work`, so that it can confirm nothing. */
export async function whileCompositorHangs(desktop: Desktop, work: () => Promise<void>): Promise<void> {
  const compositor = Number(await desktop.sessionProperty('Leader'));
  await desktop.kill(compositor, 'STOP');
  await work();
  await desktop.kill(compositor, 'CONT');
}
