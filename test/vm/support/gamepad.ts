// Devices that are plugged in through uinput, which only the virtual machine has.
import { readFileSync } from 'node:fs';
import type { Desktop } from '../../bed/desktop.ts';
import type { Job } from '../../bed/shell.ts';
import { delay, waitFor } from '../../bed/wait.ts';

const QUIET_MS = 8000;

export async function plugIn(desktop: Desktop, kind: 'gamepad' | 'keyboard' | 'both'): Promise<Job> {
  await desktop.write('/run/bed/gamepad.py', readFileSync(new URL('gamepad.py', import.meta.url)));
  await desktop.root('modprobe uinput');
  const job = await desktop.spawn(`python3 /run/bed/gamepad.py ${kind}`, { as: 'root' });
  await waitFor(`the ${kind}`, () => desktop.root(`grep 'Test ${kind}' /proc/bus/input/devices`));
  return job;
}

export function useGamepad(desktop: Desktop, how: 'buttons' | 'stick' | 'drift'): Promise<void> {
  return desktop.write('/run/bed/gamepad', how);
}

/** Waits until the process has exactly these input devices open. */
export async function waitForOpenDevices(desktop: Desktop, pid: number, ...names: string[]): Promise<void> {
  const nodes = `ls -l /proc/${pid}/fd | grep -o 'event[0-9][0-9]*' | sort -u`;
  const open = () => desktop.root(`for node in $(${nodes}); do cat /sys/class/input/$node/device/name; done`);
  await waitFor(`only ${names} to be open`, open, (found) => found === names.join('\n'));
}

/** Waits until none of the process's threads has woken for several seconds. */
export async function waitForRest(desktop: Desktop, pid: number): Promise<void> {
  const wakeUps = () => desktop.root(`grep -h ^voluntary /proc/${pid}/task/*/status`);
  let last = { count: '', at: 0 };
  const quietMs = async () => {
    await delay(1000);
    const count = await wakeUps();
    if (count !== last.count) last = { count, at: Date.now() };
    return Date.now() - last.at;
  };
  await waitFor('the daemon to rest', quietMs, (ms) => ms >= QUIET_MS);
}
