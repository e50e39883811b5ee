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
  /** Works, but never says that it has locked. */
  silent: 'exec $REAL',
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

/** Gives user services a compositor that will not lock an inactive session. Call it before the daemon starts. */
export async function refuseWhileInactive(desktop: Desktop): Promise<{ refusals(): Promise<number> }> {
  const job = await desktop.spawn(`${await copyScript(desktop, 'refusing-compositor.py')} wayland-9`);
  await job.waitForOutput(/listening/);
  await desktop.user('systemctl --user set-environment WAYLAND_DISPLAY=wayland-9');
  return { refusals: async () => (await job.output()).match(/^refused$/gm)?.length ?? 0 };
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

/** The parts of a wrapper that plays swaylock before 1.8. */
export const OLD_SWAYLOCK = {
  body: `[ "$1" = -f ] || { echo "swaylock: unrecognized option '$1'" >&2; exit 1; }`,
  onVersion: 'echo swaylock version 1.7.2',
};
