// The notifications that the problems call for. Those that come together under one title share one.
import { countsAsLocked } from '../lock/state.ts';
import type { State } from '../state.ts';
import type { Book, Problem } from './book.ts';

export interface Notice {
  /** A notice replaces the one with its key. A later problem has another, and so leaves this one on screen. */
  key: string;
  summary: string;
  body: string;
  /** Of the problems that it tells of. */
  ids: string[];
}

const MOST_QUOTED = 2;
const QUOTE_LENGTH = 300;

function titleOf({ kind, origin, subject, message }: Problem): string {
  switch (kind) {
    case 'config':
      return 'The screen lock has a problem in its config';
    case 'locker':
      if (origin === 'killed') return 'The screen locker was killed and has been replaced';
      return origin === 'lockers' ? 'The screen locker may not work' : 'The screen locker failed';
    case 'command':
      return `Screen lock: ${subject} failed`;
    case 'sleep':
      return origin === 'overslept' ? message : 'Sleep does not wait for the screen lock';
    case 'compositor':
      return origin === 'compositor'
        ? 'The compositor lacks something that the screen lock needs'
        : 'The compositor crashed while the screen was locked';
    case 'service':
      return 'A part of the screen lock failed';
  }
}

function bodyOf(summary: string, problems: Problem[]): string {
  const quotes = problems
    .slice(0, MOST_QUOTED)
    .filter(({ message }) => message !== summary)
    .map(({ message }) => (message.length > QUOTE_LENGTH ? `${message.slice(0, QUOTE_LENGTH)}...` : message));
  const others = problems.length - MOST_QUOTED;
  const more = others > 0 ? [`screenlockctl status lists ${others} more.`] : [];
  return [...quotes, ...more, problems[0]?.fix].join('\n');
}

export function isDesktopOpen({ lock }: State): boolean {
  return lock.kind !== 'wanted' && !countsAsLocked(lock);
}

/** Nothing is told behind a lock, where it would go unseen or be read by others. */
export function noticesDue({ present }: Book, state: State): Notice[] {
  if (!state.world.settings.notify || !isDesktopOpen(state)) return [];
  const untold = present.filter(({ isTold }) => !isTold);
  return [...new Set(untold.map(titleOf))].map((summary) => {
    const problems = untold.filter((each) => titleOf(each) === summary);
    const ids = problems.map(({ id }) => id);
    return { key: ids[0] ?? summary, summary, body: bodyOf(summary, problems), ids };
  });
}
