// The problems that are present, when each one is over, and which of them the owner has been told.
import type { Entry } from '../history.ts';
import type { Settings } from '../settings.ts';
import type { Trouble } from '../status.ts';
import { basisOf, type Incident, incidentOf } from './incidents.ts';

/** Those who report a state of affairs. Each report replaces their last. */
export type Source = 'config' | 'lockers' | 'compositor' | 'inhibitor';

export interface Problem extends Trouble {
  origin: Source | Incident['event'];
  /** Equal for the same trouble. An incident's ends with the settings that it may be due to. */
  id: string;
  since: number;
  /** It is from before the present lock, and is over if that lock ends without it. */
  isOld: boolean;
}

/** A stored format: add fields, never change them. */
export interface Book {
  present: Problem[];
  /** Ids, the oldest first. */
  told: string[];
}

export const EMPTY_BOOK: Book = { present: [], told: [] };

const MOST_TOLD = 500;
/** What the next lock tries again. */
const OF_A_LOCK: Problem['origin'][] = ['failure', 'fallback', 'compositor-crash'];
/** These come and go by themselves, so one word about each is enough. All else is news whenever it returns. */
const FICKLE: Problem['origin'][] = ['failure', 'fallback', 'command-failed', 'step-failed'];
const INCIDENTS: Problem['origin'][] = [...OF_A_LOCK, ...FICKLE, 'overslept'];

function idOf(trouble: Trouble, origin: Problem['origin'], settings: Settings): string {
  return JSON.stringify([origin, trouble.subject, basisOf(trouble, settings)]);
}

function without({ present, told }: Book, isOver: (problem: Problem) => boolean): Book {
  const forgotten = present.filter((each) => isOver(each) && !FICKLE.includes(each.origin));
  return {
    present: present.filter((each) => !isOver(each)),
    told: told.filter((id) => !forgotten.some((each) => each.id === id)),
  };
}

/** An edit further up the file moves a mistake to another line, and it is still the same mistake. */
export function withStanding(book: Book, origin: Source, troubles: Trouble[], now: number): Book {
  const standing = troubles.map((trouble): Problem => {
    const id = JSON.stringify([origin, trouble.message.replace(/:\d+: /, ': ')]);
    const since = book.present.find((each) => each.id === id)?.since ?? now;
    return { ...trouble, origin, id, since, isOld: false };
  });
  const isOver = (each: Problem): boolean =>
    each.origin === origin && !standing.some(({ id }) => id === each.id);
  const { present, told } = without(book, isOver);
  return { present: [...present.filter((each) => each.origin !== origin), ...standing], told };
}

function withIncident(book: Book, { event, ...trouble }: Incident, settings: Settings, now: number): Book {
  const last = book.present.find(
    ({ origin, kind, subject }) =>
      INCIDENTS.includes(origin) && kind === trouble.kind && subject === trouble.subject,
  );
  // A locker's first failure in a lock is the one to repair, and giving it up is worse than any.
  if (last && !last.isOld && event === 'failure') return book;
  if (last?.origin === 'fallback' && !last.isOld) return book;
  const problem = { ...trouble, origin: event, id: idOf(trouble, event, settings), since: now, isOld: false };
  const { present, told } = without(book, (each) => each === last);
  return { present: [...present, problem], told };
}

export function withEntry(book: Book, entry: Entry, message: string, settings: Settings, now: number): Book {
  switch (entry.event) {
    case 'locking':
      return { ...book, present: book.present.map((each) => ({ ...each, isOld: true })) };
    case 'unlocked':
      return without(book, ({ origin, isOld }) => isOld && OF_A_LOCK.includes(origin));
    case 'sleep':
      return without(book, ({ origin }) => origin === 'overslept');
    case 'step':
      return without(
        book,
        ({ origin, subject }) => origin === 'step-failed' && subject === `step ${entry.step}`,
      );
  }
  const incident = incidentOf(entry, message, settings);
  if (!incident) return book;
  // The lockers of that lock failed because their compositor did.
  const isCaused = ({ origin, isOld }: Problem): boolean =>
    entry.event === 'compositor-crash' && !isOld && OF_A_LOCK.includes(origin);
  return withIncident(without(book, isCaused), incident, settings, now);
}

export function afterSuccess(book: Book, command: string): Book {
  return without(book, ({ origin, subject }) => origin === 'command-failed' && subject === command);
}

export function underSettings(book: Book, settings: Settings): Book {
  return without(
    book,
    (each) => INCIDENTS.includes(each.origin) && each.id !== idOf(each, each.origin, settings),
  );
}

export function withTold({ present, told }: Book, ids: string[]): Book {
  const stillThere = ids.filter((id) => present.some((each) => each.id === id));
  return { present, told: [...new Set([...told, ...stillThere])].slice(-MOST_TOLD) };
}
