// The witnesses of a desktop's lockers.
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/wait.ts';

export function witnessPids(desktop: Desktop): Promise<number[]> {
  return desktop.pids('screenlock-witness');
}

/** Waits until exactly one witness runs, and it is not `previous`. */
export async function onlyWitness(desktop: Desktop, previous?: number): Promise<number> {
  const single = (pids: number[]) => pids.length === 1 && pids[0] !== previous;
  const [pid = 0] = await waitFor('one new witness', () => witnessPids(desktop), single);
  return pid;
}
