// What the running daemon has seen go wrong, and no look from outside can show.

import type { Facts } from './facts.ts';
import { type Finding, warning } from './finding.ts';

const CHECK = 'problem';

/** `earlier` are the findings of the other checks, which are not repeated. */
export function checkProblems({ daemon }: Facts, earlier: Finding[]): Finding[] {
  if (daemon.state !== 'running') return [];
  const isNew = (text: string): boolean => !earlier.some(({ message }) => message.includes(text));
  // The other checks judge the ongoing ones afresh: the daemon may not have seen a repair yet.
  return daemon.status.problems
    .filter(({ ongoing, message }) => !ongoing && isNew(message))
    .map(({ message, fix }) => warning(CHECK, message, { fix }));
}
