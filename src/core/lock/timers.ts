// The lock machine's deadlines, and what happens when one passes.
import type { Timer } from '../effects.ts';
import type { TimerName } from '../events.ts';
import { allowsHandOver, type Turn, type World } from '../turn.ts';
import { hungMs, recordLastingPrompt } from './attempts.ts';
import {
  awaitsWake,
  coverDelayMs,
  coverForSleep,
  goByReport,
  neverAsked,
  onCoverRefused,
  probe,
  withCover,
} from './covering.ts';
import { lockerHung } from './failures.ts';
import { foreignTimers, leaveToOthers } from './foreign.ts';
import { attempt, defer, finish, killRuns } from './moves.ts';
import { onShieldEnded } from './news.ts';
import {
  type Candidate,
  coverOf,
  isIn,
  type Lock,
  lockerOf,
  mayHaveAsked,
  type Wanted,
  withStage,
} from './state.ts';
import { onUnlockOverdue } from './unlocking.ts';

const YOUNG_MS = 5000;
const SHIELD_MS = 10_000;
/** After a script has failed, what it left in the background still gets this long to ask. */
const LEFTOVER_MS = 1000;
/** Some lockers fade out first. */
const UNLOCKING_MS = 1500;
const UNLOCK_DUE_MS = 5000;
/** For how long the compositor's report and our runs' own news may disagree. */
const DISAGREEMENT_MS = 1000;

/** `urgent`: sleep is near, and the shield must step in now. */
export function lockTimers(lock: Lock, world: World, urgent: boolean): Timer[] {
  if (lock.kind !== 'wanted') return foreignTimers(lock, world);
  const timers = stageTimers(lock, world);
  const { settleMs } = world.traits;
  const shield = coverOf(lock.stage);
  if (shield?.state === 'raising') timers.push({ name: 'shield', key: shield.run, ms: SHIELD_MS });
  if (shield?.state === 'up') timers.push({ name: 'settle', key: shield.run, ms: settleMs });
  if (shield?.state === 'leaving') timers.push({ name: 'takeover', key: shield.run, ms: DISAGREEMENT_MS });
  if (urgent && needsSleepCover(lock, world)) timers.push({ name: 'sleep-cover', key: '', ms: settleMs });
  if (disagrees(lock, world))
    timers.push({ name: 'report', key: `${world.reportedLocked}`, ms: DISAGREEMENT_MS });
  if (lock.unlockDue) timers.push({ name: 'unlock-due', key: '', ms: UNLOCK_DUE_MS });
  return timers;
}

/** A compositor that lets a newcomer take over tells the loser nothing, so only its report shows that. */
function disagrees({ stage, claim }: Wanted, { traits, reportedLocked }: World): boolean {
  const shield = coverOf(stage)?.state;
  if (reportedLocked) return claim === 'none' && (stage.kind === 'asking' || shield === 'raising');
  const isUp = stage.kind === 'prompt' || (shield !== undefined && shield !== 'raising');
  return traits.reportsLock && isUp;
}

function onDisagreement(wanted: Wanted, turn: Turn): Lock {
  // A request that came while somebody else's was unconfirmed is never answered.
  if (turn.world.reportedLocked && isIn(wanted, 'covering') && wanted.stage.locker) {
    turn.kill(wanted.stage.cover.run);
    return onCoverRefused(wanted, turn);
  }
  if (turn.world.reportedLocked) return defer({ ...killRuns(wanted, turn), claim: 'none' });
  // A script that has another program lock ends by itself.
  const locker = lockerOf(wanted.stage);
  const isBystander = isIn(wanted, 'prompt') && wanted.stage.source === 'exit' && locker?.witnessed;
  if (locker && !isBystander) turn.kill(locker.run);
  return finish(wanted, turn);
}

function needsSleepCover({ stage }: Wanted, world: World): boolean {
  if (stage.kind === 'covering') return !stage.cover.forSleep;
  const isUndrawn =
    stage.kind === 'prompt' ? ['blank', 'partial'].includes(stage.picture) : stage.kind === 'asking';
  // A locker that has asked is ended only where the shield can follow it.
  return allowsHandOver(world)
    ? stage.kind === 'starting' || isUndrawn
    : !mayHaveAsked(stage) && stage.kind === 'starting';
}

function hasFailed({ exit }: Candidate): boolean {
  return exit !== null && exit.status !== 'success';
}

function stageTimers(wanted: Wanted, world: World): Timer[] {
  const { stage, attempts } = wanted;
  const hung = (key: string): Timer => ({ name: 'locker', key, ms: hungMs(attempts) });
  // A locker that has asked is waited for where nothing could follow it.
  const isReplaceable = world.active && allowsHandOver(world);
  const toAsk = (locker: Candidate): Timer =>
    hasFailed(locker)
      ? { name: 'locker', key: `${locker.run} failed`, ms: LEFTOVER_MS }
      : hung(`${locker.run}`);
  switch (stage.kind) {
    case 'deferring':
      return [{ name: 'settle', key: '', ms: world.traits.settleMs }];
    case 'waiting':
      return world.canLock ? [{ name: 'retry', key: stage.ms, ms: stage.ms }] : [];
    case 'starting': {
      // It goes on counting when one locker follows another.
      const ms = coverDelayMs(wanted, world);
      return [{ name: 'cover', key: ms, ms }, toAsk(stage.locker)];
    }
    case 'covering':
      if (!stage.locker || stage.locker.request === 'held' || awaitsWake({ ...wanted, stage }, world))
        return [];
      return [stage.locker.request === 'none' ? toAsk(stage.locker) : hung(`${stage.locker.run} asked`)];
    case 'asking':
      return isReplaceable ? [hung(`${stage.locker.run} asked`)] : [];
    case 'prompt': {
      const { run } = stage.locker;
      const young: Timer[] = stage.young ? [{ name: 'young', key: run, ms: YOUNG_MS }] : [];
      if (stage.picture === 'drawn')
        return [{ name: 'settle', key: run, ms: world.traits.settleMs }, ...young];
      return stage.picture !== 'shown' && (isReplaceable || (world.active && stage.picture === 'partial'))
        ? [hung(`${run} locked`), ...young]
        : young;
    }
    case 'unlocking':
      if (!stage.prompt && !wanted.checkDue) return [];
      return [{ name: 'unlocking', key: `${stage.run} ${stage.forced}`, ms: UNLOCKING_MS }];
    default:
      return [];
  }
}

/** Only for a timer that `lockTimers` lists. */
export function onLockTimer(wanted: Wanted, name: TimerName, turn: Turn): Lock {
  switch (name) {
    case 'cover':
      return isIn(wanted, 'starting') ? probe(wanted, false, turn) : wanted;
    case 'sleep-cover':
      return coverForSleep(wanted, turn);
    case 'locker':
      return goByReport(wanted, false, turn) ?? onLockerOverdue(wanted, turn);
    case 'shield':
      return onShieldEnded(wanted, 'failed', 'The compositor did not answer the shield', turn);
    case 'settle':
    case 'takeover':
      return onSettled(wanted, turn);
    case 'report':
      return onDisagreement(wanted, turn);
    case 'young':
      if (!isIn(wanted, 'prompt')) return wanted;
      return { ...withStage(wanted, { young: false }), attempts: recordLastingPrompt(wanted.attempts) };
    case 'retry':
      return attempt(wanted, turn);
    case 'unlocking':
      return isIn(wanted, 'unlocking') ? onUnlockOverdue(wanted, turn) : wanted;
    case 'unlock-due':
      turn.log('warn', 'Ignoring Unlock: no locker came up in time to carry it out');
      return { ...wanted, unlockDue: false };
  }
}

function onLockerOverdue(wanted: Wanted, turn: Turn): Wanted {
  // It may leave an output blank on purpose.
  if (isIn(wanted, 'prompt') && wanted.stage.picture === 'partial')
    return withStage(wanted, { picture: 'drawn' });
  if (isIn(wanted, 'starting', 'covering') && wanted.stage.locker && hasFailed(wanted.stage.locker)) {
    return neverAsked(wanted, wanted.stage.locker, turn);
  }
  const locker = lockerOf(wanted.stage);
  return locker ? lockerHung(wanted, locker, turn) : wanted;
}

function onSettled(wanted: Wanted, turn: Turn): Lock {
  if (isIn(wanted, 'covering')) return withCover(wanted, { state: 'settled' });
  if (isIn(wanted, 'prompt')) return withStage(wanted, { picture: 'shown' });
  if (isIn(wanted, 'shielded', 'greeter')) return withStage(wanted, { settled: true });
  return turn.world.reportedLocked ? leaveToOthers(wanted, turn) : attempt(wanted, turn);
}
