// `starting` and `asking`: a locker has been started, and the shield is not up. `deadlines` says when it comes.
import type { RunEvent } from '../events.ts';
import { explained } from '../problems/explained.ts';
import { allowsHandOver, type Turn, type World } from '../turn.ts';
import { backoffMs, giveUpOn, hungMs, nextPlan } from './attempts.ts';
import { checked, doubted, needsCheck } from './checks.ts';
import { lockerFailed, lockerHung, onLockerEnded } from './failures.ts';
import { leaveToOthers } from './foreign.ts';
import type { Deadline, Lock, LockerRun, Wanted, WantedIn } from './state.ts';
import { isIn, shieldOf, withStage } from './state.ts';
import { allowTakeover, mayCover, mayOwnReportedLock } from './takeover.ts';
import { covering, postponed, promptUp, replace, startCover } from './transitions.ts';

/** The cover's delay for a locker that the cover would block, while the session is locked anyway. */
const CLEAR_SCREEN_MS = 2000;
/** The least time between two checks of the compositor's lock report. */
const REPORT_MS = 250;
/** After a script has failed, its background processes get this long to ask for the lock. */
const LEFTOVER_MS = 1000;

export function onRunEvent(wanted: WantedIn<'starting' | 'asking'>, event: RunEvent, turn: Turn): Lock {
  const { locker } = wanted.stage;
  if (event.type === 'ready' && isIn(wanted, 'starting')) return coverUnlessLocked(wanted, true, turn);
  if (event.type === 'exited' && isIn(wanted, 'starting'))
    return onEarlyExit(wanted, { ...locker, exit: event.exit }, turn);
  return followLocker(wanted, locker, event, turn);
}

/** The run's first process has exited before the lock was asked for. */
export function onEarlyExit(wanted: WantedIn<'starting' | 'covering'>, locker: LockerRun, turn: Turn): Lock {
  const exited = withStage(wanted, { locker });
  return locker.exit?.alone && hasFailed(locker)
    ? neverAsked(exited, locker, turn)
    : probeEarly(exited, turn);
}

/** The default handling of a locker's events, for stages with no rule of their own. */
export function followLocker(wanted: Wanted, locker: LockerRun, event: RunEvent, turn: Turn): Lock {
  switch (event.type) {
    case 'held':
      return releaseRequest(dropShield(wanted, turn), locker, turn);
    case 'asked':
      return { ...dropShield(wanted, turn), stage: { kind: 'asking', locker } };
    case 'locked':
      return promptUp(dropShield(wanted, turn), locker, locker.witnessed, turn);
    case 'ended':
      return onLockerEnded(wanted, locker, event, turn);
    default:
      return wanted;
  }
}

/** The locker has overtaken the shield. The shield could still lock after a quick unlock, so the locker is checked. */
function dropShield(wanted: Wanted, turn: Turn): Wanted {
  const shield = shieldOf(wanted.stage);
  if (shield) turn.kill(shield.run);
  return shield ? doubted(wanted) : wanted;
}

/** Lets the locker's held request through. The compositor's answer then also answers every earlier lock request. */
export function releaseRequest(wanted: Wanted, locker: LockerRun, turn: Turn): Wanted {
  const later = postponed('locker', wanted, turn.world);
  if (later) {
    turn.kill(locker.run);
    return later;
  }
  allowTakeover(wanted, turn);
  turn.emit({ type: 'tell-witness', run: locker.run, order: 'release' });
  return { ...checked(wanted), stage: { kind: 'asking', locker } };
}

export function deadlines(wanted: WantedIn<'starting' | 'asking'>, world: World): Deadline[] {
  const { locker } = wanted.stage;
  if (!isIn(wanted, 'starting')) {
    // Where no other locker could take over, one that has asked is never timed out.
    return world.active && allowsHandOver(world) ? [hangDeadline(wanted, locker, 'lock')] : [];
  }
  const ms = coverDelayMs(wanted, world);
  const toAsk = askDeadline(wanted, locker);
  return [
    // The key leaves out the run, so that the timer keeps counting when one locker follows another.
    { name: 'cover', key: ms, ms, pass: (turn) => coverUnlessLocked(wanted, false, turn) },
    { ...toAsk, pass: (turn) => goByReport(wanted, false, turn) ?? toAsk.pass(turn) },
  ];
}

function coverDelayMs({ attempts, everLocked }: Wanted, world: World): number {
  const delayMs = world.settings.cover_delay_ms;
  if (!allowsHandOver(world)) return Math.max(delayMs, REPORT_MS);
  if (everLocked && nextPlan(attempts, world)?.needsClearScreen) return Math.max(delayMs, CLEAR_SCREEN_MS);
  // With no delay, a locker runs uncovered only after the cover has failed.
  return delayMs || backoffMs(attempts, everLocked);
}

function hasFailed({ exit }: LockerRun): boolean {
  return exit !== null && exit.status !== 'success';
}

export function askDeadline(wanted: Wanted, locker: LockerRun): Deadline {
  if (!hasFailed(locker)) return hangDeadline(wanted, locker, 'ask');
  const pass = (turn: Turn) => neverAsked(wanted, locker, turn);
  return { name: 'locker', key: `${locker.run} failed`, ms: LEFTOVER_MS, pass };
}

/** A locker gets the same time for each of asking, locking and drawing. */
export function hangDeadline(wanted: Wanted, locker: LockerRun, toDo: 'ask' | 'lock' | 'draw'): Deadline {
  const pass = (turn: Turn) => lockerHung(wanted, locker, turn);
  return { name: 'locker', key: `${locker.run} ${toDo}`, ms: hungMs(wanted.attempts), pass };
}

export function neverAsked(wanted: Wanted, locker: LockerRun, turn: Turn): Wanted {
  const { exit, witnessed } = locker;
  const isAway = !turn.world.active || wanted.reason === 'inactive';
  // Some desktop shells lock only once the session is active again, which would show the desktop on return.
  if (locker.locker === 'custom' && exit?.status === 'success' && isAway) {
    const cause = `${locker.label} does not lock while the session is in the background`;
    turn.log('info', cause);
    return replace({ ...wanted, attempts: { ...giveUpOn(wanted.attempts, 'custom'), cause } }, turn);
  }
  if (exit) turn.fail(locker.locker, explained(`${exit.how} before it had locked`, exit.output));
  const mayHaveDiedAsking = !witnessed && (exit?.status === 'crashed' || exit?.status === 'killed');
  return lockerFailed(wanted, locker, mayHaveDiedAsking ? 'died-asking' : 'never-asked', turn);
}

/**
 * Raises the cover for a locker that has not asked. A program that no witness sees may have locked already: the
 * compositor's lock report shows that, or else its refusal of the cover does.
 */
function coverUnlessLocked(wanted: WantedIn<'starting'>, saysReady: boolean, turn: Turn): Lock {
  const { locker } = wanted.stage;
  const reported = goByReport(wanted, saysReady, turn);
  if (reported) return reported;
  if (mayCover(wanted, locker, turn.world)) return cover(wanted, locker, turn);
  return locker.exit?.alone ? neverAsked(wanted, locker, turn) : wanted;
}

/** Probes at once if the run has exited and a lock is reported or hinted. Waiting could miss a quick unlock. */
export function probeEarly(lock: Lock, turn: Turn): Lock {
  if (!isIn(lock, 'starting') || !lock.stage.locker.exit?.alone || needsCheck(lock)) return lock;
  if (lock.foreign?.hinted && !lock.everLocked) return coverUnlessLocked(lock, false, turn);
  return goByReport(lock, false, turn) ?? lock;
}

/** The next state if the compositor's lock report shows that the screen was locked unseen, or else null. */
export function goByReport(wanted: WantedIn<'starting'>, saysReady: boolean, turn: Turn): Lock | null {
  const { locker } = wanted.stage;
  return mayOwnReportedLock(wanted, locker, saysReady, turn.world)
    ? lockedUnseen(wanted, locker, turn)
    : null;
}

/** The screen is locked, and no witness saw by whom. A living run is assumed to own the lock until it exits. */
export function lockedUnseen(wanted: Wanted, locker: LockerRun, turn: Turn): Lock {
  if (locker.exit === null) return promptUp(wanted, locker, false, turn);
  turn.log('info', `Another locker locked the screen before ${locker.label}`);
  return leaveToOthers(wanted, turn);
}

export function cover(wanted: Wanted, locker: LockerRun, turn: Turn): Wanted {
  if (locker.witnessed) turn.emit({ type: 'tell-witness', run: locker.run, order: 'hold' });
  return covering(wanted, startCover(wanted, turn), locker);
}
