// A real Quickshell as the locker. Each story starts and ends on the open desktop.

import type { Desktop } from '../../bed/desktop.ts';
import type { Job } from '../../bed/shell.ts';
import { expect, waitFor } from '../../bed/vm-fixture.ts';
import { sleepAndWake, vmOf } from '../../bed/vm-owner.ts';
import {
  QUICKSHELL_COLOUR,
  QUICKSHELL_COMMAND,
  QUICKSHELL_CONFIG,
  QUICKSHELL_CONFIG_FILE,
  QUICKSHELL_PING,
} from '../../desktop/support/quickshell.ts';
import type { Onlooker } from './onlooker.ts';

/** A younger Quickshell exits after a crash, and does not start itself again. */
const RESTART_AGE_SECONDS = 10;

export async function startQuickshell(desktop: Desktop): Promise<Job> {
  await desktop.write(QUICKSHELL_CONFIG_FILE, QUICKSHELL_CONFIG);
  const shell = await desktop.spawn(QUICKSHELL_COMMAND);
  await shell.waitForOutput(/Configuration Loaded/);
  await waitFor('the shell to answer', async () => (await desktop.run(QUICKSHELL_PING)).code === 0);
  return shell;
}

async function lock(onlooker: Onlooker): Promise<void> {
  await onlooker.lock('foreign', QUICKSHELL_COLOUR);
}

/** The next lock's hooks and hints would show a second prompt too. */
async function unlockForGood(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  await onlooker.unlock();
  await vmOf(desktop).settle();
  expect([await desktop.screen(), await desktop.lockers.starts('swaylock')]).toEqual(['desktop', []]);
}

export async function ordinaryLock(onlooker: Onlooker): Promise<void> {
  await lock(onlooker);
  await unlockForGood(onlooker);
}

export async function lockAtSleep(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  await desktop.power.waitForInhibitor();
  const seen = await sleepAndWake(desktop, () => onlooker.waitForPrompt('foreign', QUICKSHELL_COLOUR));
  expect(seen[0]).toBe('prompt');
  expect(seen).not.toContain('desktop');
  await unlockForGood(onlooker);
}

/** Its crash handler starts it again under the same pid, without the lock. The film moves the pointer. */
export async function crashedShell(onlooker: Onlooker, shell: Job): Promise<void> {
  const { desktop } = onlooker;
  await desktop.root(
    `until [ $(ps -o etimes= -p ${shell.pid}) -gt ${RESTART_AGE_SECONDS} ]; do sleep 1; done`,
  );
  await lock(onlooker);
  await onlooker.expectNoExposure(async () => {
    await shell.kill('SEGV');
    await onlooker.waitForPrompt();
  });
  await onlooker.unlock();
  await waitFor('the shell to be back', async () => (await desktop.run(QUICKSHELL_PING)).code === 0);
  expect(await shell.exitCode()).toBeNull();
}

/** The prompt must come without any input. */
export async function killedShell(onlooker: Onlooker, shell: Job): Promise<void> {
  await lock(onlooker);
  const kill = () => shell.kill('KILL').then(() => onlooker.waitForPrompt());
  await onlooker.expectNoExposure(kill, { pointer: false });
  await onlooker.unlock();
}
