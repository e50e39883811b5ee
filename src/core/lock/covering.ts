// The cover: the shield stands in for a slow locker, and hands the screen over when that one asks.
import { explained } from '../explained.ts';
import { allowsHandOver, gatesTakeover, guardsSleep, mayRefuseAll, type Turn, type World } from '../turn.ts';
import { afterRun, backoffMs, doubtRefusal, nextPlan, recordMishap } from './attempts.ts';
import { backOff, lockerFailed, onRefused } from './failures.ts';
import { leaveToOthers } from './foreign.ts';
import {
  allowTakeover,
  attempt,
  barsShield,
  claimed,
  confirm,
  coverFirst,
  defer,
  killRuns,
  planUnderCover,
  promptUp,
  raiseShield,
  startCover,
  startLocker,
  startUncovered,
} from './moves.ts';
import {
  asLockerRun,
  type Candidate,
  type Cover,
  isIn,
  isUnseen,
  type Lock,
  type LockerRun,
  type Wanted,
  type WantedIn,
  withStage,
} from './state.ts';

/** What a locker gets that the shield would only be in the way of, while the screen is locked anyway. */
const CLEAR_SCREEN_MS = 2000;
/** The least time between two looks at the compositor's report. */
const REPORT_MS = 250;

export function coverDelayMs({ attempts, everLocked }: Wanted, world: World): number {
  const delayMs = world.settings.cover_delay_ms;
  if (!allowsHandOver(world)) return Math.max(delayMs, REPORT_MS);
  if (everLocked && nextPlan(attempts, world)?.needsClearScreen) return Math.max(delayMs, CLEAR_SCREEN_MS);
  // With no delay, a locker runs uncovered only after the cover has failed.
  return delayMs || backoffMs(attempts, everLocked);
}

export function withCover(wanted: WantedIn<'covering'>, change: Partial<Cover>): WantedIn<'covering'> {
  return withStage(wanted, { cover: { ...wanted.stage.cover, ...change } });
}

/** It has let sleep go, and a hand-over could be cut off half way. */
export function awaitsWake({ stage }: WantedIn<'covering'>, world: World): boolean {
  return stage.cover.forSleep && guardsSleep(world);
}

/**
 * The locker has not asked, so either nobody holds the screen or somebody does that our witness cannot see.
 * The compositor's report tells which, or else the cover does.
 */
export function probe(wanted: WantedIn<'starting'>, saysReady: boolean, turn: Turn): Lock {
  const { locker } = wanted.stage;
  const verdict = goByReport(wanted, saysReady, turn);
  if (verdict) return verdict;
  if (mayCover(wanted, turn.world)) return cover(wanted, false, turn);
  return locker.exit?.alone ? neverAsked(wanted, locker, turn) : wanted;
}

/** A run that has left, and word of a lock, need not wait for the cover's time. The owner may be quicker than that. */
export function probeEarly(lock: Lock, turn: Turn): Lock {
  if (!isIn(lock, 'starting') || !lock.stage.locker.exit?.alone || lock.checkDue) return lock;
  return (
    goByReport(lock, false, turn) ??
    (lock.foreign?.hinted && !lock.everLocked ? probe(lock, false, turn) : lock)
  );
}

function mayCover(wanted: WantedIn<'starting'>, world: World): boolean {
  // With nothing to hold its request back, the cover could take over from the locker just as that locks.
  const mayOust = gatesTakeover(world) && !wanted.stage.locker.witnessed;
  return allowsHandOver(world) && !barsShield(wanted, world) && !mayOust;
}

/** Null unless the compositor reports a lock that a starting run may have taken unseen. */
export function goByReport(wanted: Wanted, saysReady: boolean, turn: Turn): Lock | null {
  if (!isIn(wanted, 'starting') || !turn.world.reportedLocked) return null;
  const { locker } = wanted.stage;
  // The report outlasts a dead locker. Where the cover cannot follow that one, the run's own word is all there is.
  const isBelieved = wanted.claim === 'none' || (saysReady && !mayCover(wanted, turn.world));
  const isCredible = locker.witnessed ? isBelieved : isUnseen(locker);
  return isCredible ? bypassed(wanted, locker, turn) : null;
}

function cover(wanted: WantedIn<'starting'>, forSleep: boolean, turn: Turn): Wanted {
  const { locker } = wanted.stage;
  if (locker.witnessed) turn.emit({ type: 'tell-witness', run: locker.run, order: 'hold' });
  const stage = {
    cover: startCover(wanted, turn, forSleep),
    locker: { ...locker, request: 'none' },
  } as const;
  return { ...wanted, checkDue: false, stage: { kind: 'covering', ...stage } };
}

/** Sleep can wait for no locker any longer. */
export function coverForSleep(wanted: Wanted, turn: Turn): Lock {
  const verdict = goByReport(wanted, false, turn);
  if (verdict) return verdict;
  if (!allowsHandOver(turn.world)) return raiseShield(killRuns(wanted, turn), turn);
  if (isIn(wanted, 'covering')) return withCover(wanted, { forSleep: true });
  if (isIn(wanted, 'starting') && mayCover(wanted, turn.world)) return cover(wanted, true, turn);
  return coverFirst(
    { ...killRuns(wanted, turn), attempts: recordMishap(wanted.attempts, turn.world) },
    turn,
    true,
  );
}

/** Somebody holds the screen. A run that still lives is taken to have asked them, and its exit code decides. */
function bypassed(wanted: Wanted, locker: Candidate, turn: Turn): Lock {
  if (locker.exit === null) return promptUp(wanted, locker, 'exit', turn);
  turn.log('info', `Another locker locked the screen before ${locker.label}`);
  return leaveToOthers(wanted, turn);
}

export function neverAsked(wanted: Wanted, locker: Candidate, turn: Turn): Wanted {
  if (locker.exit)
    turn.fail(locker.locker, explained(`${locker.exit.how} before it had locked`, locker.exit.output));
  const isUnknown = !locker.witnessed && ['crashed', 'killed'].includes(locker.exit?.status ?? '');
  return lockerFailed(wanted, locker, isUnknown ? 'died-asking' : 'never-asked', turn);
}

export function release(wanted: Wanted, locker: LockerRun, turn: Turn): Wanted {
  // Somebody else was quicker, and must not be thrown out.
  if (turn.world.reportedLocked && wanted.claim === 'none') {
    turn.kill(locker.run);
    return defer(wanted);
  }
  allowTakeover(wanted, turn);
  turn.emit({ type: 'tell-witness', run: locker.run, order: 'release' });
  return { ...wanted, checkDue: false, stage: { kind: 'asking', locker: asLockerRun(locker) } };
}

export function onCoverLocked(wanted: WantedIn<'covering'>, turn: Turn): Wanted {
  const { locker } = wanted.stage;
  if (locker)
    turn.record(
      { event: 'covered', reason: wanted.reason },
      `${locker.label} has not locked yet; the screen is covered meanwhile`,
    );
  // Where no witness holds the locker back, this news may be older than its whole lock.
  const checkDue = wanted.checkDue && locker?.witnessed === false;
  return { ...confirm(withCover(wanted, { state: 'up' }), turn), checkDue };
}

export function onCoverRefused(wanted: WantedIn<'covering'>, turn: Turn): Lock {
  const { locker } = wanted.stage;
  if (locker === null || (locker.request === 'none' && mayRefuseAll(turn.world)))
    return onRefused(wanted, turn);
  if (locker.request !== 'none') return withoutCover(wanted, locker, turn);
  const attempts = doubtRefusal(wanted.attempts);
  if (attempts) return withoutCover({ ...wanted, attempts }, locker, turn);
  // A foreign lock is not checked later, so the refusal must be newer than the last request.
  if (wanted.checkDue && locker.exit) {
    if (turn.world.reportedLocked) return defer(wanted);
    return cover({ ...wanted, stage: { kind: 'starting', locker } }, false, turn);
  }
  return bypassed(wanted, locker, turn);
}

export function onCoverFailed(wanted: WantedIn<'covering'>, turn: Turn): Wanted {
  const { cover, locker } = wanted.stage;
  if (locker === null && cover.state === 'raising') return attemptUncovered(wanted, turn);
  if (locker === null) return backOff(wanted, turn);
  turn.kill(cover.run);
  // It may have locked after the locker's unlock, which would then leave no prompt.
  const failed = { ...claimed(wanted), checkDue: true, attempts: recordMishap(wanted.attempts, turn.world) };
  return withoutCover(failed, locker, turn);
}

/** A shield that cannot start must not keep the lockers from it. */
function attemptUncovered(wanted: Wanted, turn: Turn): Wanted {
  const plan = nextPlan(wanted.attempts, turn.world);
  if (plan === null) return backOff(wanted, turn);
  const failed = { ...killRuns(wanted, turn), attempts: recordMishap(wanted.attempts, turn.world) };
  // It is still the first locker of the lock.
  return {
    ...startUncovered({ ...failed, attempts: wanted.attempts }, plan, turn),
    attempts: failed.attempts,
  };
}

function withoutCover(wanted: Wanted, from: Candidate & { request: string }, turn: Turn): Wanted {
  const { request, exit, ...locker } = from;
  if (request === 'held') return release(wanted, locker, turn);
  if (request === 'passed') return { ...wanted, stage: { kind: 'asking', locker } };
  return { ...wanted, stage: { kind: 'starting', locker: { ...locker, exit } } };
}

/** Starts a locker behind the cover, or hands over to it, as soon as that is safe. */
export function advanceCover(wanted: WantedIn<'covering'>, turn: Turn): Wanted {
  const { cover, locker } = wanted.stage;
  if (cover.state === 'raising' || cover.state === 'leaving' || awaitsWake(wanted, turn.world)) return wanted;
  // Nothing of it is left, and whoever it may have asked to lock would be refused now.
  if (locker?.request === 'none' && locker.exit?.alone) return neverAsked(wanted, locker, turn);
  const plan = locker === null && planUnderCover(wanted, turn.world);
  if (plan) {
    const started = { ...startLocker(wanted, plan, 'holding', turn), request: 'none' } as const;
    return withStage(withCover(wanted, { forSleep: false }), { locker: started });
  }
  if (cover.state !== 'settled' || !isInTheWay(wanted)) return wanted;
  if (!gatesTakeover(turn.world)) return handOver(wanted, turn);
  turn.emit({ type: 'allow-takeover' });
  return withCover(wanted, { state: 'leaving' });
}

function isInTheWay({ stage: { locker } }: WantedIn<'covering'>): boolean {
  return locker === null || locker.request === 'held' || !locker.witnessed;
}

/** Killed, never unlocked, so that the session stays locked in between. */
function handOver(wanted: WantedIn<'covering'>, turn: Turn): Wanted {
  const { cover, locker } = wanted.stage;
  turn.kill(cover.run);
  const left = { ...claimed(wanted), attempts: afterRun(wanted.attempts, turn.world) };
  return locker === null ? attempt(left, turn) : withoutCover(left, locker, turn);
}

/** A cover that nothing could follow stays, and then obeys Unlock as the shield does. */
export function onTakeoverAnswered(lock: Lock, turn: Turn): Lock {
  if (isIn(lock, 'shielded', 'greeter') && allowsHandOver(turn.world))
    return withStage(lock, { mayLeave: true });
  if (!isIn(lock, 'covering') || lock.stage.cover.state !== 'leaving') return lock;
  const { cover, locker } = lock.stage;
  if (allowsHandOver(turn.world)) {
    const isDue = isInTheWay(lock) && !awaitsWake(lock, turn.world);
    return isDue ? handOver(lock, turn) : withCover(lock, { state: 'settled' });
  }
  if (locker) turn.kill(locker.run);
  turn.fail('shield', 'The shield stays up, because the compositor might refuse a new locker');
  return {
    ...lock,
    checkDue: false,
    stage: { kind: 'shielded', run: cover.run, mayLeave: false, settled: true },
  };
}
