// `starting` and `asking`: a locker is on its way, and the shield is not up.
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

/** What a locker gets that the cover would only be in the way of, while the screen is locked anyway. */
const CLEAR_SCREEN_MS = 2000;
/** The least time between two looks at the compositor's report. */
const REPORT_MS = 250;
/** After a script has failed, what it left in the background still gets this long to ask. */
const LEFTOVER_MS = 1000;

export function onRunEvent(wanted: WantedIn<'starting' | 'asking'>, event: RunEvent, turn: Turn): Lock {
  const { locker } = wanted.stage;
  if (event.type === 'ready' && isIn(wanted, 'starting')) return coverUnlessLocked(wanted, true, turn);
  if (event.type === 'exited' && isIn(wanted, 'starting'))
    return onEarlyExit(wanted, { ...locker, exit: event.exit }, turn);
  return followLocker(wanted, locker, event, turn);
}

/** The run's first process has ended before any request. */
export function onEarlyExit(wanted: WantedIn<'starting' | 'covering'>, locker: LockerRun, turn: Turn): Lock {
  const exited = withStage(wanted, { locker });
  return locker.exit?.alone && hasFailed(locker)
    ? neverAsked(exited, locker, turn)
    : probeEarly(exited, turn);
}

/** What a locker's request, lock and end mean, unless its stage has a rule of its own. */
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

/** The shield should be refused, but could lock if the locker unlocks first. So the locker is checked. */
function dropShield(wanted: Wanted, turn: Turn): Wanted {
  const shield = shieldOf(wanted.stage);
  if (shield) turn.kill(shield.run);
  return shield ? doubted(wanted) : wanted;
}

/** Lets a held request through. The compositor's answer is then newer than every request to lock so far. */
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
    // A locker that has asked is waited for where no other could follow it.
    return world.active && allowsHandOver(world) ? [hangDeadline(wanted, locker, 'lock')] : [];
  }
  const ms = coverDelayMs(wanted, world);
  const toAsk = askDeadline(wanted, locker);
  return [
    // The key is not the run, so that the time goes on counting when one locker follows another.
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
  // Some shells put off their lock until the session returns. That is no fault, but would show the desktop.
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
 * The locker has not asked, so either nobody holds the screen or a program does that our witness cannot see.
 * The compositor's report tells which, or else its answer to the cover does.
 */
function coverUnlessLocked(wanted: WantedIn<'starting'>, saysReady: boolean, turn: Turn): Lock {
  const { locker } = wanted.stage;
  const reported = goByReport(wanted, saysReady, turn);
  if (reported) return reported;
  if (mayCover(wanted, locker, turn.world)) return cover(wanted, locker, turn);
  return locker.exit?.alone ? neverAsked(wanted, locker, turn) : wanted;
}

/** If the run has exited and there is word of a lock, waiting for the cover's time could miss a quick unlock. */
export function probeEarly(lock: Lock, turn: Turn): Lock {
  if (!isIn(lock, 'starting') || !lock.stage.locker.exit?.alone || needsCheck(lock)) return lock;
  if (lock.foreign?.hinted && !lock.everLocked) return coverUnlessLocked(lock, false, turn);
  return goByReport(lock, false, turn) ?? lock;
}

/** Null unless the compositor's report settles what has become of the starting locker. */
export function goByReport(wanted: WantedIn<'starting'>, saysReady: boolean, turn: Turn): Lock | null {
  const { locker } = wanted.stage;
  return mayOwnReportedLock(wanted, locker, saysReady, turn.world)
    ? lockedUnseen(wanted, locker, turn)
    : null;
}

/** Somebody holds the screen. A run that lives is taken to be behind that, and its exit code decides. */
export function lockedUnseen(wanted: Wanted, locker: LockerRun, turn: Turn): Lock {
  if (locker.exit === null) return promptUp(wanted, locker, false, turn);
  turn.log('info', `Another locker locked the screen before ${locker.label}`);
  return leaveToOthers(wanted, turn);
}

export function cover(wanted: Wanted, locker: LockerRun, turn: Turn): Wanted {
  if (locker.witnessed) turn.emit({ type: 'tell-witness', run: locker.run, order: 'hold' });
  return covering(wanted, startCover(wanted, turn), locker);
}
