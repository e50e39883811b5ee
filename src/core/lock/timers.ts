// The lock machine's deadlines, and what happens when one passes.
import type { Timer } from '../effects.ts';
import type { TimerName } from '../events.ts';
import { guardsSleep, type Turn, type World } from '../turn.ts';
import { lockerHung, onShieldDied } from './failures.ts';
import { attempt, begin, killRuns, probe, promptUp, raiseShield, replace } from './moves.ts';
import { makeWay } from './probes.ts';
import { onExited } from './runs.ts';
import {
  awaitsVersion,
  FOREIGN,
  type Hold,
  type HoldIn,
  isIn,
  isStalled,
  type Lock,
  nextBackend,
} from './state.ts';

/** Some compositors confirm before they have drawn the locked frame; labwc may take 100 ms. */
export const SETTLE_MS = 200;
/** A silent locker is probed after `slow`, and replaced `hung` (or `patient`) later. */
const LOCKER_MS = { slow: 3000, hung: 7000, patient: 27_000 };
/** How long a lock waits for a locker to tell its version. */
export const VETTING_MS = 1500;
const VETTING: Timer = { name: 'vetting', key: '', ms: VETTING_MS };
const YOUNG_MS = 5000;
const SHIELD_MS = 10_000;
/** The shield stays this long before it makes way: labwc shows the desktop behind one that leaves within 100 ms. */
const STAY_MS = 150;
/** How long a locker that was told to unlock gets to leave, once a lock is wanted again. */
const RELOCK_MS = 1000;
const UNLOCK_DUE_MS = 5000;

/** `urgent`: sleep is near, and the shield must step in now. */
export function lockTimers(lock: Lock, world: World, urgent: boolean): Timer[] {
  if (lock.kind !== 'held') return [];
  const timers = stageTimers(lock, world, urgent);
  if (isIn(lock, 'starting', 'prompt') && lock.stage.probe !== null) {
    timers.push({ name: 'shield', key: lock.stage.probe, ms: SHIELD_MS });
  }
  if (isIn(lock, 'prompt', 'shielded', 'greeter') && !lock.drawn) {
    timers.push({ name: 'settle', key: lock.stage.run, ms: SETTLE_MS });
  }
  if (lock.unlockDue) timers.push({ name: 'unlock', key: '', ms: UNLOCK_DUE_MS });
  return timers;
}

function stageTimers(hold: Hold, world: World, urgent: boolean): Timer[] {
  const { stage } = hold;
  switch (stage.kind) {
    case 'starting': {
      if (stage.granted) return [{ name: 'retry', key: `granted ${stage.probe}`, ms: STAY_MS }];
      if (stage.probe !== null || isStalled(hold, world)) return [];
      const hung = hold.patient ? LOCKER_MS.patient : LOCKER_MS.hung;
      const ms = urgent ? SETTLE_MS : !stage.probed ? LOCKER_MS.slow : hung;
      return [{ name: 'locker', key: `${stage.run}/${stage.probed}/${urgent}`, ms }];
    }
    case 'prompt':
      return stage.young ? [{ name: 'young', key: stage.run, ms: YOUNG_MS }] : [];
    case 'deferring':
      return [{ name: 'settle', key: '', ms: SETTLE_MS }];
    case 'vetting':
      return [VETTING];
    case 'waiting':
      return [{ name: 'retry', key: stage.ms, ms: stage.ms }];
    case 'raising':
      return [{ name: 'shield', key: stage.run, ms: SHIELD_MS }];
    case 'shielded': {
      const retries = stage.mayLeave && !guardsSleep(world) && nextBackend(hold, world) !== null;
      if (!retries) return [];
      return [
        awaitsVersion(hold, world) ? VETTING : { name: 'retry', key: `shielded ${stage.run}`, ms: STAY_MS },
      ];
    }
    case 'greeter':
      return [];
    case 'unlocking':
      return hold.recheck ? [{ name: 'relock', key: stage.run, ms: RELOCK_MS }] : [];
  }
}

/** Only for a timer that `lockTimers` lists. */
export function onLockTimer(hold: Hold, name: TimerName, turn: Turn): Lock {
  switch (name) {
    case 'locker':
      return isIn(hold, 'starting') ? onLockerSilent(hold, turn) : hold;
    case 'young':
      if (!isIn(hold, 'prompt')) return hold;
      return { ...hold, strikes: 0, setbacks: 0, stage: { ...hold.stage, young: false } };
    case 'settle':
      if (!isIn(hold, 'deferring')) return { ...hold, drawn: true };
      return turn.world.notifier === 'locked' ? FOREIGN : begin(hold.reason, turn);
    case 'retry':
      if (isIn(hold, 'starting')) return makeWay(hold, turn);
      return isIn(hold, 'waiting') ? attempt(hold, turn) : replace(hold, turn);
    case 'shield':
      return onShieldSilent(hold, turn);
    case 'vetting':
      turn.log('warn', `${nextBackend(hold, turn.world)} has not told its version; taking it to be recent`);
      return hold;
    case 'relock':
      return replace(hold, turn);
    case 'unlock':
      turn.log('warn', 'Ignoring Unlock: no locker came up in time to carry it out');
      return { ...hold, unlockDue: false };
  }
}

function onLockerSilent(hold: HoldIn<'starting'>, turn: Turn): Lock {
  const { notifier } = turn.world;
  if (notifier === 'none') return probe(hold, turn);
  if (notifier === 'locked' && hold.isFirstRun) return promptUp(hold, true, turn);
  if (guardsSleep(turn.world)) return raiseShield(killRuns(hold, turn), turn);
  return !hold.stage.probed ? { ...hold, stage: { ...hold.stage, probed: true } } : lockerHung(hold, turn);
}

function onShieldSilent(hold: Hold, turn: Turn): Lock {
  const detail = 'The compositor did not answer the shield';
  if (isIn(hold, 'starting', 'prompt') && hold.stage.probe !== null) {
    turn.emit({ type: 'kill', run: hold.stage.probe });
    return onExited(hold, hold.stage.probe, 'error', detail, turn);
  }
  killRuns(hold, turn);
  turn.fail(detail);
  return onShieldDied(hold, turn);
}
