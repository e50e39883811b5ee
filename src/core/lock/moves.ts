// The moves that the lock machine's answers are made of.
import { NO_LOCKER } from '../backend-choice.ts';
import type { StartLocker } from '../effects.ts';
import type { Run } from '../events.ts';
import { type Greeter, isGreeter } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, guardsSleep, type Turn, type World } from '../turn.ts';
import { forgive, giveUpOn, nextBackend, nextPlan, type Plan, planFor } from './attempts.ts';
import {
  asLockerRun,
  type Candidate,
  type Cover,
  coverOf,
  type Lock,
  type LockerRun,
  newWanted,
  type Prompt,
  runsOf,
  UNLOCKED,
  type Wanted,
} from './state.ts';
import { isInQuestion } from './verdicts.ts';

export function begin(reason: Reason, turn: Turn): Wanted {
  const wanted = attempt(newWanted(reason, turn.world), turn);
  turn.log('info', `Locking (${reason})`);
  return wanted;
}

/** Starts the next backend, or the shield if there is none. Nothing may be running. */
export function attempt(wanted: Wanted, turn: Turn): Wanted {
  const { world } = turn;
  const backend = nextBackend(wanted.attempts, world);
  if (backend === null) return raiseShield(wanted, turn);
  if (isGreeter(backend)) return attemptGreeter(wanted, backend, turn);
  if (world.settings.cover_delay_ms === 0 && planUnderCover(wanted, world)) return coverFirst(wanted, turn);
  const locker = startLocker(wanted, planFor(backend, wanted.attempts, world), 'passing', turn);
  return { ...wanted, checkDue: false, stage: { kind: 'starting', locker } };
}

/** The next locker, if it can start while the shield is up and take over from it. */
export function planUnderCover({ attempts }: Wanted, world: World): Plan | null {
  const plan = nextPlan(attempts, world);
  return plan && !plan.needsClearScreen && allowsHandOver(world) ? plan : null;
}

export function startLocker(wanted: Wanted, plan: Plan, mode: StartLocker['witness'], turn: Turn): Candidate {
  const { locker, label, plain, witnessed } = plan;
  const run = turn.newRun();
  const reason = wanted.attempts.isReplacement ? 'recovered' : wanted.reason;
  const witness = witnessed ? mode : 'none';
  const beforeSleep = turn.world.sleeping;
  const failure = wanted.attempts.cause;
  turn.emit({ type: 'start-locker', run, locker, label, plain, witness, reason, beforeSleep, failure });
  return { run, locker, label, witnessed, exit: null };
}

/** No locker may be able to follow the shield, so one takes the place of a greeter that is bound to fail. */
function attemptGreeter(wanted: Wanted, greeter: Greeter, turn: Turn): Wanted {
  const obstacle = turn.world.obstacles[greeter];
  const without = withoutGreeter(wanted, greeter);
  if (!obstacle || nextBackend(without.attempts, turn.world) === null) return raiseShield(wanted, turn);
  turn.fail(obstacle);
  return attempt(without, turn);
}

/** An Unlock that was obeyed for the greeter's sake does not carry over to a locker. */
export function withoutGreeter(wanted: Wanted, greeter: Greeter): Wanted {
  return { ...wanted, attempts: giveUpOn(wanted.attempts, greeter), unlockDue: false };
}

export function raiseShield(wanted: Wanted, turn: Turn): Wanted {
  const { world } = turn;
  const { attempts } = wanted;
  // A compositor that grants this on top of a lock has just shown that it allows a takeover.
  const mayLeave = allowsHandOver(world) || world.reportedLocked;
  const backend = nextBackend(attempts, world);
  const key = backend && isGreeter(backend) ? 'greeter' : mayLeave ? 'retries' : 'nothing';
  if (world.backends.length === 0 && attempts.pinned === null) turn.lastFailure = NO_LOCKER;
  const hasFailed = attempts.failuresInARow > 0 || world.backends.length === 0;
  const run = turn.newRun();
  turn.emit({
    type: 'start-shield',
    run,
    key,
    failure: hasFailed ? (attempts.cause ?? turn.lastFailure) : null,
  });
  return { ...wanted, checkDue: false, stage: { kind: 'raising', run, mayLeave } };
}

export function startCover(turn: Turn, forSleep: boolean = false): Cover {
  const run = turn.newRun();
  turn.emit({ type: 'start-cover', run });
  return { run, state: 'raising', forSleep };
}

/** Covers the screen, and leaves the next attempt until that is done. Nothing may be running. */
export function coverFirst(wanted: Wanted, turn: Turn, forSleep: boolean = false): Wanted {
  const cover = startCover(turn, forSleep);
  return { ...wanted, checkDue: false, stage: { kind: 'covering', cover, locker: null } };
}

export function wait(wanted: Wanted, ms: number, refused: boolean = false): Wanted {
  return { ...wanted, stage: { kind: 'waiting', ms, refused } };
}

/** Ends whatever runs, without unlocking. */
export function killRuns(wanted: Wanted, turn: Turn): Wanted {
  for (const run of runsOf(wanted)) turn.emit({ type: 'kill', run });
  return wait(wanted, 0);
}

/** Ends the locker and goes on to the next attempt, behind the shield if that is there. */
export function replace(wanted: Wanted, turn: Turn, pauseMs: number = 0): Wanted {
  const cover = coverOf(wanted.stage);
  for (const run of runsOf(wanted)) if (run !== cover?.run) turn.emit({ type: 'kill', run });
  if (cover === null) return pauseMs > 0 ? wait(wanted, pauseMs) : attempt(wanted, turn);
  // A refusal that the cover has yet to tell of may be the doing of that locker.
  return { ...wanted, checkDue: cover.state === 'raising', stage: { kind: 'covering', cover, locker: null } };
}

export function startOver(wanted: Wanted, turn: Turn): Wanted {
  return replace({ ...wanted, attempts: { ...forgive(wanted.attempts), isReplacement: true } }, turn);
}

export function confirm<W extends Wanted>(wanted: W, turn: Turn): W {
  if (!wanted.everLocked) turn.hook('on_lock', wanted.reason);
  return { ...wanted, everLocked: true };
}

export function promptUp(
  wanted: Wanted,
  from: LockerRun,
  source: Prompt['source'],
  turn: Turn,
): Wanted<Prompt> {
  const isSeen = source === 'witness';
  turn.log('info', `Locked by ${from.locker}${isSeen ? '' : ', as far as can be told without a witness'}`);
  const stage: Prompt = {
    kind: 'prompt',
    locker: asLockerRun(from),
    source,
    picture: isSeen ? 'blank' : 'drawn',
    check: null,
    young: true,
  };
  return { ...confirm(wanted, turn), stage };
}

export function shieldUp(wanted: Wanted, run: Run, mayLeave: boolean, turn: Turn): Wanted {
  const locked = { ...confirm(wanted, turn), checkDue: false };
  const shield = { run, mayLeave, settled: false };
  const greeter = nextBackend(wanted.attempts, turn.world);
  if (greeter !== null && isGreeter(greeter)) {
    turn.log('info', `Locked; ${greeter} will ask for the password`);
    // Pinned, so that editing `backend` cannot take away the way back in.
    const attempts = { ...wanted.attempts, pinned: greeter };
    return { ...locked, attempts, stage: { kind: 'greeter', ...shield, greeter, call: 'due' } };
  }
  if (greeter === null || !mayLeave) {
    turn.log('error', 'No locker is running. The shield covers the screen and says how to recover');
  }
  return { ...locked, stage: { kind: 'shielded', ...shield } };
}

/** The run that unlocked is left to finish what it does afterwards. */
export function finish(wanted: Wanted, turn: Turn): Lock {
  const cover = coverOf(wanted.stage);
  if (cover) turn.emit({ type: 'kill', run: cover.run });
  turn.log('info', 'Unlocked');
  turn.hook('on_unlock', wanted.reason);
  if (guardsSleep(turn.world)) return begin('sleep', turn);
  return isInQuestion(wanted) ? begin('request', turn) : UNLOCKED;
}
