// What follows when a locker, its witness or the shield fails, or the compositor refuses.
import type { Death } from '../events.ts';
import { allowsHandOver, mayRefuseAll, type Turn } from '../turn.ts';
import {
  backoffMs,
  doubtRefusal,
  type Failure,
  forgive,
  giveUpOn,
  nextBackend,
  REFUSAL_MS,
  recordFailure,
  recordMishap,
  restartDelayMs,
} from './attempts.ts';
import { leaveToOthers } from './foreign.ts';
import { attempt, barsShield, coverFirst, killRuns, replace, wait } from './moves.ts';
import { isIn, type Lock, type LockerRun, type Prompt, type Wanted } from './state.ts';
import { isInQuestion } from './verdicts.ts';

export function failureAtPrompt({ young }: Prompt, death: Death): Failure {
  if (death === 'killed') return 'killed';
  return death === 'crashed' && young ? 'died-early' : 'died-at-prompt';
}

export function lockerFailed(wanted: Wanted, { locker }: LockerRun, failure: Failure, turn: Turn): Wanted {
  const failed = { ...wanted, attempts: recordFailure(wanted.attempts, locker, failure, turn) };
  return isIn(wanted, 'prompt')
    ? replace(failed, turn, restartDelayMs(failed.attempts))
    : retry(failed, turn);
}

/** The time for which the desktop may show has not been counted since the last locker asked. */
export function retry(wanted: Wanted, turn: Turn): Wanted {
  const isExposed = isIn(wanted, 'asking') && !wanted.everLocked && allowsHandOver(turn.world);
  return isExposed ? coverFirst(killRuns(wanted, turn), turn) : replace(wanted, turn);
}

export function lockerHung(wanted: Wanted, locker: LockerRun, turn: Turn): Wanted {
  turn.fail(locker.locker, `${locker.label} did not ${isIn(wanted, 'prompt') ? 'draw' : 'lock'} in time`);
  const isLast = nextBackend(giveUpOn(wanted.attempts, locker.locker), turn.world) === null;
  if (!isIn(wanted, 'covering') || !wanted.stage.cover.forSleep || !isLast) {
    return lockerFailed(wanted, locker, 'hung', turn);
  }
  // Sleep may have upset it, and nothing else is left to try.
  const stage = { ...wanted.stage, cover: { ...wanted.stage.cover, forSleep: false } };
  return replace({ ...wanted, stage, attempts: recordMishap(wanted.attempts, turn.world) }, turn);
}

/** For a failure that is no backend's fault, and that may last. */
export function backOff(wanted: Wanted, turn: Turn): Wanted {
  const attempts = recordMishap(wanted.attempts, turn.world);
  return wait({ ...killRuns(wanted, turn), attempts }, backoffMs(attempts, wanted.everLocked));
}

export function shieldFailed(wanted: Wanted, turn: Turn): Wanted {
  if (isIn(wanted, 'shielded', 'greeter') && wanted.stage.settled) {
    return attempt({ ...killRuns(wanted, turn), attempts: recordMishap(wanted.attempts, turn.world) }, turn);
  }
  // With no shield either, the lockers that were given up are the only hope.
  const isLastHope = isIn(wanted, 'raising') && nextBackend(wanted.attempts, turn.world) === null;
  return backOff(isLastHope ? { ...wanted, attempts: { ...wanted.attempts, givenUp: [] } } : wanted, turn);
}

export function onRefused(refused: Wanted, turn: Turn): Lock {
  const { world } = turn;
  // A locker without a witness may have failed for this same refusal, so failures do not count.
  const forgiven = { ...forgive(refused.attempts), patient: false };
  const wanted = { ...killRuns(refused, turn), attempts: forgiven, claim: refused.claim };
  if (mayRefuseAll(world) && !barsShield(wanted, world)) {
    turn.log('info', 'The compositor refuses to lock while the session is inactive; waiting for its return');
    return wait(wanted, REFUSAL_MS.inactive, true);
  }
  // The refusal may be older than the last request.
  const isStale = isIn(refused, 'prompt') ? isInQuestion(refused) : refused.checkDue;
  if (isStale) return allowsHandOver(world) ? coverFirst(wanted, turn) : attempt(wanted, turn);
  const attempts = doubtRefusal(wanted.attempts);
  if (attempts) return wait({ ...wanted, attempts }, REFUSAL_MS.pause, true);
  turn.log('info', 'Another locker holds the screen');
  if (wanted.claim === 'sure' && world.traits.takeoverAdvice)
    turn.fail('service', world.traits.takeoverAdvice);
  return leaveToOthers(wanted, turn);
}
