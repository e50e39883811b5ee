// How a lock enters each stage. `attempt` picks the next backend, or the shield when none is left.
import { NO_LOCKER } from '../choice/backend.ts';
import type { StartLocker } from '../effects.ts';
import { type Greeter, isGreeter } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, gatesTakeover, guardsSleep, type Turn, type World } from '../turn.ts';
import { afterRun, forgive, giveUpOn, nextBackend, nextPlan, type Plan, planFor } from './attempts.ts';
import { doubted, isInQuestion } from './checks.ts';
import type { Foreign, Lock, LockerRun, ShieldRun, Wanted, WantedIn } from './state.ts';
import { isIn, lockerOf, newWanted, raising, runsOf, shieldOf, UNLOCKED } from './state.ts';
import { allowTakeover, claimed, mayAsk, suspectDeadOwner } from './takeover.ts';

export function begin(reason: Reason, turn: Turn, foreign: Foreign | null = null): Wanted {
  const fresh = newWanted(reason, turn.world, foreign);
  // An unknown lock owner may have died unnoticed.
  const wanted = attempt(
    foreign?.owner.kind === 'unknown' ? suspectDeadOwner(fresh, turn.world) : fresh,
    turn,
  );
  if (!isIn(wanted, 'deferring')) turn.record({ event: 'locking', reason }, `Locking (${reason})`);
  return wanted;
}

export function wait(wanted: Wanted, ms: number, refused: boolean = false): Wanted {
  return { ...wanted, stage: { kind: 'waiting', ms, refused } };
}

/** The stage to wait in if `asker` may not ask for the lock now, or null if it may. */
export function postponed(asker: 'locker' | 'shield', wanted: Wanted, world: World): Wanted | null {
  if (!world.canLock) return wait(wanted, 0);
  return mayAsk(asker, wanted, world) ? null : { ...wanted, stage: { kind: 'deferring' } };
}

/** Starts the next backend, or the shield if there is none. Nothing may be running. */
export function attempt(wanted: Wanted, turn: Turn): Wanted {
  const { world } = turn;
  const later = postponed('locker', wanted, world);
  if (later) return later;
  const backend = nextBackend(wanted.attempts, world);
  if (backend === null) return raiseShield(wanted, turn);
  if (isGreeter(backend)) return attemptGreeter(wanted, backend, turn);
  const coversFirst = world.settings.cover_delay_ms === 0 && mayAsk('shield', wanted, world);
  if (coversFirst && planUnderCover(wanted, world)) return coverFirst(wanted, turn);
  return startUncovered(wanted, planFor(backend, wanted.attempts, world), turn);
}

export function startUncovered(wanted: Wanted, plan: Plan, turn: Turn): Wanted {
  // A script may have another program lock, whose request no witness holds.
  if (!plan.witnessed || plan.label !== plan.locker || plan.locker === 'custom') allowTakeover(wanted, turn);
  // Where a takeover has to be allowed, the witness holds the request so that we can decide at the last moment.
  const locker = startLocker(wanted, plan, gatesTakeover(turn.world) ? 'holding' : 'passing', turn);
  return { ...wanted, stage: { kind: 'starting', locker } };
}

/** The next locker, if it can start while the shield is up and take over from it. */
export function planUnderCover({ attempts }: Wanted, world: World): Plan | null {
  const plan = nextPlan(attempts, world);
  return plan && !plan.needsClearScreen && allowsHandOver(world) ? plan : null;
}

export function startLocker(wanted: Wanted, plan: Plan, mode: StartLocker['witness'], turn: Turn): LockerRun {
  const { locker, label, plain, witnessed } = plan;
  const run = turn.newRun();
  const reason = wanted.attempts.isReplacement ? 'recovered' : wanted.reason;
  const witness = witnessed ? mode : 'none';
  const strict = wanted.grace !== 'allowed' || wanted.attempts.isReplacement;
  // No cause is recorded for a greeter, or for a backend that an earlier daemon gave up.
  const failure = wanted.attempts.cause ?? (wanted.attempts.givenUp.length > 0 ? turn.lastFailure : null);
  turn.emit({ type: 'start-locker', run, locker, label, plain, witness, reason, strict, failure });
  const isScripted = label !== locker || locker === 'custom';
  const grace = locker !== 'builtin' && (isScripted || !strict) ? 'likely' : 'unlikely';
  return { run, locker, label, witnessed, strict, grace, exit: null };
}

/** Skips a greeter that is sure to fail, since a locker may be unable to take over once its shield is up. */
function attemptGreeter(wanted: Wanted, greeter: Greeter, turn: Turn): Wanted {
  const barred = !mayAsk('shield', wanted, turn.world) && `${greeter} cannot take over from another locker`;
  const obstacle = barred || turn.world.obstacles[greeter];
  const without = withoutGreeter(wanted, greeter);
  if (!obstacle || nextBackend(without.attempts, turn.world) === null) return raiseShield(wanted, turn);
  turn.fail(greeter, obstacle);
  return attempt(without, turn);
}

/** Gives up the greeter. An Unlock that was accepted only because of the greeter does not apply to a locker. */
export function withoutGreeter(wanted: Wanted, greeter: Greeter): Wanted {
  return { ...wanted, attempts: giveUpOn(wanted.attempts, greeter), unlockDue: false };
}

/** Starts the shield as the lock itself, not as a cover. Nothing may be running. */
export function raiseShield(wanted: Wanted, turn: Turn): Wanted {
  const { world } = turn;
  const { attempts } = wanted;
  const later = postponed('shield', wanted, world);
  if (later) return later;
  // A compositor that grants the shield on top of a lock has just shown that it allows a takeover.
  const mayLeave = allowsHandOver(world) || world.reportedLocked;
  const backend = nextBackend(attempts, world);
  const key = backend && isGreeter(backend) ? 'greeter' : mayLeave ? 'retries' : 'nothing';
  if (world.backends.length === 0 && attempts.pinned === null) turn.lastFailure = NO_LOCKER;
  const hasFailed = attempts.failuresInARow > 0 || world.backends.length === 0;
  const failure = hasFailed ? (attempts.cause ?? turn.lastFailure) : null;
  allowTakeover(wanted, turn);
  const shield = raising(turn.newRun());
  turn.emit({ type: 'start-shield', run: shield.run, key, mayLeave, failure });
  return { ...wanted, stage: { kind: 'raising', shield, mayLeave } };
}

export function startCover(wanted: Wanted, turn: Turn): ShieldRun {
  allowTakeover(wanted, turn);
  const shield = raising(turn.newRun());
  turn.emit({ type: 'start-cover', run: shield.run });
  return shield;
}

export function covering(wanted: Wanted, shield: ShieldRun, locker: LockerRun | null): Wanted {
  return { ...wanted, stage: { kind: 'covering', shield, locker, request: 'none' } };
}

/** Starts the cover, and the next locker only once the cover is up. Nothing may be running. */
export function coverFirst(wanted: Wanted, turn: Turn): Wanted {
  return postponed('shield', wanted, turn.world) ?? covering(wanted, startCover(wanted, turn), null);
}

/** Ends whatever runs, without unlocking. */
export function killRuns(wanted: Wanted, turn: Turn): Wanted {
  for (const run of runsOf(wanted)) turn.kill(run);
  return wait(claimed(wanted), 0);
}

/** Ends the locker and goes on to the next attempt, behind the shield if that is there. */
export function replace(wanted: Wanted, turn: Turn, pauseMs: number = 0): Wanted {
  const [locker, shield] = [lockerOf(wanted.stage), shieldOf(wanted.stage)];
  if (shield === null) {
    const ended = killRuns(wanted, turn);
    return pauseMs > 0 ? wait(ended, pauseMs) : attempt(ended, turn);
  }
  if (locker) turn.kill(locker.run);
  // A refusal of the shield that arrives later may be due to the killed locker, so it has to be checked.
  return doubted(covering(wanted, shield, null));
}

/** Replaces the locker, and gives every backend a new chance. */
export function startOver(wanted: Wanted, turn: Turn): Wanted {
  const forgiven = { ...forgive(wanted.attempts), isReplacement: true };
  const attempts = runsOf(wanted).length > 0 ? afterRun(forgiven, turn.world) : forgiven;
  return replace({ ...wanted, attempts }, turn);
}

/** The compositor has given a run of ours the lock. */
export function confirm<W extends Wanted>(wanted: W): W {
  return { ...wanted, everLocked: true, foreign: null };
}

export function promptUp(wanted: Wanted, locker: LockerRun, isSeen: boolean, turn: Turn): WantedIn<'prompt'> {
  const isCertain = isSeen || locker.locker === 'builtin';
  turn.record(
    { event: 'locked', reason: wanted.reason, locker: locker.locker },
    `Locked by ${locker.locker}${isCertain ? '' : ' (not confirmed by the compositor)'}`,
  );
  const [source, picture] = isSeen ? (['witness', 'blank'] as const) : (['exit', 'drawn'] as const);
  const isOwner = isSeen || !locker.witnessed;
  if (isOwner && locker.grace !== 'none') turn.emit({ type: 'examine', run: locker.run });
  return {
    ...confirm(wanted),
    stage: {
      kind: 'prompt',
      locker,
      source,
      picture,
      awaitsWitness: false,
      shield: null,
      young: true,
    },
  };
}

/** The owner has unlocked. The locker is left running, so that it or its script can clean up. */
export function finish(wanted: Wanted, turn: Turn): Lock {
  const shield = shieldOf(wanted.stage);
  if (shield) turn.kill(shield.run);
  turn.record({ event: 'unlocked' }, 'Unlocked');
  if (guardsSleep(turn.world)) return begin('sleep', turn);
  return isInQuestion(wanted) ? begin('request', turn) : UNLOCKED;
}
