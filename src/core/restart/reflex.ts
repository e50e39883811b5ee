// What the keeper is told, so that it can lock when the daemon misses a deadline.
import { NO_LOCKER } from '../choice/backend.ts';
import type { Effect, StartLocker, Timer } from '../effects.ts';
import type { Run } from '../events.ts';
import { inhibitorsIn, isPaused } from '../idle/countdowns.ts';
import { isDimmed, screenOffWatches } from '../idle/screen.ts';
import { stepsOf } from '../idle/steps.ts';
import { firstAttempts, HUNG_MS, planFor, REFUSAL_MS } from '../lock/attempts.ts';
import { isInQuestion } from '../lock/checks.ts';
import { mayBeLenient } from '../lock/grace.ts';
import { countsAsLocked, foreignOf, isIn, lockerOf } from '../lock/state.ts';
import { isGreeter } from '../settings.ts';
import { OVERDUE_MS } from '../sleep.ts';
import type { State } from '../state.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, type World } from '../turn.ts';

/** For how long after a deliberate stop the keeper still takes requests. That covers a restart. */
export const RETIRE_MS = 10_000;

const ANSWER_MS = { usual: 700, longest: 2500 };

interface ReflexOrder {
  /** What the keeper starts when a lock is owed. Null where the compositor cannot lock. */
  start: Omit<StartLocker, 'run'> | Omit<Extract<Effect, { type: 'start-shield' }>, 'run'> | null;
  terms: {
    locksOnSleep: boolean;
    locksOnInactive: boolean;
    locksWhileInactive: boolean;
    /** How long the daemon may take to answer a request, or an event of a run. */
    answerMs: number;
    /** How long that start may take to ask for the lock. */
    startMs: number;
    settleMs: number;
    fragileMs: number;
    /** Refusals that last longer than this mean that another program owns the lock. */
    refusalMs: number;
    /** If the announced sleep has not come by then, the owner may unlock again. */
    overdueMs: number;
  };
}

/** Where the lock stands, as the daemon knew it at its last transition. */
export interface KeeperWant {
  /** Null while no lock of ours is wanted. */
  reason: Reason | null;
  /** The last request may be newer than an unlock that the keeper has seen, and no run has answered it. */
  isInQuestion: boolean;
  /** A prompt that no witness sees. It is assumed to own the lock until it exits. */
  unseenRun: Run | null;
  /** A run that may have a grace period or a fade, and so does not satisfy a request or a sleep. */
  lenientRun: Run | null;
  /** `lenientRun` is to be replaced even if no more requests come. */
  endsGrace: boolean;
  /** A greeter's shield. Only a daemon calls the greeter, so without one a key brings the built-in prompt. */
  greeterRun: Run | null;
  /** Any lock that the compositor has is ours to take over. */
  isClaimed: boolean;
  isSleepReleased: boolean;
  isDark: boolean;
  /** The daemon must answer input while the screen is dimmed too, or a hung one would keep it dimmed. */
  isDimmed: boolean;
  /** The idle time after which an unlocked screen must lock; 0 is never. */
  idleMs: number;
  lastRun: Run;
}

function reflexStart(world: World): ReflexOrder['start'] {
  const { backends } = world;
  if (!world.canLock) return null;
  const lockers = backends.flatMap((name) => (isGreeter(name) ? [] : name));
  const locker = lockers.includes('builtin') ? 'builtin' : lockers[0];
  if (locker === undefined) {
    const mayLeave = allowsHandOver(world);
    if (backends.length > 0) return { type: 'start-shield', key: 'greeter', mayLeave, failure: null };
    return { type: 'start-shield', key: mayLeave ? 'retries' : 'nothing', mayLeave, failure: NO_LOCKER };
  }
  return {
    type: 'start-locker',
    locker,
    label: planFor(locker, firstAttempts(world), world).label,
    plain: false,
    // The keeper cannot probe as the daemon does, so it needs a witness on every compositor.
    witness: 'passing',
    reason: 'recovered',
    strict: true,
    failure: null,
  };
}

/** `startCpuMs` is the processor time that the daemon's own start took, which shows a slow machine. */
export function answerMsFor(startCpuMs: number): number {
  return Math.min(Math.max(ANSWER_MS.usual, Math.round(startCpuMs)), ANSWER_MS.longest);
}

export function reflexOrder(world: World, startCpuMs: number): ReflexOrder {
  const { settings, traits } = world;
  const afterReturnMs = traits.locksWhileInactive ? 0 : REFUSAL_MS.afterReturn;
  const start = reflexStart(world);
  const answerMs = answerMsFor(startCpuMs);
  // Our own programs ask at once, so one that has stalled can still be replaced before sleep.
  const isOwn = start?.type !== 'start-locker' || start.locker === 'builtin';
  return {
    start,
    terms: {
      locksOnSleep: settings.lock_on_sleep,
      locksOnInactive: settings.lock_on_inactive,
      locksWhileInactive: traits.locksWhileInactive,
      answerMs,
      startMs: isOwn ? 2 * answerMs : HUNG_MS.usual,
      settleMs: traits.settleMs,
      fragileMs: traits.fragileMs,
      refusalMs: Math.max(traits.refusesWhilePendingMs, REFUSAL_MS.pause, afterReturnMs),
      overdueMs: OVERDUE_MS,
    },
  };
}

/** The shortest idle timeout on either power source, since a new daemon learns the source late. */
function idleLockMs({ lock, idle, world: { settings } }: State): number {
  if (foreignOf(lock)?.counts) return 0;
  const timeouts = stepsOf(settings)
    .filter((step) => step.action === 'lock' && !isPaused(step, idle))
    .filter((step) => inhibitorsIn(step.inhibitors, idle, settings).length === 0)
    .flatMap((step) => [step.timeout, step.timeout_on_battery])
    .filter((seconds) => seconds > 0);
  return timeouts.length > 0 ? Math.round(1000 * Math.min(...timeouts)) : 0;
}

export function keeperWant(state: State): KeeperWant {
  const { lock, sleep, idle, lastRun } = state;
  const wanted = lock.kind === 'wanted' ? lock : null;
  // The daemon may delay a start, and until then the keeper knows of no run that answers the request.
  const hasYetToAsk = isIn(lock, 'deferring', 'waiting', 'starting', 'raising');
  const lenient = wanted && mayBeLenient(lock) && allowsHandOver(state.world) ? lockerOf(wanted.stage) : null;
  const shield = isIn(lock, 'shielded') ? lock.stage : null;
  return {
    reason: wanted?.reason ?? null,
    isInQuestion: wanted !== null && (hasYetToAsk || isInQuestion(wanted)),
    unseenRun: isIn(lock, 'prompt') && lock.stage.source === 'exit' ? lock.stage.locker.run : null,
    lenientRun: lenient?.run ?? null,
    endsGrace: lenient?.strict === false && wanted?.grace !== 'allowed',
    greeterRun:
      shield?.greeter && shield.mayLeave && state.world.backends.includes('builtin')
        ? shield.shield.run
        : null,
    isClaimed: wanted?.claim === 'sure',
    isSleepReleased: sleep.kind === 'released',
    isDark: screenOffWatches(idle).length > 0,
    isDimmed: isDimmed(state),
    idleMs: idleLockMs(state),
    lastRun,
  };
}

/** How late the daemon may be for one of its timers before the keeper acts. Null is no deadline. */
export function slackMs(name: Timer['name'], { lock }: State, answerMs: number): number | null {
  switch (name) {
    case 'cover':
    case 'sleep-cover':
      return countsAsLocked(lock) ? answerMs : answerMs / 2;
    case 'disagreement':
    case 'locker':
    case 'shield':
    case 'settle':
    case 'retry':
    case 'takeover':
    case 'unlock-due':
    case 'unlocking':
    case 'urgent':
    case 'pending-lock':
    case 'sleep-hook':
    case 'deadline':
      return answerMs;
    default:
      return null;
  }
}

/** These timers blame a run or assume that the compositor has acted, so they pause while the compositor stalls. */
export function awaitsCompositor(name: Timer['name']): boolean {
  return name === 'locker' || name === 'shield' || name === 'unlocking' || name === 'settle';
}
