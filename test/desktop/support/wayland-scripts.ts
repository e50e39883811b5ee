// The scripts of this folder that stand between Wayland clients and the compositor, or play a client.
import type { Desktop } from '../../bed/desktop.ts';
import type { Job } from '../../bed/shell.ts';
import { copyScript } from './locker-faults.ts';

const RELAY_DISPLAY = 'wayland-9';

export async function copyWaylandScript(desktop: Desktop, name: string): Promise<string> {
  await copyScript(desktop, 'wayland_wire.py');
  return copyScript(desktop, name);
}

async function putBeforeCompositor(desktop: Desktop, script: string, args = ''): Promise<Job> {
  const job = await desktop.spawn(`${await copyWaylandScript(desktop, script)} ${RELAY_DISPLAY} ${args}`);
  await job.waitForOutput(/listening/);
  await desktop.user(`systemctl --user set-environment WAYLAND_DISPLAY=${RELAY_DISPLAY}`);
  return job;
}

/** Gives user services a compositor that will not lock an inactive session. Call it before the daemon starts. */
export async function refuseWhileInactive(desktop: Desktop): Promise<{ refusals(): Promise<number> }> {
  const job = await putBeforeCompositor(desktop, 'refusing-compositor.py');
  return { refusals: async () => (await job.output()).match(/^refused$/gm)?.length ?? 0 };
}

/** Gives user services a compositor that they take for Hyprland. Call it before the daemon starts. */
export async function imitateHyprland(desktop: Desktop, { enforcePermissions = false } = {}): Promise<void> {
  await putBeforeCompositor(desktop, 'hyprland-imitation.py', String(Number(enforcePermissions)));
}
