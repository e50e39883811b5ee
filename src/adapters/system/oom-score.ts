import { writeFileSync } from 'node:fs';
import { readProc } from './processes.ts';

/** -1000 would exempt even a hook that eats all memory. */
const LOWEST = -999;

function trySetting(score: number): boolean {
  try {
    writeFileSync('/proc/self/oom_score_adj', String(score));
    return true;
  } catch {
    return false;
  }
}

/** For this process and all that it starts. The kernel does not tell how low a user may go, so this searches. */
export function lowerOomScore(): void {
  let allowed = Number(readProc(process.pid, 'oom_score_adj'));
  for (let refused = LOWEST - 1; allowed - refused > 1; ) {
    const middle = Math.floor((allowed + refused) / 2);
    if (trySetting(middle)) allowed = middle;
    else refused = middle;
  }
}
