// Carries out what had to wait for the right stage. Runs after every event.
import { guardsSleep, type Turn } from '../turn.ts';
import { nextBackend } from './attempts.ts';
import { check } from './checks.ts';
import { advanceCover } from './covering.ts';
import { replace } from './moves.ts';
import { isIn, type Lock, type Wanted, type WantedIn, withStage } from './state.ts';
import { tryUnlock } from './unlocking.ts';

export function catchUp(lock: Lock, turn: Turn): Lock {
  if (lock.kind !== 'wanted') return lock;
  const next = (lock.unlockDue && tryUnlock(lock, turn)) || advance(lock, turn);
  return next === lock ? lock : catchUp(next, turn);
}

/** Gives the same object if nothing is due. */
function advance(wanted: Wanted, turn: Turn): Wanted {
  if (isIn(wanted, 'covering')) return advanceCover(wanted, turn);
  if (isIn(wanted, 'prompt'))
    return wanted.checkDue && typeof wanted.stage.check !== 'number' ? check(wanted, turn) : wanted;
  if (isIn(wanted, 'greeter')) return wanted.stage.call === 'due' ? callGreeter(wanted, turn) : wanted;
  const mayLeave = isIn(wanted, 'shielded') && wanted.stage.mayLeave && !guardsSleep(turn.world);
  return mayLeave && nextBackend(wanted.attempts, turn.world) !== null ? replace(wanted, turn) : wanted;
}

function callGreeter(wanted: WantedIn<'greeter'>, turn: Turn): Wanted {
  const { run, greeter, settled } = wanted.stage;
  // Never pull somebody off another terminal, and leave a return by hand to a key press.
  if (!turn.world.active) return withStage(wanted, { call: 'none' });
  if (turn.world.sleeping || !settled) return wanted;
  turn.emit({ type: 'show-greeter', run, greeter });
  return withStage(wanted, { call: 'made' });
}
