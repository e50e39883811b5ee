// A run may have unlocked, or been refused, just before a request, with that event still on its way.
// So each request puts the runs of that moment in doubt, until a later run or a check has answered it.
import { runsOf, type Wanted } from './state.ts';

/** A shield that is up needs none, since it never unlocks by itself. */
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

/** An unlock that is heard of now may be older than the last request, or than a shield that has locked since. */
export function isInQuestion(wanted: Wanted): boolean {
  const { stage } = wanted;
  const isBeingChecked = stage.kind === 'prompt' && (stage.awaitsWitness || stage.shield !== null);
  return needsCheck(wanted) || isBeingChecked || stage.kind === 'covering';
}
