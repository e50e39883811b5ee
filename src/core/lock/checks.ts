// A run may have unlocked, or been refused, just before a lock request, with that event still in transit. So each
// request puts the present runs in doubt, until a check or a newer run has answered it.
import { runsOf, type Wanted } from './state.ts';

/** A shield that is up needs no check, since it never unlocks by itself. */
export function needsCheck(wanted: Wanted): boolean {
  const runs = runsOf(wanted);
  return wanted.stage.kind !== 'shielded' && runs.length > 0 && runs.every((run) => run <= wanted.doubtedRun);
}

export function doubted<W extends Wanted>(wanted: W): W {
  return { ...wanted, doubtedRun: Math.max(0, ...runsOf(wanted)) };
}

export function checked<W extends Wanted>(wanted: W): W {
  return { ...wanted, doubtedRun: 0 };
}

/**
 * Whether an unlock that arrives now may predate the last request, or a lock by the shield. It must then lock again.
 */
export function isInQuestion(wanted: Wanted): boolean {
  const { stage } = wanted;
  const isBeingChecked = stage.kind === 'prompt' && (stage.awaitsWitness || stage.shield !== null);
  return needsCheck(wanted) || isBeingChecked || stage.kind === 'covering';
}
