// logind's Unlock: whether it is obeyed, and how it is carried out.
import type { Run } from '../events.ts';
import { type Greeter, isGreeter } from '../settings.ts';
import { allowsHandOver, guardsSleep, type Turn } from '../turn.ts';
import { nextBackend, recordMishap } from './attempts.ts';
import { onForeignUnlock } from './foreign.ts';
import { killRuns, raiseShield, replace } from './moves.ts';
import { isIn, type Lock, type Prompt, type Wanted, type WantedIn, withStage } from './state.ts';

export function requestUnlock(lock: Lock, turn: Turn): Lock {
  if (lock.kind === 'foreign') return onForeignUnlock(lock, turn);
  if (lock.kind !== 'wanted' || isIn(lock, 'unlocking')) return lock;
  const refusal = unlockRefusal(lock, turn);
  if (refusal !== null) {
    turn.log('warn', `Ignoring Unlock: ${refusal}`);
    return lock;
  }
  // Pinned, so that an edit of `backend` cannot hand a greeter's Unlock to a locker.
  const pinned = comingGreeter(lock, turn) ?? lock.attempts.pinned;
  return { ...lock, unlockDue: true, attempts: { ...lock.attempts, pinned } };
}

/** The greeter whose shield is not up yet. */
function comingGreeter(wanted: Wanted, turn: Turn): Greeter | null {
  const next = nextBackend(wanted.attempts, turn.world);
  const hasNoLocker = isIn(wanted, 'covering') ? !wanted.stage.locker : isIn(wanted, 'raising', 'waiting');
  return hasNoLocker && next !== null && isGreeter(next) ? next : null;
}

function unlockRefusal(wanted: Wanted, turn: Turn): string | null {
  if (guardsSleep(turn.world)) return 'the machine is about to sleep';
  // The shield takes no password, so Unlock is the only way past it. A cover has a locker coming.
  if (isIn(wanted, 'shielded', 'greeter') || comingGreeter(wanted, turn)) return null;
  return turn.world.settings.allow_unlock ? null : 'allow_unlock is off';
}

/** Carries out an Unlock that is due, if the stage has something that can. */
export function tryUnlock(wanted: Wanted, turn: Turn): Wanted | null {
  const { stage } = wanted;
  const unlock = (run: Run, prompt: Prompt | null): Wanted => {
    turn.emit({ type: 'unlock', run });
    const unlocking = { kind: 'unlocking', run, prompt, forced: false } as const;
    return { ...wanted, unlockDue: false, checkDue: false, stage: unlocking };
  };
  if (stage.kind === 'shielded' || stage.kind === 'greeter') return unlock(stage.run, null);
  if (stage.kind === 'prompt') {
    // The witness's answer also shows that no cover has locked behind the locker.
    const awaitsCheck = stage.check !== null || (stage.source === 'witness' && wanted.checkDue);
    return awaitsCheck ? null : unlock(stage.locker.run, stage);
  }
  // An Unlock that was obeyed for a greeter's sake waits for that greeter's shield.
  if (stage.kind !== 'covering' || stage.cover.state === 'raising' || !turn.world.settings.allow_unlock)
    return null;
  if (stage.locker) turn.kill(stage.locker.run);
  return unlock(stage.cover.run, null);
}

export function onUnlockOverdue(wanted: WantedIn<'unlocking'>, turn: Turn): Wanted {
  const { run, prompt, forced } = wanted.stage;
  if (wanted.checkDue || prompt === null) {
    return replace({ ...wanted, attempts: recordMishap(wanted.attempts, turn.world) }, turn);
  }
  if (prompt.source === 'witness' && !forced) {
    turn.emit({ type: 'tell-witness', run, order: 'unlock' });
    return withStage(wanted, { forced: true });
  }
  // The shield can unlock in the place of a locker of ours, but not of one that a script only talks to.
  const isOurs = prompt.source === 'witness' || !prompt.locker.witnessed;
  if (isOurs && allowsHandOver(turn.world))
    return raiseShield(killRuns({ ...wanted, unlockDue: true }, turn), turn);
  turn.log('warn', `Ignoring Unlock: ${prompt.locker.label} cannot be unlocked from outside`);
  return { ...wanted, stage: prompt };
}
