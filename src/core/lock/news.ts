// How the lock machine answers the news of its runs.
import type { Ending, Exit, RunEvent } from '../events.ts';
import { explained } from '../explained.ts';
import { allowsHandOver, type Turn } from '../turn.ts';
import { afterRun, recordLostWitness, recordMishap } from './attempts.ts';
import { onProbeRefused, superseded } from './checks.ts';
import {
  neverAsked,
  onCoverFailed,
  onCoverLocked,
  onCoverRefused,
  probe,
  probeEarly,
  release,
} from './covering.ts';
import { backOff, failureAtPrompt, lockerFailed, onRefused, retry, shieldFailed } from './failures.ts';
import { leaveToOthers } from './foreign.ts';
import { finish, promptUp, replace, shieldUp } from './moves.ts';
import { onPoked } from './requests.ts';
import {
  asLockerRun,
  coverOf,
  isIn,
  type Lock,
  type LockerRun,
  lockerOf,
  mayHaveAsked,
  promptOf,
  runsOf,
  type Wanted,
  withStage,
} from './state.ts';
import { isInQuestion } from './verdicts.ts';

export function onRunEvent(lock: Lock, event: RunEvent, turn: Turn): Lock {
  if (lock.kind !== 'wanted' || !runsOf(lock).includes(event.run)) return lock;
  const locker = lockerOf(lock.stage);
  return locker?.run === event.run ? fromLocker(lock, locker, event, turn) : fromShield(lock, event, turn);
}

function fromLocker(wanted: Wanted, locker: LockerRun, event: RunEvent, turn: Turn): Lock {
  if (event.type === 'ended') return onLockerEnded(wanted, locker, event.ending, event.detail, turn);
  if (event.type === 'exited') return onExited(wanted, locker, event.exit, turn);
  if (isIn(wanted, 'unlocking')) return wanted;
  switch (event.type) {
    case 'held':
    case 'asked':
      return onRequest(wanted, locker, event.type === 'held', turn);
    case 'locked':
      return promptUp(dropCover(wanted, turn), locker, locker.witnessed ? 'witness' : 'exit', turn);
    case 'drawn':
      if (!isIn(wanted, 'prompt') || wanted.stage.picture === 'shown') return wanted;
      return withStage(wanted, { picture: event.everywhere ? 'drawn' : 'partial' });
    case 'checked':
      return isIn(wanted, 'prompt') && wanted.stage.check === 'witness'
        ? withStage(wanted, { check: null })
        : wanted;
    case 'ready':
      return isIn(wanted, 'starting') ? probe(wanted, true, turn) : wanted;
    case 'poked':
      return wanted;
  }
}

/** It is about to be refused, unless the locker unlocks first and it locks after all. So that is checked. */
function dropCover(wanted: Wanted, turn: Turn): Wanted {
  const cover = coverOf(wanted.stage);
  if (cover === null) return wanted;
  turn.kill(cover.run);
  return { ...wanted, checkDue: true };
}

function onRequest(wanted: Wanted, locker: LockerRun, isHeld: boolean, turn: Turn): Wanted {
  if (isIn(wanted, 'covering') && wanted.stage.locker) {
    return withStage(wanted, { locker: { ...wanted.stage.locker, request: isHeld ? 'held' : 'passed' } });
  }
  const uncovered = dropCover(wanted, turn);
  if (isHeld) return release(uncovered, locker, turn);
  return { ...uncovered, stage: { kind: 'asking', locker: asLockerRun(locker) } };
}

function onExited(wanted: Wanted, locker: LockerRun, exit: Exit, turn: Turn): Lock {
  const { stage } = wanted;
  if (promptOf(stage)?.source === 'exit') {
    // It may only have asked a shell to lock.
    if (exit.status === 'success' && turn.world.reportedLocked && !isInQuestion(wanted))
      return leaveToOthers(wanted, turn);
    const ending = exit.status === 'success' ? 'unlocked' : exit.status;
    return onLockerEnded(wanted, locker, ending, explained(exit.how, exit.output), turn);
  }
  const exited = { ...locker, exit };
  const hasFailed = exit.alone && exit.status !== 'success';
  if (stage.kind === 'starting') {
    const left = { ...wanted, stage: { ...stage, locker: exited } };
    return hasFailed ? neverAsked(left, exited, turn) : probeEarly(left, turn);
  }
  if (stage.kind !== 'covering' || stage.locker?.request !== 'none') return wanted;
  if (hasFailed) return neverAsked(wanted, exited, turn);
  return { ...wanted, stage: { ...stage, locker: { ...stage.locker, exit } } };
}

function onLockerEnded(wanted: Wanted, locker: LockerRun, ending: Ending, detail: string, turn: Turn): Lock {
  if (ending === 'unlocked') return finish(wanted, turn);
  if (ending === 'refused') return onLockerRefused(wanted, locker, turn);
  const culprit = ending === 'keeper-lost' || ending === 'witness-lost' ? 'service' : locker.locker;
  turn.fail(culprit, detail, ending === 'killed' ? 'killed' : 'failure');
  if (ending === 'keeper-lost') {
    // No other prompt may be able to follow this one.
    const isSpared = isIn(wanted, 'prompt') && turn.world.reportedLocked && !allowsHandOver(turn.world);
    return isSpared
      ? withStage(wanted, { source: 'report', picture: 'drawn', check: null })
      : backOff(wanted, turn);
  }
  if (ending === 'witness-lost') {
    const ended = mayHaveAsked(wanted.stage) ? afterRun(wanted.attempts, turn.world) : wanted.attempts;
    const attempts = wanted.everLocked ? recordMishap(ended, turn.world) : ended;
    return retry({ ...wanted, attempts: recordLostWitness(attempts, turn) }, turn);
  }
  const prompt = promptOf(wanted.stage);
  const failure = prompt ? failureAtPrompt(prompt, ending) : 'died-asking';
  return lockerFailed(wanted, locker, failure, turn);
}

function onLockerRefused(wanted: Wanted, locker: LockerRun, turn: Turn): Lock {
  // Our own cover may have been quicker.
  if (isIn(wanted, 'covering')) return replace(wanted, turn);
  const { traits, reportedLocked } = turn.world;
  // Hyprland up to 0.52 refuses a locker that has not drawn in time.
  if (!traits.reportsLock || reportedLocked || wanted.claim === 'none') return onRefused(wanted, turn);
  turn.fail(locker.locker, `The compositor gave up waiting for ${locker.label}`);
  return lockerFailed(wanted, locker, 'never-asked', turn);
}

function fromShield(wanted: Wanted, event: RunEvent, turn: Turn): Lock {
  if (event.type === 'poked') return onPoked(wanted, turn);
  if (event.type === 'ended') return onShieldEnded(wanted, event.ending, event.detail, turn);
  if (event.type !== 'locked') return wanted;
  const locked = isIn(wanted, 'prompt') ? superseded(wanted, turn) : wanted;
  if (isIn(locked, 'covering')) return onCoverLocked(locked, turn);
  return isIn(locked, 'raising') ? shieldUp(locked, event.run, locked.stage.mayLeave, turn) : locked;
}

export function onShieldEnded(wanted: Wanted, ending: Ending, detail: string, turn: Turn): Lock {
  if (ending === 'unlocked' && isIn(wanted, 'unlocking')) return finish(wanted, turn);
  if (ending === 'refused') {
    if (isIn(wanted, 'covering')) return onCoverRefused(wanted, turn);
    return isIn(wanted, 'prompt') ? onProbeRefused(wanted, turn) : onRefused(wanted, turn);
  }
  turn.fail('shield', detail);
  // Nothing could follow it, and it still obeys Unlock.
  if (ending === 'keeper-lost' && isIn(wanted, 'shielded', 'greeter') && !wanted.stage.mayLeave) {
    turn.emit({ type: 'look-for', run: wanted.stage.run });
    return wanted;
  }
  return isIn(wanted, 'covering') ? onCoverFailed(wanted, turn) : shieldFailed(wanted, turn);
}
