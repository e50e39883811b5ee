// A scripted application whose inhibitor can outlive the daemon that granted it.
import { readFileSync } from 'node:fs';
import type { Desktop } from '../../bed/desktop.ts';
import { quote } from '../../bed/host.ts';
import type { Job } from '../../bed/shell.ts';
import { SAVER, SAVER_PATHS, waitForOwner } from './idle-clients.ts';

export const POWER = 'org.freedesktop.PowerManagement';

const ADDRESSES = {
  [SAVER]: [SAVER_PATHS[0], SAVER],
  [POWER]: ['/org/freedesktop/PowerManagement/Inhibit', `${POWER}.Inhibit`],
};

export interface Player {
  job: Job;
  /** Each resolves to whether anybody answered. */
  stop(): Promise<boolean>;
  play(): Promise<boolean>;
}

export async function startPlayer(
  desktop: Desktop,
  who: string,
  why: string = 'film',
  name: keyof typeof ADDRESSES = SAVER,
): Promise<Player> {
  await waitForOwner(desktop, name, await desktop.daemon.pid());
  const script = readFileSync(new URL('player.py', import.meta.url), 'utf8');
  const job = await desktop.spawn(
    ['python3', '-c', script, name, ...ADDRESSES[name], who, why].map(quote).join(' '),
  );
  await job.waitForOutput(/call 1 answered/);
  let calls = 1;
  const order = async (signal: string): Promise<boolean> => {
    calls += 1;
    await job.kill(signal);
    return (await job.waitForOutput(new RegExp(`call ${calls} `))).includes(`call ${calls} answered`);
  };
  return { job, stop: () => order('USR1'), play: () => order('USR2') };
}

/** Waits until exactly these applications inhibit. */
export async function waitForInhibiting(desktop: Desktop, ...names: string[]): Promise<void> {
  await desktop.daemon.waitForStatus(
    ({ inhibitors }) => `${inhibitors.map(({ who }) => who).sort()}` === `${names.toSorted()}`,
  );
}
