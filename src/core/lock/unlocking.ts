// `unlocking`: whether logind's Unlock is obeyed, and how it is carried out.
import type { Run, RunEvent } from '../events.ts';
import { type Greeter, isGreeter } from '../settings.ts';
import { allowsHandOver, guardsSleep, type Turn } from '../turn.ts';
import { nextBackend } from './attempts.ts';
import { checked, isInQuestion, needsCheck } from './checks.ts';
import { onLockerEnded, shieldFailed, withMishap } from './failures.ts';
import { onForeignUnlock } from './foreign.ts';
import { onUnseenExit } from './prompt.ts';
import type { Deadline, Lock, Prompt, Wanted, WantedIn } from './state.ts';
import { isIn, withStage } from './state.ts';
import { finish, killRuns, raiseShield, replace } from './transitions.ts';

/** Some lockers fade out first. */
const UNLOCKING_MS = 1500;
const UNLOCK_DUE_MS = 5000;

export function requestUnlock(lock: Lock, turn: Turn): Lock {
  if (lock.kind === 'foreign') return onForeignUnlock(lock, turn);
  if (lock.kind !== 'wanted' || isIn(lock, 'unlocking')) return lock;
  const greeter = comingGreeter(lock, turn);
  // The shield takes no password, so Unlock is the only way past it. A cover has a locker coming.
  const isAllowed = turn.world.settings.allow_unlock || isIn(lock, 'shielded') || greeter !== null;
  if (guardsSleep(turn.world)) return ignored(lock, 'the machine is about to sleep', turn);
  if (!isAllowed) return ignored(lock, 'allow_unlock is off', turn);
  // The greeter is pinned, so that after an edit of `backend` this Unlock cannot end a locker's lock.
  return {
    ...lock,
    unlockDue: true,
    attempts: { ...lock.attempts, pinned: greeter ?? lock.attempts.pinned },
  };
}

function ignored(wanted: Wanted, why: string, turn: Turn): Wanted {
  turn.log('warn', `Ignoring Unlock: ${why}`);
  return wanted;
}

/** The greeter whose shield is not up yet. */
function comingGreeter(wanted: Wanted, turn: Turn): Greeter | null {
  const next = nextBackend(wanted.attempts, turn.world);
  const hasNoLocker = isIn(wanted, 'covering') ? !wanted.stage.locker : isIn(wanted, 'raising', 'waiting');
  return hasNoLocker && next !== null && isGreeter(next) ? next : null;
}

/** Carries out an Unlock that is due. Null if the stage has no run that can. */
export function tryUnlock(wanted: Wanted, turn: Turn): Wanted | null {
  const { stage } = wanted;
  const unlock = (run: Run, prompt: Prompt | null): Wanted => {
    turn.emit({ type: 'unlock', run });
    return { ...checked(wanted), unlockDue: false, stage: { kind: 'unlocking', run, prompt, forced: false } };
  };
  if (stage.kind === 'shielded') return unlock(stage.shield.run, null);
  if (stage.kind === 'prompt') {
    // The witness's answer also shows that no cover has locked behind the locker.
    const awaitsCheck = stage.source === 'witness' ? isInQuestion(wanted) : stage.shield !== null;
    return awaitsCheck ? null : unlock(stage.locker.run, stage);
  }
  // An Unlock that was accepted only because of a greeter waits for that greeter's shield.
  if (stage.kind !== 'covering' || stage.shield.state === 'raising' || !turn.world.settings.allow_unlock)
    return null;
  if (stage.locker) turn.kill(stage.locker.run);
  return unlock(stage.shield.run, null);
}

export function unlockDueDeadline(wanted: Wanted): Deadline {
  const pass = (turn: Turn) =>
    ignored({ ...wanted, unlockDue: false }, 'no locker came up in time to carry it out', turn);
  return { name: 'unlock-due', key: '', ms: UNLOCK_DUE_MS, pass };
}

export function onRunEvent(wanted: WantedIn<'unlocking'>, event: RunEvent, turn: Turn): Lock {
  const { prompt } = wanted.stage;
  if (event.type === 'exited' && prompt?.source === 'exit')
    return onUnseenExit(wanted, prompt.locker, event.exit, turn);
  if (event.type !== 'ended') return wanted;
  if (prompt) return onLockerEnded(wanted, prompt.locker, event, turn);
  return event.ending === 'unlocked' ? finish(wanted, turn) : shieldFailed(wanted, event.detail, turn);
}

export function deadlines(wanted: WantedIn<'unlocking'>): Deadline[] {
  const { run, prompt, forced } = wanted.stage;
  if (!prompt && !needsCheck(wanted)) return [];
  return [
    { name: 'unlocking', key: `${run} ${forced}`, ms: UNLOCKING_MS, pass: (turn) => onOverdue(wanted, turn) },
  ];
}

function onOverdue(wanted: WantedIn<'unlocking'>, turn: Turn): Wanted {
  const { run, prompt, forced } = wanted.stage;
  // A lock request has come since the Unlock. The run is killed, or it could still unlock later.
  if (needsCheck(wanted) || prompt === null) return replace(withMishap(wanted, turn), turn);
  if (prompt.source === 'witness' && !forced) {
    turn.emit({ type: 'tell-witness', run, order: 'unlock' });
    return withStage(wanted, { forced: true });
  }
  // The shield can replace our own locker and then unlock. It cannot replace a program that a script asked to lock.
  const isOurs = prompt.source === 'witness' || !prompt.locker.witnessed;
  if (isOurs && allowsHandOver(turn.world))
    return raiseShield(killRuns({ ...wanted, unlockDue: true }, turn), turn);
  return ignored(
    { ...wanted, stage: prompt },
    `${prompt.locker.label} cannot be unlocked from outside`,
    turn,
  );
}
