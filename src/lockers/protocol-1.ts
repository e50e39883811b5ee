// Reads the greeting of a keeper from before the witness, which an upgrade finds still running.
//   run RUN NAME PID, ready RUN, forked RUN PID, exited RUN CODE SIGNAL OUTPUT
import type { Run } from '../core/events.ts';
import type { Words } from './keeper-link.ts';

/** What that release had gtklock print. */
const MARKER = 'wayland-screenlock-proxy: locked';

export interface OldRun {
  run: Run;
  name: string;
  pid: number;
  locked: boolean;
  /** Some lockers exit 0 after a crash too, so only one that had nothing to say counts. */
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
    run.unlocked = run.locked && one === '0' && two === '0' && output.replace(MARKER, '').trim() === '';
  }
  return [...runs.values()];
}
