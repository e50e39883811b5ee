// What the keeper is told for the time when no daemon answers, and what its answer means afterwards.
import type { StartLocker } from './effects.ts';
import type { Event, Run, SignalId, StoodIn } from './events.ts';
import { firstAttempts, hungMs, planFor, REFUSAL_MS } from './lock/attempts.ts';
import { isIn, type Lock, runsOf } from './lock/state.ts';
import { lockTimers } from './lock/timers.ts';
import { isInQuestion } from './lock/verdicts.ts';
import { type Backend, isGreeter, type Locker } from './settings.ts';
import type { State } from './state.ts';
import type { Reason } from './status.ts';
import { allowsHandOver, type World } from './turn.ts';

/** For how long after a deliberate stop the keeper still takes requests. That covers a restart. */
export const RETIRE_MS = 10_000;

const LIMITS = {
  /** The daemon has this long to answer a signal of logind's. */
  answerMs: 400,
  /** While something is under way, the daemon is asked this often whether it lives, and has this long to say so. */
  pingMs: 500,
  pongMs: 1500,
  /** What a locker gets before the cover comes, while the screen is locked anyway. */
  clearScreenMs: 2000,
  /** For how long a request of its own may go unanswered while the compositor reports a lock. */
  disagreementMs: 1000,
  /** A prompt that lasts this long ends the back-off. */
  youngMs: 5000,
  /** A sleep that has not come by then no longer keeps the owner out. */
  overdueMs: 60_000,
  /** The back-off doubles up to a limit, which is lower while the desktop shows. */
  firstPauseMs: 50,
  exposedPauseMs: 800,
  longestPauseMs: 5000,
  refusalPauseMs: REFUSAL_MS.pause,
  refusesAfterReturnMs: REFUSAL_MS.afterReturn,
  /** A locker is given up after this many ends without a lock, or this many with one. */
  starts: 2,
  deaths: 4,
};
/** What the shield takes from its start to its lock, at the most. */
const COVERING_MS = 100;

export type Rung = Omit<StartLocker, 'run'>;

export interface StandingOrder {
  /** The lockers to try, in order. The shield follows the last. */
  ladder: Rung[];
  /** The shield may cover the screen for a slow locker. */
  hasCover: boolean;
  terms: typeof LIMITS & {
    locksOnSleep: boolean;
    locksOnInactive: boolean;
    locksWhileInactive: boolean;
    reportsLock: boolean;
    coverMs: number;
    settleMs: number;
    hungMs: number;
    refusesAfterDeathMs: number;
  };
}

/** Where the lock stands. */
export interface KeeperWant {
  /** Null while no lock is wanted. */
  reason: Reason | null;
  /** Nothing is due for as long as `run` holds the screen, or without one, while the session is inactive. */
  isResting: boolean;
  run: Run | null;
  /** That run is taken to hold the screen, and its exit code tells how that ends. */
  isUnseen: boolean;
  wasLocked: boolean;
  /** Any lock that the compositor has is ours to take over. */
  isClaimed: boolean;
  recheck: boolean;
  isSleepReleased: boolean;
}

/** The keeper cannot probe as the daemon does, so every locker but our own gets a witness. */
function ladderOf(pinned: Backend | null, world: World): Rung[] {
  const { backends, settings } = world;
  const rung = (locker: Locker, plain: boolean): Rung => ({
    type: 'start-locker',
    locker,
    label: planFor(locker, { ...firstAttempts(world), plain }, world).label,
    plain,
    witness: locker === 'builtin' ? 'none' : 'holding',
    reason: 'recovered',
    beforeSleep: true,
    failure: null,
  });
  // Behind a witness, a locker may hang on a request for rights that it usually has.
  const first = world.traits.allowsWitness ? [] : backends.filter((name) => name === 'builtin');
  const lockers = [...new Set([...first, pinned, ...backends])].flatMap((name) =>
    name && !isGreeter(name) ? name : [],
  );
  const chosen = lockers.find((name) => name === backends[0] && name !== 'custom' && name !== 'builtin');
  const isAltered = settings.backend_command + settings.backend_args !== '' && settings.fallback !== 'none';
  const rungs = [
    ...lockers.map((name) => rung(name, false)),
    ...(chosen && isAltered ? [rung(chosen, true)] : []),
  ];
  const failure = `${rungs[0]?.label} did not work while the daemon was not responding`;
  return rungs.map((each, index) => (index === 0 ? each : { ...each, failure }));
}

export function standingOrder(lock: Lock, world: World): StandingOrder {
  const { settings, traits } = world;
  return {
    ladder: ladderOf(lock.kind === 'wanted' ? lock.attempts.pinned : null, world),
    hasCover: allowsHandOver(world),
    terms: {
      ...LIMITS,
      locksOnSleep: settings.lock_on_sleep,
      locksOnInactive: settings.lock_on_inactive,
      locksWhileInactive: traits.locksWhileInactive,
      reportsLock: traits.reportsLock,
      coverMs: Math.max(settings.cover_delay_ms - LIMITS.answerMs - COVERING_MS, 0),
      // It ends no living run before that has settled.
      settleMs: Math.max(traits.settleMs, traits.fragileMs),
      hungMs: hungMs(firstAttempts(world)),
      refusesAfterDeathMs: traits.refusesWhilePendingMs || REFUSAL_MS.pause,
    },
  };
}

function isResting(lock: Lock, world: World): boolean {
  if (isIn(lock, 'waiting')) return lock.stage.refused && !world.active;
  if (!isIn(lock, 'prompt', 'shielded', 'greeter')) return false;
  const isAsking = isIn(lock, 'prompt') && isInQuestion(lock) && world.active;
  return !isAsking && lockTimers(lock, world, false).every(({ name }) => name === 'young');
}

export function keeperWant({ lock, sleep, world }: State): KeeperWant {
  const wanted = lock.kind === 'wanted' ? lock : null;
  return {
    reason: wanted?.reason ?? null,
    isResting: isResting(lock, world),
    run: runsOf(lock)[0] ?? null,
    isUnseen: isIn(lock, 'prompt') && lock.stage.source === 'exit',
    wasLocked: wanted?.everLocked ?? false,
    isClaimed: wanted?.claim === 'sure',
    recheck: wanted !== null && isInQuestion(wanted),
    isSleepReleased: sleep.kind === 'released',
  };
}

/** What is left of a signal of logind's once the keeper has served it. Any other event stays as it is. */
export function unserved(event: Event, served: StoodIn['served']): Event | null {
  const isUpTo = (signal: SignalId | undefined, serial: number): boolean =>
    signal?.sender === served?.sender && signal !== undefined && signal.serial <= serial;
  if (!served || !('signal' in event) || !isUpTo(event.signal, served.serial)) return event;
  if (event.type === 'sleep') return isUpTo(event.signal, served.wake) ? null : event;
  // An Unlock that a later request has overtaken must not open the screen.
  return event.type === 'wake' || event.type === 'active' ? { ...event, isServed: true } : null;
}

/** Of the events that have waited for the keeper to hand back, those that still mean something. */
export function stillDue(waiting: Event[], { lock, world }: State, served: StoodIn['served']): Event[] {
  const lastWake = waiting.findLastIndex(
    (event) => event.type === 'wake' && unserved(event, served) !== event,
  );
  return waiting.filter((event, at) => {
    // One that was read from logind's property has no serial to tell its age by.
    if (event.type === 'sleep') return at > lastWake;
    if (event.type === 'timer') return !lockTimers(lock, world, true).some(({ name }) => name === event.name);
    return event.type !== 'reported' && (!('run' in event) || event.type === 'greeter-answered');
  });
}
