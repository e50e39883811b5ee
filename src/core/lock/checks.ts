// A request during a lock: the prompt may have unlocked a moment ago, so it has to be asked.
import { mayRefuseAll, type Turn } from '../turn.ts';
import { doubtRefusal, recordMishap } from './attempts.ts';
import { attempt, killRuns, replace, startCover } from './moves.ts';
import { type Wanted, type WantedIn, withStage } from './state.ts';

/** Whatever the next check goes by gets the settle time to catch up. */
export function checkLater(wanted: WantedIn<'prompt'>): Wanted {
  const { picture } = wanted.stage;
  return { ...withStage(wanted, { picture: picture === 'shown' ? 'drawn' : picture }), checkDue: true };
}

export function check(wanted: WantedIn<'prompt'>, turn: Turn): Wanted {
  const { locker, source, picture } = wanted.stage;
  const { traits, reportedLocked } = turn.world;
  const asked = { ...wanted, checkDue: false };
  if (picture === 'drawn' && (traits.reportsLock || source !== 'witness')) return wanted;
  if (traits.reportsLock && picture !== 'shown' && turn.world.active) return wanted;
  // Another locker may have taken over from ours and unlocked, which ours is not told.
  if (traits.reportsLock && !reportedLocked && picture === 'shown') return superseded(wanted, turn);
  if (source === 'witness') {
    turn.emit({ type: 'tell-witness', run: locker.run, order: 'check' });
    return withStage(asked, { check: 'witness' });
  }
  if (source === 'report') turn.emit({ type: 'look-for', run: locker.run });
  if (traits.reportsLock) return asked;
  // Wayland cannot be asked, but the shield can ask for the lock: a refusal means that somebody holds it.
  return mayRefuseAll(turn.world) ? wanted : withStage(asked, { check: startCover(wanted, turn).run });
}

export function onProbeRefused(wanted: WantedIn<'prompt'>, turn: Turn): Wanted {
  const answered = withStage(wanted, { check: null });
  if (mayRefuseAll(turn.world)) return checkLater(answered);
  const attempts = doubtRefusal(wanted.attempts);
  return attempts ? checkLater({ ...answered, attempts }) : answered;
}

export function superseded(wanted: WantedIn<'prompt'>, turn: Turn): Wanted {
  turn.fail(wanted.stage.locker.locker, `${wanted.stage.locker.label} had lost the lock`);
  const failed = { ...wanted, attempts: recordMishap(wanted.attempts, turn.world) };
  // Either the probe holds the screen now, or the compositor says that nobody does.
  return typeof wanted.stage.check !== 'number'
    ? attempt({ ...killRuns(failed, turn), claim: 'none' }, turn)
    : replace(failed, turn);
}
