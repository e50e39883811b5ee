// `raising` and `shielded`: the shield owns the lock, since no locker works or the backend is a greeter.
import type { Run, RunEvent } from '../events.ts';
import { isGreeter } from '../settings.ts';
import { guardsSleep, type Turn } from '../turn.ts';
import { nextBackend } from './attempts.ts';
import { backOff, onRefused, withMishap } from './failures.ts';
import { isIn, type Lock, type Wanted, type WantedIn, withShield, withStage } from './state.ts';
import { attempt, confirm, killRuns, replace, startOver, withoutGreeter } from './transitions.ts';

type WithShield = WantedIn<'raising' | 'shielded'>;

export function onRunEvent(wanted: WithShield, event: RunEvent, turn: Turn): Lock {
  const { stage, attempts } = wanted;
  if (event.type === 'locked' && stage.kind === 'raising') return shieldUp(wanted, turn);
  if (event.type === 'poked' && isIn(wanted, 'shielded')) return onKey(wanted, turn);
  if (event.type !== 'ended') return wanted;
  if (event.ending === 'refused') return onRefused(wanted, turn);
  turn.fail('shield', event.detail);
  // Nothing could take over from this shield, and it still obeys Unlock without a keeper.
  if (event.ending === 'keeper-lost' && stage.kind === 'shielded' && !stage.mayLeave) {
    turn.emit({ type: 'look-for', run: event.run });
    return wanted;
  }
  if (stage.shield.state === 'settled') return attempt(withMishap(killRuns(wanted, turn), turn), turn);
  // If the shield cannot start either, the lockers that were given up are the only hope.
  const isLastHope = stage.kind === 'raising' && nextBackend(attempts, turn.world) === null;
  return backOff(isLastHope ? { ...wanted, attempts: { ...attempts, givenUp: [] } } : wanted, turn);
}

function shieldUp(wanted: WithShield, turn: Turn): Wanted {
  const locked = confirm(withShield(wanted, { state: 'up' }));
  const stage = { ...locked.stage, kind: 'shielded', greeter: null, call: 'none' } as const;
  const next = nextBackend(wanted.attempts, turn.world);
  if (next !== null && isGreeter(next)) {
    const message = `Locked; ${next} will ask for the password`;
    turn.record({ event: 'locked', reason: wanted.reason, locker: next }, message);
    // The greeter is pinned, so that editing `backend` cannot take away the way back in.
    const attempts = { ...wanted.attempts, pinned: next };
    return { ...locked, attempts, stage: { ...stage, greeter: next, call: 'due' } };
  }
  const message = 'No locker is running. The shield covers the screen and says how to recover';
  if (next === null || !stage.mayLeave) turn.log('error', message, { event: 'shielded' });
  return { ...locked, stage };
}

function onKey(wanted: WantedIn<'shielded'>, turn: Turn): Lock {
  if (wanted.stage.greeter === null) return retryIfStuck(wanted, turn);
  return wanted.stage.call === 'none' ? withStage(wanted, { call: 'due' }) : wanted;
}

/** Tries the lockers again after an event that may have repaired them: a key, a reload or a wake. */
export function retryIfStuck(lock: Lock, turn: Turn): Lock {
  const { world } = turn;
  const isStuck = isIn(lock, 'shielded') && lock.stage.mayLeave && nextBackend(lock.attempts, world) === null;
  return isStuck && !world.sleeping ? startOver(lock, turn) : lock;
}

/** Calls the greeter, or makes way for a locker that is still to be tried. */
export function advance(wanted: WantedIn<'shielded'>, turn: Turn): Wanted {
  const { world } = turn;
  const { shield, mayLeave, greeter, call } = wanted.stage;
  if (greeter === null) {
    const hasLocker = nextBackend(wanted.attempts, world) !== null;
    return hasLocker && mayLeave && !guardsSleep(world) ? replace(wanted, turn) : wanted;
  }
  if (call !== 'due') return wanted;
  // Never switch the user away from another terminal. Back in this session, a key press calls the greeter.
  if (!world.active) return withStage(wanted, { call: 'none' });
  if (world.sleeping || shield.state !== 'settled') return wanted;
  turn.emit({ type: 'show-greeter', run: shield.run, greeter });
  return withStage(wanted, { call: 'made' });
}

export function onGreeterAnswer(lock: Lock, run: Run, failure: string | null, turn: Turn): Lock {
  if (!isIn(lock, 'shielded') || lock.stage.shield.run !== run || lock.stage.greeter === null) return lock;
  if (failure !== null) turn.fail(lock.stage.greeter, failure);
  // The shield stays through a sleep, and the call is made again on waking.
  if (turn.world.sleeping) return withStage(lock, { call: 'due' });
  if (failure === null || !lock.stage.mayLeave) return withStage(lock, { call: 'none' });
  return replace(withoutGreeter(lock, lock.stage.greeter), turn);
}
