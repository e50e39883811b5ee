// Reads the greeting of a keeper from before the witness, which an upgrade finds still running.
//   run RUN NAME PID, ready RUN, forked RUN PID, exited RUN CODE SIGNAL OUTPUT
import type { Run } from '../core/events.ts';
import type { Words } from './keeper-link.ts';

/** In that protocol an exit 0 was an unlock, unless the output showed that the locker was dropped or killed. */
const CRASH =
  /: error -?\d+: |onLockFinished|Killed|Terminated|Aborted|Segmentation|Bus error|Illegal|^\S+: \S+ \d+: +\d+ /m;

export interface OldRun {
  run: Run;
  name: string;
  pid: number;
  locked: boolean;
  unlocked: boolean;
}

export function oldRunsIn(greeting: Words[]): OldRun[] {
  const runs = new Map<string, OldRun>();
  for (const [verb, id = '', ...rest] of greeting) {
    const [one = '', two = '', output = ''] = rest;
    if (verb === 'run')
      runs.set(id, { run: Number(id), name: one, pid: Number(two), locked: false, unlocked: false });
    const run = runs.get(id);
    if (!run) continue;
    if (verb === 'ready' || (verb === 'forked' && run.name === 'swaylock')) run.locked = true;
    if (verb === 'forked') run.pid = Number(one);
    if (verb !== 'exited') continue;
    run.pid = 0;
    run.unlocked = run.locked && one === '0' && two === '0' && !CRASH.test(output);
  }
  return [...runs.values()];
}
