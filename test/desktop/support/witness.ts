// The witnesses of a desktop's lockers.
import type { Desktop } from '../../bed/desktop.ts';
import { onlyProcess } from './daemon-faults.ts';

export function witnessPids(desktop: Desktop): Promise<number[]> {
  return desktop.pids('screenlock-witness');
}

export function onlyWitness(desktop: Desktop, previous?: number): Promise<number> {
  return onlyProcess(desktop, 'screenlock-witness', previous);
}
