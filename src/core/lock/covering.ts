// `covering`: the shield covers the screen for a slow locker, and hands it over when that locker asks.

import type { RunEvent } from '../events.ts';
import { NO_NEW_PROMPT } from '../problems/explained.ts';
import { allowsHandOver, gatesTakeover, guardsSleep, mayRefuseAll, type Turn, type World } from '../turn.ts';
import { afterRun, doubtRefusal, nextPlan } from './attempts.ts';
import { checked, doubted, needsCheck } from './checks.ts';
import { backOff, onRefused, withMishap } from './failures.ts';
import * as starting from './starting.ts';
import type { Deadline, Lock, LockerRun, Wanted, WantedIn } from './state.ts';
import { isIn, withShield, withStage } from './state.ts';
import { claimed, mayCover, mayHaveAsked } from './takeover.ts';
import * as transitions from './transitions.ts';

type Covering = WantedIn<'covering'>;

/** How long the answer to `allow-takeover` may take before it is asked for again. */
const TAKEOVER_MS = 1000;

export function onRunEvent(wanted: Covering, event: RunEvent, turn: Turn): Lock {
  const { locker, request } = wanted.stage;
  if (locker?.run !== event.run) return onCoverEvent(wanted, event, turn);
  if (event.type === 'held') return withStage(wanted, { request: 'held' });
  if (event.type === 'asked') return withStage(wanted, { request: 'passed' });
  // The refusal may be because our own cover was quicker.
  if (event.type === 'ended' && event.ending === 'refused') return transitions.replace(wanted, turn);
  if (event.type === 'exited' && request === 'none')
    return starting.onEarlyExit(wanted, { ...locker, exit: event.exit }, turn);
  return starting.followLocker(wanted, locker, event, turn);
}

function onCoverEvent(wanted: Covering, event: RunEvent, turn: Turn): Lock {
  const { locker } = wanted.stage;
  if (event.type === 'ended' && event.ending === 'refused') return onCoverRefused(wanted, turn);
  if (event.type === 'ended') return onCoverFailed(wanted, event.detail, turn);
  if (event.type !== 'locked') return wanted;
  const message = `${locker?.label} has not locked yet; the screen is covered meanwhile`;
  if (locker) turn.record({ event: 'covered', reason: wanted.reason }, message);
  return transitions.confirm(withShield(wanted, { state: 'up' }));
}

export function onCoverRefused(wanted: Covering, turn: Turn): Lock {
  const { locker, request } = wanted.stage;
  if (locker === null || (request === 'none' && mayRefuseAll(turn.world))) return onRefused(wanted, turn);
  if (request !== 'none') return uncover(wanted, locker, turn);
  const attempts = doubtRefusal(wanted.attempts);
  if (attempts) return uncover({ ...wanted, attempts }, locker, turn);
  if (!needsCheck(wanted)) return starting.lockedUnseen(checked(wanted), locker, turn);
  // The refusal may be older than the last request. A living locker will be checked, but a foreign lock would not.
  if (locker.exit === null) return starting.lockedUnseen(wanted, locker, turn);
  return transitions.postponed('shield', wanted, turn.world) ?? starting.cover(wanted, locker, turn);
}

function onCoverFailed(wanted: Covering, detail: string, turn: Turn): Wanted {
  const { shield, locker } = wanted.stage;
  turn.fail('shield', detail);
  if (locker) {
    turn.kill(shield.run);
    // The cover may have locked after the locker's unlock, which would leave a lock with no prompt.
    return uncover(doubted(withMishap(claimed(wanted), turn)), locker, turn);
  }
  // A cover that cannot start must not keep the lockers from starting.
  const plan = shield.state === 'raising' && nextPlan(wanted.attempts, turn.world);
  if (!plan) return backOff(wanted, turn);
  return withMishap(transitions.startUncovered(transitions.killRuns(wanted, turn), plan, turn), turn);
}

/** The locker goes on without the cover. */
function uncover(wanted: Covering, locker: LockerRun, turn: Turn): Wanted {
  const { request } = wanted.stage;
  if (request === 'held') return starting.releaseRequest(wanted, locker, turn);
  return { ...wanted, stage: { kind: request === 'passed' ? 'asking' : 'starting', locker } };
}

export function deadlines(wanted: Covering, world: World): Deadline[] {
  const { shield, locker, request } = wanted.stage;
  const askAgain = () => withShield(wanted, { state: 'settled' });
  if (shield.state === 'leaving')
    return [{ name: 'takeover', key: shield.run, ms: TAKEOVER_MS, pass: askAgain }];
  if (!locker || request === 'held' || awaitsWake(wanted, world)) return [];
  if (request === 'passed') return [starting.hangDeadline(wanted, locker, 'lock')];
  return [starting.askDeadline(wanted, locker)];
}

/** Sleep was released because the cover is up, so a hand-over now could suspend with no lock surface. */
function awaitsWake({ stage }: Covering, world: World): boolean {
  return stage.shield.forSleep && guardsSleep(world);
}

/** Starts a locker behind the cover, or hands over to it, as soon as that is safe. */
export function advance(wanted: Covering, turn: Turn): Wanted {
  const { shield, locker, request } = wanted.stage;
  if (shield.state === 'raising' || shield.state === 'leaving' || awaitsWake(wanted, turn.world))
    return wanted;
  // The script has exited. Any program that it asked to lock would be refused while the shield is up.
  if (request === 'none' && locker?.exit?.alone) return starting.neverAsked(wanted, locker, turn);
  const plan = locker === null && transitions.planUnderCover(wanted, turn.world);
  if (plan)
    return transitions.covering(
      wanted,
      { ...shield, forSleep: false },
      transitions.startLocker(wanted, plan, 'holding', turn),
    );
  if (shield.state !== 'settled' || !isInTheWay(wanted)) return wanted;
  if (!gatesTakeover(turn.world)) return handOver(wanted, turn);
  turn.emit({ type: 'allow-takeover' });
  return withShield(wanted, { state: 'leaving' });
}

/** The locker waits for the cover to go, or has no witness that could hold its request back. */
function isInTheWay({ stage: { locker, request } }: Covering): boolean {
  return locker === null || request === 'held' || !locker.witnessed;
}

/** The cover is killed, never unlocked, so that the session stays locked in between. */
function handOver(wanted: Covering, turn: Turn): Wanted {
  const { shield, locker } = wanted.stage;
  turn.kill(shield.run);
  const left = { ...claimed(wanted), attempts: afterRun(wanted.attempts, turn.world) };
  return locker === null ? transitions.attempt(left, turn) : uncover(left, locker, turn);
}

/** If no locker could take over, the cover stays and becomes the shield, which obeys Unlock. */
export function onTakeoverAnswered(wanted: Covering, turn: Turn): Wanted {
  const { locker } = wanted.stage;
  if (wanted.stage.shield.state !== 'leaving') return wanted;
  const settled = withShield(wanted, { state: 'settled' });
  if (allowsHandOver(turn.world))
    return isInTheWay(wanted) && !awaitsWake(wanted, turn.world) ? handOver(wanted, turn) : settled;
  if (locker) turn.kill(locker.run);
  turn.fail('shield', `${NO_NEW_PROMPT}: the compositor might refuse a new locker`);
  const shield = { ...settled.stage.shield, forSleep: false };
  return { ...wanted, stage: { kind: 'shielded', shield, mayLeave: false, greeter: null, call: 'none' } };
}

/** Whether the shield must cover once sleep is urgent, because no locker has drawn yet. */
export function needsSleepCover({ stage }: Wanted, world: World): boolean {
  if (stage.kind === 'covering') return !stage.shield.forSleep;
  // A locker that may have asked is killed only where the shield can take over from it.
  if (!allowsHandOver(world)) return stage.kind === 'starting' && !mayHaveAsked(stage);
  if (stage.kind === 'prompt') return stage.picture === 'blank' || stage.picture === 'partial';
  return stage.kind === 'starting' || stage.kind === 'asking';
}

export function coverForSleep(wanted: Wanted, turn: Turn): Lock {
  const covered = isIn(wanted, 'covering') ? wanted : coverAtOnce(wanted, turn);
  return isIn(covered, 'covering') ? withShield(covered, { forSleep: true }) : covered;
}

function coverAtOnce(wanted: Wanted, turn: Turn): Lock {
  if (isIn(wanted, 'starting')) {
    const reported = starting.goByReport(wanted, false, turn);
    if (reported) return reported;
    const { locker } = wanted.stage;
    if (mayCover(wanted, locker, turn.world)) return starting.cover(wanted, locker, turn);
  }
  const ended = transitions.killRuns(wanted, turn);
  if (!allowsHandOver(turn.world)) return transitions.raiseShield(ended, turn);
  return transitions.coverFirst(withMishap(ended, turn), turn);
}
