// How soon something that has failed is tried again.

/** A pause that doubles with each of the `earlier` failures in a row. */
export function doublingMs({ first, longest }: { first: number; longest: number }, earlier: number): number {
  return Math.min(first * 2 ** Math.max(earlier, 0), longest);
}

/** More successful starts than this are a loop: something kills every daemon soon after its start. */
const LOOP = { starts: 12, withinMs: 30_000 };
const PROBATION_MS = 10_000;

/**
 * systemd pauses longer before each restart until its count is reset, and this says when to reset it. `starts` are the
 * times of earlier successful starts. Returns those to keep, this one included, and the wait.
 */
export function paceRestarts(starts: number[], now: number): { starts: number[]; forgetAfterMs: number } {
  const recent = starts.filter((time) => time <= now && now - time < LOOP.withinMs).slice(-LOOP.starts);
  return { starts: [...recent, now], forgetAfterMs: recent.length < LOOP.starts ? 0 : PROBATION_MS };
}
