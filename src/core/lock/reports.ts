// The lock report: Hyprland tells every client whether the session is locked, which shows what our runs cannot.

import { allowsHandOver, type Turn, type World } from '../turn.ts';
import * as covering from './covering.ts';
import { endForeign, onForeignReported } from './foreign.ts';
import { goByReport, probeEarly } from './starting.ts';
import type { Deadline, Lock, Wanted } from './state.ts';
import { isBystander, isIn, lockerOf, promptOf, shieldOf, withStage } from './state.ts';
import { isReportedOpen, mayAsk } from './takeover.ts';
import { finish, killRuns, postponed } from './transitions.ts';

/** For how long the report and the events of our runs may disagree. */
const DISAGREEMENT_MS = 1000;

export function onReported(lock: Lock, turn: Turn): Lock {
  if (turn.world.reportedLocked) {
    if (lock.kind !== 'wanted') return onForeignReported(lock, turn);
    if (isIn(lock, 'waiting')) return postponed('locker', lock, turn.world) ?? lock;
    // A witnessed run that lives may yet ask.
    const isUnwitnessed = isIn(lock, 'starting') && !lock.stage.locker.witnessed;
    return (isUnwitnessed && goByReport(lock, false, turn)) || probeEarly(lock, turn);
  }
  if (lock.kind !== 'wanted' || lock.foreign) return endForeign(lock, turn);
  // Only the report shows the unlock of a run that has lost its keeper.
  const isShieldLeaving = isIn(lock, 'unlocking') && lock.stage.prompt === null;
  return isShieldLeaving || promptOf(lock.stage)?.source === 'report' ? finish(lock, turn) : lock;
}

export function onTakeoverAnswered(lock: Lock, turn: Turn): Lock {
  if (isIn(lock, 'covering')) return covering.onTakeoverAnswered(lock, turn);
  return isIn(lock, 'shielded') && allowsHandOver(turn.world) ? withStage(lock, { mayLeave: true }) : lock;
}

/** When two lockers race, the compositor tells the loser nothing. Only the report shows that ours has lost. */
export function reportDeadlines(wanted: Wanted, world: World): Deadline[] {
  const shield = shieldOf(wanted.stage)?.state;
  const isAsking = isIn(wanted, 'asking') || shield === 'raising';
  const isUp = isIn(wanted, 'prompt') || (shield !== undefined && shield !== 'raising');
  const deadline = (key: string, onPassed: typeof onLostRace): Deadline[] => [
    { name: 'disagreement', key, ms: DISAGREEMENT_MS, pass: (turn) => onPassed(wanted, turn) },
  ];
  if (isAsking && !mayAsk('locker', wanted, world)) return deadline('outrun', onLostRace);
  return isUp && isReportedOpen(world) ? deadline('ousted', onTakenOver) : [];
}

/** Our request came while another locker's was unconfirmed, and will never be answered. */
function onLostRace(wanted: Wanted, turn: Turn): Lock {
  if (!isIn(wanted, 'covering') || !wanted.stage.locker)
    return { ...killRuns(wanted, turn), claim: 'none', stage: { kind: 'deferring' } };
  turn.kill(wanted.stage.shield.run);
  return covering.onCoverRefused(wanted, turn);
}

/** Another locker has taken over from ours, and the owner has unlocked that one. */
function onTakenOver(wanted: Wanted, turn: Turn): Lock {
  const locker = lockerOf(wanted.stage);
  // A script that has had another program lock ends by itself.
  if (locker && !isBystander(wanted)) turn.kill(locker.run);
  return finish(wanted, turn);
}
