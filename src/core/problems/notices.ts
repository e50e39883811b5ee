// The notifications for the problems. Problems that arise together with the same consequence share one.

import { countsAsLocked } from '../lock/state.ts';
import type { State } from '../state.ts';
import { partsOf } from './explained.ts';
import type { Problem, ProblemList } from './list.ts';

interface Notice {
  /** A notice replaces the one with the same key. A later problem has another key, so the earlier notice stays. */
  key: string;
  summary: string;
  body: string;
  /** The ids of the problems that the notice is about. */
  ids: string[];
}

const QUOTE_LENGTH = 300;

const shortened = (text: string): string =>
  text.length > QUOTE_LENGTH ? `${text.slice(0, QUOTE_LENGTH)}...` : text;

/** One save of the config may bring many mistakes. */
function groupOf({ origin, message }: Problem): string {
  return origin === 'config' ? origin : partsOf(message).consequence;
}

function noticeOf(first: Problem, others: Problem[]): Notice {
  const { consequence, cause } = partsOf(first.message);
  const [second, ...rest] = others;
  const lines = [
    shortened(cause),
    shortened(second?.message ?? ''),
    rest.length > 0 ? `screenlockctl status lists ${rest.length} more.` : '',
    first.fix,
  ];
  const ids = [first, ...others].map(({ id }) => id);
  return { key: first.id, summary: shortened(consequence), body: lines.filter(Boolean).join('\n'), ids };
}

export function isDesktopOpen({ lock }: State): boolean {
  return lock.kind !== 'wanted' && !countsAsLocked(lock);
}

/** No notice is shown while locked, where it would go unseen or be read by others. */
export function noticesDue({ present }: ProblemList, state: State): Notice[] {
  if (!state.world.settings.notify || !isDesktopOpen(state)) return [];
  const untold = present.filter(({ isTold }) => !isTold);
  return [...new Set(untold.map(groupOf))].flatMap((group) => {
    const [first, ...others] = untold.filter((each) => groupOf(each) === group);
    return first ? noticeOf(first, others) : [];
  });
}
