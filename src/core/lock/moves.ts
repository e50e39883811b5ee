// The moves that the lock machine's answers are made of.
import { NO_LOCKER } from '../backend-choice.ts';
import type { StartLocker } from '../effects.ts';
import type { Run } from '../events.ts';
import { type Greeter, isGreeter } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, gatesTakeover, guardsSleep, type Turn, type World } from '../turn.ts';
import { afterRun, forgive, giveUpOn, nextBackend, nextPlan, type Plan, planFor } from './attempts.ts';
import {
  asLockerRun,
  type Candidate,
  type Cover,
  countsAsLocked,
  coverOf,
  type Foreign,
  isIn,
  type Lock,
  type LockerRun,
  mayHaveAsked,
  newWanted,
  type Prompt,
  runsOf,
  UNLOCKED,
  type Wanted,
} from './state.ts';
import { isInQuestion } from './verdicts.ts';

export function begin(reason: Reason, turn: Turn, foreign: Foreign | null = null): Wanted {
  // Nothing would tell of the death of a holder that is not known, so the request has to repair that.
  const claim = foreign?.holder === 'unknown' && turn.world.reportedLocked ? 'unsure' : 'none';
  const wanted = attempt({ ...newWanted(reason, turn.world, foreign), claim }, turn);
  if (!isIn(wanted, 'deferring')) turn.record({ event: 'locking', reason }, `Locking (${reason})`);
  return wanted;
}

/** The compositor reports a lock that a living locker of somebody else's may hold. */
export function barsShield({ claim }: Wanted, world: World): boolean {
  return world.reportedLocked && claim !== 'sure';
}

export function defer(wanted: Wanted): Wanted {
  return { ...wanted, checkDue: false, stage: { kind: 'deferring' } };
}

/** Before a request goes to the compositor. */
export function allowTakeover({ claim }: Wanted, turn: Turn): void {
  if (claim !== 'none' && gatesTakeover(turn.world)) turn.emit({ type: 'allow-takeover' });
}

/** Starts the next backend, or the shield if there is none. Nothing may be running. */
export function attempt(wanted: Wanted, turn: Turn): Wanted {
  const { world } = turn;
  if (!world.canLock) return wait(wanted, 0);
  if (world.reportedLocked && wanted.claim === 'none') return defer(wanted);
  const backend = nextBackend(wanted.attempts, world);
  if (backend === null) return raiseShield(wanted, turn);
  if (isGreeter(backend)) return attemptGreeter(wanted, backend, turn);
  const coversFirst = world.settings.cover_delay_ms === 0 && !barsShield(wanted, world);
  if (coversFirst && planUnderCover(wanted, world)) return coverFirst(wanted, turn);
  return startUncovered(wanted, planFor(backend, wanted.attempts, world), turn);
}

export function startUncovered(wanted: Wanted, plan: Plan, turn: Turn): Wanted {
  // A script may have another program lock, whose request no witness holds.
  if (!plan.witnessed || plan.label !== plan.locker || plan.locker === 'custom') allowTakeover(wanted, turn);
  // There, what to allow is decided at the last moment.
  const locker = startLocker(wanted, plan, gatesTakeover(turn.world) ? 'holding' : 'passing', turn);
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
  // A greeter, or an earlier daemon, leaves no cause of its own.
  const failure = wanted.attempts.cause ?? (wanted.attempts.givenUp.length > 0 ? turn.lastFailure : null);
  turn.emit({ type: 'start-locker', run, locker, label, plain, witness, reason, beforeSleep, failure });
  return { run, locker, label, witnessed, exit: null };
}

/** No locker may be able to follow the shield, so one takes the place of a greeter that is bound to fail. */
function attemptGreeter(wanted: Wanted, greeter: Greeter, turn: Turn): Wanted {
  const barred = barsShield(wanted, turn.world) && `${greeter} cannot take over from another locker`;
  const obstacle = barred || turn.world.obstacles[greeter];
  const without = withoutGreeter(wanted, greeter);
  if (!obstacle || nextBackend(without.attempts, turn.world) === null) return raiseShield(wanted, turn);
  turn.fail(greeter, obstacle);
  return attempt(without, turn);
}

/** An Unlock that was obeyed for the greeter's sake does not carry over to a locker. */
export function withoutGreeter(wanted: Wanted, greeter: Greeter): Wanted {
  return { ...wanted, attempts: giveUpOn(wanted.attempts, greeter), unlockDue: false };
}

export function raiseShield(wanted: Wanted, turn: Turn): Wanted {
  const { world } = turn;
  const { attempts } = wanted;
  if (barsShield(wanted, world)) return defer(wanted);
  // A compositor that grants this on top of a lock has just shown that it allows a takeover.
  const mayLeave = allowsHandOver(world) || world.reportedLocked;
  const backend = nextBackend(attempts, world);
  const key = backend && isGreeter(backend) ? 'greeter' : mayLeave ? 'retries' : 'nothing';
  if (world.backends.length === 0 && attempts.pinned === null) turn.lastFailure = NO_LOCKER;
  const hasFailed = attempts.failuresInARow > 0 || world.backends.length === 0;
  allowTakeover(wanted, turn);
  const run = turn.newRun();
  turn.emit({
    type: 'start-shield',
    run,
    key,
    mayLeave,
    failure: hasFailed ? (attempts.cause ?? turn.lastFailure) : null,
  });
  return { ...wanted, checkDue: false, stage: { kind: 'raising', run, mayLeave } };
}

export function startCover(wanted: Wanted, turn: Turn, forSleep: boolean = false): Cover {
  allowTakeover(wanted, turn);
  const run = turn.newRun();
  turn.emit({ type: 'start-cover', run });
  return { run, state: 'raising', forSleep };
}

/** Covers the screen, and leaves the next attempt until that is done. Nothing may be running. */
export function coverFirst(wanted: Wanted, turn: Turn, forSleep: boolean = false): Wanted {
  if (!turn.world.canLock) return wait(wanted, 0);
  if (barsShield(wanted, turn.world)) return defer(wanted);
  const cover = startCover(wanted, turn, forSleep);
  return { ...wanted, checkDue: false, stage: { kind: 'covering', cover, locker: null } };
}

export function wait(wanted: Wanted, ms: number, refused: boolean = false): Wanted {
  return { ...wanted, stage: { kind: 'waiting', ms, refused } };
}

/** For when the stage's runs end, and may leave a lock behind. */
export function claimed<W extends Wanted>(wanted: W): W {
  return mayHaveAsked(wanted.stage) ? { ...wanted, claim: 'sure' } : wanted;
}

/** Ends whatever runs, without unlocking. */
export function killRuns(wanted: Wanted, turn: Turn): Wanted {
  for (const run of runsOf(wanted)) turn.kill(run);
  return wait(claimed(wanted), 0);
}

/** Ends the locker and goes on to the next attempt, behind the shield if that is there. */
export function replace(wanted: Wanted, turn: Turn, pauseMs: number = 0): Wanted {
  const cover = coverOf(wanted.stage);
  if (cover === null) {
    const ended = killRuns(wanted, turn);
    return pauseMs > 0 ? wait(ended, pauseMs) : attempt(ended, turn);
  }
  for (const run of runsOf(wanted)) if (run !== cover.run) turn.kill(run);
  // A refusal that the cover has yet to tell of may be the doing of that locker.
  return { ...wanted, checkDue: cover.state === 'raising', stage: { kind: 'covering', cover, locker: null } };
}

export function startOver(wanted: Wanted, turn: Turn): Wanted {
  const attempts = { ...forgive(wanted.attempts), isReplacement: true };
  return replace(
    { ...wanted, attempts: runsOf(wanted).length > 0 ? afterRun(attempts, turn.world) : attempts },
    turn,
  );
}

export function confirm<W extends Wanted>(wanted: W, turn: Turn): W {
  if (!countsAsLocked(wanted)) turn.hook('on_lock', wanted.reason);
  return { ...wanted, everLocked: true, foreign: null };
}

export function promptUp(
  wanted: Wanted,
  from: LockerRun,
  source: Prompt['source'],
  turn: Turn,
): Wanted<Prompt> {
  const isSeen = source === 'witness';
  const isCertain = isSeen || from.locker === 'builtin';
  turn.record(
    { event: 'locked', reason: wanted.reason, locker: from.locker },
    `Locked by ${from.locker}${isCertain ? '' : ' (not confirmed by a witness)'}`,
  );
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
    turn.record(
      { event: 'locked', reason: wanted.reason, locker: greeter },
      `Locked; ${greeter} will ask for the password`,
    );
    // Pinned, so that editing `backend` cannot take away the way back in.
    const attempts = { ...wanted.attempts, pinned: greeter };
    return { ...locked, attempts, stage: { kind: 'greeter', ...shield, greeter, call: 'due' } };
  }
  if (greeter === null || !mayLeave) {
    turn.log('error', 'No locker is running. The shield covers the screen and says how to recover', {
      event: 'shielded',
    });
  }
  return { ...locked, stage: { kind: 'shielded', ...shield } };
}

/** The run that unlocked is left to finish what it does afterwards. */
export function finish(wanted: Wanted, turn: Turn): Lock {
  const cover = coverOf(wanted.stage);
  if (cover) turn.kill(cover.run);
  turn.record({ event: 'unlocked' }, 'Unlocked');
  turn.hook('on_unlock', wanted.reason);
  if (guardsSleep(turn.world)) return begin('sleep', turn);
  return isInQuestion(wanted) ? begin('request', turn) : UNLOCKED;
}
