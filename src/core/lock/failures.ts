// What follows, in any stage, when a locker, its witness or the shield fails, or the compositor refuses.

import type { Death, Ending } from '../events.ts';
import { NO_NEW_PROMPT } from '../problems/explained.ts';
import { allowsHandOver, mayRefuseAll, type Turn } from '../turn.ts';
import type { Failure } from './attempts.ts';
import * as budget from './attempts.ts';
import { isInQuestion, needsCheck } from './checks.ts';
import { leaveToOthers } from './foreign.ts';
import { isIn, type Lock, type LockerRun, promptOf, shieldOf, type Wanted, withShield } from './state.ts';
import { isReportedOpen, mayAsk, mayHaveAsked } from './takeover.ts';
import { attempt, coverFirst, finish, killRuns, replace, wait } from './transitions.ts';

type End = { ending: Ending; detail: string };

/** Counts the end of a run that was not the backend's fault. */
export function withMishap<W extends Wanted>(wanted: W, turn: Turn): W {
  return { ...wanted, attempts: budget.recordMishap(wanted.attempts, turn.world) };
}

export function onLockerEnded(wanted: Wanted, locker: LockerRun, { ending, detail }: End, turn: Turn): Lock {
  if (ending === 'unlocked') return finish(wanted, turn);
  if (ending === 'refused') return onLockerRefused(wanted, locker, turn);
  const culprit = ending === 'keeper-lost' || ending === 'witness-lost' ? 'service' : locker.locker;
  turn.fail(culprit, detail, ending === 'killed' ? 'killed' : 'failure');
  if (ending === 'keeper-lost') return backOff(wanted, turn);
  if (ending !== 'witness-lost') return lockerFailed(wanted, locker, failureOf(wanted, ending), turn);
  const ended = mayHaveAsked(wanted.stage) ? budget.afterRun(wanted.attempts, turn.world) : wanted.attempts;
  const lost = { ...wanted, attempts: budget.recordLostWitness(ended, turn) };
  return retry(wanted.everLocked ? withMishap(lost, turn) : lost, turn);
}

function failureOf({ stage }: Wanted, death: Death): Failure {
  const prompt = promptOf(stage);
  if (prompt === null) return 'died-asking';
  if (death === 'killed') return 'killed';
  return death === 'crashed' && prompt.young ? 'died-early' : 'died-at-prompt';
}

export function lockerFailed(wanted: Wanted, { locker }: LockerRun, failure: Failure, turn: Turn): Wanted {
  const failed = { ...wanted, attempts: budget.recordFailure(wanted.attempts, locker, failure, turn) };
  if (!isIn(wanted, 'prompt')) return retry(failed, turn);
  return replace(failed, turn, budget.restartDelayMs(failed.attempts));
}

export function lockerHung(wanted: Wanted, locker: LockerRun, turn: Turn): Wanted {
  turn.fail(locker.locker, `${locker.label} did not ${isIn(wanted, 'prompt') ? 'draw' : 'lock'} in time`);
  const isLast = budget.nextBackend(budget.giveUpOn(wanted.attempts, locker.locker), turn.world) === null;
  // The sleep may have caused the hang, so the last backend gets another try.
  if (isLast && shieldOf(wanted.stage)?.forSleep)
    return replace(withMishap(withShield(wanted, { forSleep: false }), turn), turn);
  return lockerFailed(wanted, locker, 'hung', turn);
}

/** The cover's timer stops when a locker asks. If the desktop still shows after that, the cover comes at once. */
function retry(wanted: Wanted, turn: Turn): Wanted {
  const isExposed = isIn(wanted, 'asking') && !wanted.everLocked && allowsHandOver(turn.world);
  return isExposed ? coverFirst(killRuns(wanted, turn), turn) : replace(wanted, turn);
}

/** For a failure that is no backend's fault, and that may last. */
export function backOff(wanted: Wanted, turn: Turn): Wanted {
  const failed = withMishap(killRuns(wanted, turn), turn);
  return wait(failed, budget.backoffMs(failed.attempts, wanted.everLocked));
}

export function shieldFailed(wanted: Wanted, detail: string, turn: Turn): Wanted {
  turn.fail('shield', detail);
  return backOff(wanted, turn);
}

function onLockerRefused(wanted: Wanted, locker: LockerRun, turn: Turn): Lock {
  if (!isReportedOpen(turn.world) || wanted.claim === 'none') return onRefused(wanted, turn);
  // No lock is reported. Hyprland up to 0.52 refuses a locker that has not drawn in time.
  turn.fail(locker.locker, `The compositor gave up waiting for ${locker.label}`);
  return lockerFailed(wanted, locker, 'never-asked', turn);
}

/** Handles a refusal. Once no other cause is left, it means that another program owns the lock. */
export function onRefused(refused: Wanted, turn: Turn): Lock {
  const { world } = turn;
  // A locker without a witness may have failed because of this same refusal, so failures do not count.
  const forgiven = { ...budget.forgive(refused.attempts), patient: false };
  const wanted = { ...killRuns(refused, turn), attempts: forgiven, claim: refused.claim };
  if (mayRefuseAll(world) && mayAsk('shield', wanted, world)) {
    turn.log('info', 'The compositor refuses to lock while the session is inactive; waiting for its return');
    return wait(wanted, budget.REFUSAL_MS.inactive, true);
  }
  // The refusal may be older than the last request.
  const isStale = isIn(refused, 'prompt') ? isInQuestion(refused) : needsCheck(refused);
  if (isStale) return allowsHandOver(world) ? coverFirst(wanted, turn) : attempt(wanted, turn);
  const attempts = budget.doubtRefusal(wanted.attempts);
  if (attempts) return wait({ ...wanted, attempts }, budget.REFUSAL_MS.pause, true);
  turn.log('info', 'Another locker holds the screen');
  const { takeoverAdvice } = world.traits;
  if (wanted.claim === 'sure' && takeoverAdvice) turn.fail('service', `${NO_NEW_PROMPT}: ${takeoverAdvice}`);
  return leaveToOthers(wanted, turn);
}
