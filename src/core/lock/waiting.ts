// `waiting` and `deferring`: a lock is wanted, and nothing of ours runs.
import type { Turn, World } from '../turn.ts';
import { leaveToOthers } from './foreign.ts';
import type { Deadline, WantedIn } from './state.ts';
import { attempt } from './transitions.ts';

export function deadlines(wanted: WantedIn<'waiting' | 'deferring'>, world: World): Deadline[] {
  const { stage } = wanted;
  if (!world.canLock) return [];
  const retry = (turn: Turn) => attempt(wanted, turn);
  if (stage.kind === 'waiting') return [{ name: 'retry', key: stage.ms, ms: stage.ms, pass: retry }];
  // A lock that is still reported after the settle time is another program's.
  const pass = world.reportedLocked ? (turn: Turn) => leaveToOthers(wanted, turn) : retry;
  return [{ name: 'settle', key: '', ms: world.traits.settleMs, pass }];
}
