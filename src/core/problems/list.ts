// The list of problems: which are present, when each one is over, and which the owner has been told of.

import type { Settings } from '../settings.ts';
import { actsBeforeSleep } from '../sleep.ts';
import type { Trouble } from '../status.ts';
import type { Entry } from './history.ts';
import { basisOf, type Incident, incidentOf } from './troubles.ts';

/** The parts that report ongoing problems. Each report replaces that part's last one. */
export type Source = 'config' | 'lockers' | 'compositor' | 'inhibitor' | 'picture';

export interface Problem extends Trouble {
  origin: Source | Incident['event'];
  /** Equal for the same trouble. An incident's id includes the settings that may have caused it. */
  id: string;
  since: number;
  /**
   * The screen has been unlocked since, so the owner could have seen the problem. Only then may a lock or sleep clear
   * it.
   */
  isOld: boolean;
  isTold: boolean;
}

/** A stored format: add fields, never change them. */
export interface ProblemList {
  present: Problem[];
  /** Problems that are over, and are not notified again if they return. */
  past: Problem[];
}

type Origin = Problem['origin'];

export const NO_PROBLEMS: ProblemList = { present: [], past: [] };

/** The ways in which a locker fails, the mildest first. */
const OF_A_LOCKER: Origin[] = ['killed', 'failure', 'fallback'];
/** The problems that the next lock clears, unless they happen again. */
const OF_A_LOCK: Origin[] = [...OF_A_LOCKER, 'compositor-crash'];
/** These come and go by themselves, so each is notified once. Any other is notified whenever it returns. */
const FICKLE: Origin[] = [...OF_A_LOCKER, 'command-failed', 'step-failed'];
const INCIDENTS: Origin[] = [...OF_A_LOCK, ...FICKLE, 'overslept'];

export function isOngoing({ origin }: Problem): boolean {
  return !INCIDENTS.includes(origin);
}

function idOf(trouble: Trouble, origin: Origin, settings: Settings): string {
  return JSON.stringify([origin, trouble.subject, basisOf(trouble, settings)]);
}

function without({ present, past }: ProblemList, isOver: (problem: Problem) => boolean): ProblemList {
  const remembered = present.filter((each) => isOver(each) && each.isTold && FICKLE.includes(each.origin));
  return { present: present.filter((each) => !isOver(each)), past: [...past, ...remembered] };
}

/** An edit further up the file moves a mistake to another line, and it is still the same mistake. */
export function withOngoing(
  { present, past }: ProblemList,
  origin: Source,
  troubles: Trouble[],
  now: number,
): ProblemList {
  const ongoing = troubles.map((trouble): Problem => {
    const id = JSON.stringify([origin, trouble.subject, trouble.message.replace(/:\d+: /, ': ')]);
    const known = present.find((each) => each.id === id);
    return { origin, id, since: now, isOld: false, isTold: false, ...known, ...trouble };
  });
  return { present: [...present.filter((each) => each.origin !== origin), ...ongoing], past };
}

function withIncident(
  list: ProblemList,
  { event, ...trouble }: Incident,
  settings: Settings,
  now: number,
): ProblemList {
  const last = list.present.find(
    ({ origin, kind, subject }) =>
      INCIDENTS.includes(origin) && kind === trouble.kind && subject === trouble.subject,
  );
  // Within a lock, the first of the worst failures is the one to repair.
  const gravity = OF_A_LOCKER.indexOf(event);
  if (last && !last.isOld && gravity >= 0 && gravity <= OF_A_LOCKER.indexOf(last.origin)) return list;
  const id = idOf(trouble, event, settings);
  const { present, past } = without(list, (each) => each === last);
  const isTold = past.some((each) => each.id === id);
  return {
    present: [...present, { ...trouble, origin: event, id, since: now, isOld: false, isTold }],
    past: past.filter((each) => each.id !== id),
  };
}

export function withEntry(
  list: ProblemList,
  entry: Entry,
  message: string,
  settings: Settings,
  now: number,
): ProblemList {
  switch (entry.event) {
    case 'unlocked':
      return without(list, ({ origin, isOld }) => isOld && OF_A_LOCK.includes(origin));
    case 'sleep':
      return without(list, ({ origin, isOld }) => isOld && origin === 'overslept');
    case 'step':
      return without(
        list,
        ({ origin, subject }) => origin === 'step-failed' && subject === `step ${entry.step}`,
      );
  }
  const incident = incidentOf(entry, message, settings);
  if (!incident) return list;
  // The lockers of that lock failed because their compositor did.
  const isCaused = ({ origin, isOld }: Problem): boolean =>
    entry.event === 'compositor-crash' && !isOld && OF_A_LOCK.includes(origin);
  return withIncident(without(list, isCaused), incident, settings, now);
}

export function afterSuccess(list: ProblemList, command: string): ProblemList {
  return without(list, ({ origin, subject }) => origin === 'command-failed' && subject === command);
}

export function underSettings({ present, past }: ProblemList, settings: Settings): ProblemList {
  const isCurrent = (each: Problem): boolean =>
    each.origin === 'inhibitor'
      ? actsBeforeSleep(settings)
      : isOngoing(each) || each.id === idOf(each, each.origin, settings);
  return { present: present.filter(isCurrent), past: past.filter(isCurrent) };
}

/** Call this whenever the screen is unlocked. */
export function aged({ present, past }: ProblemList): ProblemList {
  return { present: present.map((each) => ({ ...each, isOld: true })), past };
}

export function withTold({ present, past }: ProblemList, ids: string[]): ProblemList {
  return { present: present.map((each) => (ids.includes(each.id) ? { ...each, isTold: true } : each)), past };
}
