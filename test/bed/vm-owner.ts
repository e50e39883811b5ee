// What the owner does in front of the virtual machine.
import type { Desktop } from './desktop.ts';
import type { Screen } from './screen.ts';
import type { Vm } from './vm.ts';
import { waitFor } from './wait.ts';

/** The settings of most tests. With no fallback, every prompt is swaylock's. */
export const LOCKER = { backend: 'swaylock', fallback: 'none' };

export function vmOf(desktop: Desktop): Vm {
  return desktop.machine as Vm;
}

/** On a slow enough host the daemon takes the locker for hung. The shield then asks for a key, and gets it. */
export async function waitForPrompt(desktop: Desktop): Promise<void> {
  const look = async () => {
    const screen = await desktop.screen();
    if (screen === 'shield') await vmOf(desktop).press('shift');
    return screen === 'prompt' ? (await desktop.daemon.status()).state : screen;
  };
  await waitFor('a prompt', look, (seen) => seen === 'locked');
  await desktop.waitForLockedHint(true);
}

/** After a switch of terminal, sway and Wayfire find the keyboard again at its first key, which is lost. */
export async function wakeKeyboard(desktop: Desktop): Promise<void> {
  await vmOf(desktop).settle();
  await vmOf(desktop).press('ctrl');
  await vmOf(desktop).settle();
}

export async function lockByKey(desktop: Desktop, chord = 'meta_l+l'): Promise<void> {
  await vmOf(desktop).press(chord);
  await waitForPrompt(desktop);
}

/** Suspends for a year, and gives what the display showed from the moment of sleep until `awake` is done. */
export async function sleepAndWake(desktop: Desktop, awake: () => Promise<unknown>): Promise<Screen[]> {
  const vm = vmOf(desktop);
  await vm.settle();
  const asleep = await vm.suspend();
  await vm.skipYear();
  const waking = await vm.film(async () => {
    await vm.wake();
    await vm.settle();
    await awake();
  });
  return [asleep, ...waking];
}
