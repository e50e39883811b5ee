// The keeper's reflex on Hyprland. Each story starts and ends on the open desktop.
import { expect } from '../../bed/vm-fixture.ts';
import { vmOf } from '../../bed/vm-owner.ts';
import { nextDaemon, onlyProcess, waitForKeepersInhibitor } from '../../desktop/support/daemon-faults.ts';
import { waitForPromptText } from '../../desktop/support/prompt-reader.ts';
import { stall } from '../../desktop/support/stall.ts';
import { DEFAULTS, expectOptions, HAND_STARTED, HAND_STARTED_COLOUR, RESTORE } from './hyprland-stories.ts';
import type { Onlooker } from './onlooker.ts';

async function parkPrompt(onlooker: Onlooker): Promise<void> {
  await onlooker.configure({ fallback: 'builtin' });
  await onlyProcess(onlooker.desktop, 'screenlock-park');
}

/** `act` must make the keeper kill the daemon. Returns once the next one runs. */
async function whileHung({ desktop }: Onlooker, act: () => Promise<unknown>): Promise<void> {
  await waitForKeepersInhibitor(desktop);
  const pid = await desktop.daemon.pid();
  const thaw = await stall(desktop, pid);
  await act();
  await nextDaemon(desktop, pid);
  await thaw();
}

/** Only the keeper's prompt has this notice, so it is not the next daemon that has locked. */
async function waitForAdoptedPrompt({ desktop }: Onlooker): Promise<void> {
  await waitForPromptText(desktop, 'did not answer');
  const prompt = await desktop.lockers.only('builtin');
  await desktop.daemon.waitForState('locked');
  await desktop.waitForLockedHint(true);
  expect(await desktop.lockers.pids()).toEqual([prompt]);
}

export async function lockRequest(onlooker: Onlooker): Promise<void> {
  await parkPrompt(onlooker);
  await onlooker.expectNoExposure(async () => {
    await whileHung(onlooker, () => onlooker.askForLock());
    await waitForAdoptedPrompt(onlooker);
  });
  await expectOptions(onlooker.desktop, DEFAULTS);
  await onlooker.unlock();
  await onlooker.configure({});
}

/** With the default options, under which Hyprland refuses the prompt unless the keeper has changed them. */
export async function killedLocker(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  await parkPrompt(onlooker);
  await onlooker.lock();
  const locker = await desktop.lockers.only();
  await onlooker.expectNoExposure(async () => {
    await whileHung(onlooker, () => desktop.kill(locker));
    await waitForAdoptedPrompt(onlooker);
  });
  await expectOptions(desktop, DEFAULTS);
  await onlooker.unlock();
  await onlooker.configure({});
}

/** With the restore option on, under which Hyprland would let the prompt take the lock from a living locker. */
export async function foreignLocker(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  await parkPrompt(onlooker);
  await desktop.spawn(HAND_STARTED);
  await onlooker.waitForPrompt('foreign', HAND_STARTED_COLOUR);
  const theirs = await desktop.lockers.only();
  const seen = await onlooker.expectNoExposure(async () => {
    await whileHung(onlooker, () => onlooker.askForLock());
    await onlooker.waitForPrompt('foreign', HAND_STARTED_COLOUR);
  });
  expect(seen).toEqual(['prompt']);
  await vmOf(desktop).settle();
  expect([await desktop.lockers.pids(), await onlooker.shows(HAND_STARTED_COLOUR)]).toEqual([[theirs], true]);
  await expectOptions(desktop, { ...DEFAULTS, [RESTORE]: 1 });
  await onlooker.unlock();
  await onlooker.configure({});
}
