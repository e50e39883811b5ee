// What the answer to a probe means.
import type { Run } from '../events.ts';
import { guardsSleep, type Turn } from '../turn.ts';
import { lockerHung, STRIKE_LIMIT, strike } from './failures.ts';
import { cover, promptUp, replace, shieldUp } from './moves.ts';
import { DOUBTS, type Hold, type HoldIn, isIn, type Lock } from './state.ts';

export function onProbeGranted(hold: HoldIn<'starting' | 'prompt'>, probe: Run, turn: Turn): Hold {
  const { locker, run } = hold.stage;
  const starting = isIn(hold, 'starting') && !guardsSleep(turn.world);
  if (starting && !hold.stage.probed) {
    turn.log('warn', `${locker} is slow to start; the screen is covered meanwhile`);
    const granted = { ...cover(hold, turn), unproven: false, stage: { ...hold.stage, granted: true } };
    return hold.covered ? makeWay(granted, turn) : granted;
  }
  turn.emit({ type: 'kill', run });
  turn.fail(
    `${locker} ${hold.stage.kind === 'prompt' ? 'no longer held the screen' : 'did not lock in time'}`,
  );
  return shieldUp(strike(hold, locker, starting ? STRIKE_LIMIT : 0, turn), probe, true, turn);
}

/** The session stays locked without the shield, and the slow locker can still take over. */
export function makeWay(hold: HoldIn<'starting'>, turn: Turn): Hold {
  if (hold.stage.probe !== null) turn.emit({ type: 'kill', run: hold.stage.probe });
  return { ...hold, stage: { ...hold.stage, probe: null, probed: true, granted: false } };
}

export function onProbeEnded(hold: HoldIn<'starting' | 'prompt'>, refused: boolean, turn: Turn): Lock {
  if (!isIn(hold, 'starting')) {
    const ended = { ...hold, stage: { ...hold.stage, probe: null } };
    // Without an answer, only a new locker is proof.
    return refused ? ended : replace(ended, turn);
  }
  const waited = { ...hold, stage: { ...hold.stage, probe: null, probed: true, granted: false } };
  // A probe that failed may have locked first, and then the locker's unlock would leave no prompt.
  if (!refused) return hold.stage.probed ? lockerHung(waited, turn) : { ...waited, recheck: true };
  // An inactive session may be refused for that reason alone.
  if (turn.world.active && hold.doubts === 0) return promptUp(waited, true, turn);
  return { ...waited, unproven: true, doubts: turn.world.active ? 0 : DOUBTS };
}
