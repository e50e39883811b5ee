// Things that go wrong with lockers, outputs and the compositor.
import { readFileSync } from 'node:fs';
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/wait.ts';

export const BROKEN_MESSAGE = 'the theme is in pieces';

/** Bodies for `desktop.lockers.wrap`. */
export const MISBEHAVE = {
  /** Exits 1 with BROKEN_MESSAGE while `breakLockers` is in force. */
  whileBroken: `[ ! -e /run/bed/broken ] || { echo ${BROKEN_MESSAGE} >&2; exit 1; }`,
  hang: 'exec sleep infinity',
  /** Locks and unlocks properly, and then does not exit. */
  linger: '$REAL "$@"; exec sleep infinity',
  /** Works, but connects to the compositor itself, so that no witness sees it. */
  bypass: 'WAYLAND_DISPLAY=$(basename "$WAYLAND_DISPLAY")',
};

export async function breakLockers(desktop: Desktop): Promise<void> {
  await desktop.root('touch /run/bed/broken');
}

export async function repairLockers(desktop: Desktop): Promise<void> {
  await desktop.root('rm -f /run/bed/broken');
}

export function shieldPids(desktop: Desktop): Promise<number[]> {
  return desktop.pids('screenlock-shield');
}

/** Copies a script of this folder into the machine, and gives its path there. */
export async function copyScript(desktop: Desktop, name: string): Promise<string> {
  const path = `/run/bed/${name}`;
  await desktop.write(path, readFileSync(new URL(name, import.meta.url)), '755');
  return path;
}

/** Makes the compositor drop a locker or the shield. swaylock then exits 0. */
export async function causeProtocolError(desktop: Desktop, pid: number): Promise<void> {
  await desktop.root(`${await copyScript(desktop, 'protocol-error.py')} ${pid}`);
}

/** sway's outputs, by name. */
export async function outputs(desktop: Desktop): Promise<string[]> {
  const found: { name: string }[] = JSON.parse(await desktop.user('swaymsg -r -t get_outputs'));
  return found.map(({ name }) => name);
}

/** Plugs an output into sway and gives its name. */
export async function addOutput(desktop: Desktop): Promise<string> {
  const before = await outputs(desktop);
  await desktop.user('swaymsg create_output');
  return waitFor('a new output', async () => (await outputs(desktop)).find((name) => !before.includes(name)));
}

export async function removeOutput(desktop: Desktop, name: string): Promise<void> {
  await desktop.user(`swaymsg output ${name} unplug`);
}
