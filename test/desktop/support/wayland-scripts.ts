// The scripts of this folder that stand between Wayland clients and the compositor, or play a client.
import type { Desktop } from '../../bed/desktop.ts';
import type { Job } from '../../bed/shell.ts';
import { copyScript } from './locker-faults.ts';

export const RELAY_DISPLAY = 'wayland-9';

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

type Step =
  'waiting' | 'locked' | 'unlocked' | 'refused' | 'abandoned' | 'aborted' | 'inhibited' | 'uninhibited';

export interface WaitingCompositor {
  /** What it has done so far. */
  steps(): Promise<Step[]>;
  count(step: Step): Promise<number>;
  waitFor(step: Step): Promise<unknown>;
  /** Has a shell command run while the next lock is unconfirmed. */
  onNextAsk(command: string): Promise<void>;
}

/** Gives user services a compositor with the rules in waiting-compositor.py. Call it before the daemon starts. */
export async function imitate(desktop: Desktop, rules: 'niri' | 'river'): Promise<WaitingCompositor> {
  const job = await putBeforeCompositor(desktop, 'waiting-compositor.py', rules);
  const steps = async () =>
    ((await job.output()).match(/^(waiting|(un)?locked|refused|abandoned|aborted|(un)?inhibited)$/gm) ??
      []) as Step[];
  return {
    steps,
    count: async (step) => (await steps()).filter((each) => each === step).length,
    waitFor: (step) => job.waitForOutput(new RegExp(`^${step}$`, 'm')),
    onNextAsk: (command) => desktop.write('/run/bed/on-ask', command),
  };
}

/** Gives user services a compositor that they take for Hyprland. Call it before the daemon starts. */
export async function imitateHyprland(desktop: Desktop, { enforcePermissions = false } = {}): Promise<void> {
  await putBeforeCompositor(desktop, 'hyprland-imitation.py', String(Number(enforcePermissions)));
}

/** Gives user services outputs that are slow to come on. Call it before the daemon starts. */
export async function slowOutputs(desktop: Desktop): Promise<void> {
  await putBeforeCompositor(desktop, 'slow-outputs.py');
}
