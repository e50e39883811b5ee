// Leaving the desktop's virtual terminal by key, and coming back.
import type { Desktop } from '../../bed/desktop.ts';
import { type Screen, shareOf } from '../../bed/screen.ts';
import { DESKTOP_VT } from '../../bed/vm.ts';
import { vmOf, waitForPrompt, wakeKeyboard } from '../../bed/vm-owner.ts';
import { waitFor } from '../../bed/wait.ts';

const OLD_PICTURE = '#6400c8';

async function switchTo(desktop: Desktop, vt: number): Promise<void> {
  const vm = vmOf(desktop);
  await vm.press(`ctrl+alt+f${vt}`);
  await waitFor(
    `terminal ${vt}`,
    () => vm.activeVt(),
    (active) => active === vt,
  );
  await vm.settle();
}

/**
 * Switches away, runs `meanwhile`, and gives what the display showed on the way back.
 * wlroots 0.18 first puts back the picture from before the switch, which no client can prevent (docs/security.md).
 * That picture gets another colour here, so `desktop` means one that the compositor drew afterwards.
 */
export async function leaveAndReturn(desktop: Desktop, meanwhile: () => Promise<unknown>): Promise<Screen[]> {
  const vm = vmOf(desktop);
  const oldShare = async () => shareOf((await desktop.capture()).rgb, OLD_PICTURE);
  const cover = await desktop.spawn(`swaybg --color '${OLD_PICTURE}'`);
  // A notification may lie on top, as when a slow machine has made the locker late.
  await waitFor('the wallpaper to be covered', oldShare, (share) => share > 0.5);
  await switchTo(desktop, 3);
  await meanwhile();
  await cover.kill();
  await cover.wait();
  return vm.film(async () => {
    await switchTo(desktop, DESKTOP_VT);
    await waitFor('the old picture to go', oldShare, (share) => share === 0);
  });
}

/** Gives what the display showed on the way back, before the password. */
export async function lockBySwitchAndUnlock(desktop: Desktop): Promise<Screen[]> {
  const returning = await leaveAndReturn(desktop, () => desktop.waitForLockedHint(true));
  await waitForPrompt(desktop);
  await wakeKeyboard(desktop);
  await desktop.unlock();
  return returning;
}
