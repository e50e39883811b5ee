// The moves that the lock machine's answers are made of.
import { NO_LOCKER } from '../backend-choice.ts';
import type { ShieldKey } from '../effects.ts';
import type { Run } from '../events.ts';
import { type Greeter, isGreeter } from '../settings.ts';
import type { Reason } from '../status.ts';
import type { Turn } from '../turn.ts';
import {
  awaitsVersion,
  CLEAN_RECORD,
  FRESH_RUN,
  type Hold,
  type HoldIn,
  newHold,
  nextBackend,
  probeOf,
  runOf,
} from './state.ts';

export function begin(reason: Reason, turn: Turn): Hold {
  const hold = attempt(newHold(reason, turn.world), turn);
  turn.log('info', `Locking (${reason})`);
  return { ...hold, isFirstRun: true };
}

/** Starts the next backend, or the shield if there is none. Nothing may be running. */
export function attempt(hold: Hold, turn: Turn): Hold {
  const backend = nextBackend(hold, turn.world);
  if (backend === null) return raiseShield(hold, turn);
  if (isGreeter(backend)) return attemptGreeter(hold, backend, turn);
  if (awaitsVersion(hold, turn.world)) return { ...hold, stage: { kind: 'vetting' }, ...FRESH_RUN };
  const run = turn.newRun();
  turn.emit({ type: 'start-locker', run, locker: backend, bare: hold.bare });
  const stage = {
    kind: 'starting',
    run,
    locker: backend,
    probe: null,
    probed: false,
    granted: false,
  } as const;
  return { ...hold, stage, ...FRESH_RUN };
}

/** On Hyprland no locker could follow the shield, so one takes the place of a greeter that is bound to fail. */
function attemptGreeter(hold: Hold, greeter: Greeter, turn: Turn): Hold {
  const obstacle = turn.world.obstacles[greeter];
  const without = withoutGreeter(hold, greeter);
  if (!obstacle || nextBackend(without, turn.world) === null) return raiseShield(hold, turn);
  turn.fail(obstacle);
  return attempt(without, turn);
}

/** An Unlock that was obeyed for the greeter's sake does not carry over to a locker. */
export function withoutGreeter(hold: Hold, greeter: Greeter): Hold {
  return { ...hold, givenUp: [...hold.givenUp, greeter], setbacks: hold.setbacks + 1, unlockDue: false };
}

export function raiseShield(hold: Hold, turn: Turn): Hold {
  // Hyprland lets nobody replace a first locker, unless it has just shown that it does.
  const mayLeave = turn.world.notifier !== 'unlocked';
  const backend = nextBackend(hold, turn.world);
  const key = backend && isGreeter(backend) ? 'greeter' : mayLeave ? 'retries' : 'nothing';
  const stage = { kind: 'raising', run: startShield(hold, key, turn), mayLeave } as const;
  return { ...hold, stage, ...FRESH_RUN };
}

export function probe(hold: HoldIn<'starting' | 'prompt'>, turn: Turn): Hold {
  const stage = { ...hold.stage, probe: startShield(hold, 'retries', turn) };
  return { ...hold, stage, recheck: false, unproven: !turn.world.active };
}

function startShield(hold: Hold, key: ShieldKey, turn: Turn): Run {
  const run = turn.newRun();
  if (turn.world.backends.length === 0 && hold.pinned === null) {
    turn.lastFailure = NO_LOCKER;
  }
  const failed = hold.setbacks > 0 || turn.world.backends.length === 0;
  turn.emit({ type: 'start-shield', run, key, failure: failed ? (hold.cause ?? turn.lastFailure) : null });
  return run;
}

/** Ends whatever runs, without unlocking. */
export function killRuns(hold: Hold, turn: Turn): Hold {
  for (const run of [runOf(hold.stage), probeOf(hold.stage)]) {
    if (run !== null) turn.emit({ type: 'kill', run });
  }
  return wait(hold, 0);
}

export function wait(hold: Hold, ms: number, refused: boolean = false): Hold {
  return { ...hold, stage: { kind: 'waiting', ms, refused } };
}

export function replace(hold: Hold, turn: Turn): Hold {
  return attempt(killRuns(hold, turn), turn);
}

/** Gives every backend another chance. */
export function startOver(hold: Hold, turn: Turn): Hold {
  return replace({ ...hold, ...CLEAN_RECORD, patient: hold.patient || hold.givenUp.length > 0 }, turn);
}

export function cover<H extends Hold>(hold: H, turn: Turn): H {
  if (!hold.covered) turn.hook('on_lock', hold.reason);
  return { ...hold, covered: true };
}

export function promptUp(hold: HoldIn<'starting'>, assumed: boolean, turn: Turn): Hold {
  const { run, locker, probe } = hold.stage;
  turn.log('info', `Locked by ${locker}${assumed ? ', which holds the screen but has not said so' : ''}`);
  return { ...cover(hold, turn), stage: { kind: 'prompt', run, locker, probe, assumed, young: true } };
}

export function shieldUp(hold: Hold, run: Run, mayLeave: boolean, turn: Turn): Hold {
  const covered = { ...cover(hold, turn), ...FRESH_RUN };
  const greeter = nextBackend(hold, turn.world);
  if (greeter !== null && isGreeter(greeter)) {
    turn.log('info', `Locked; ${greeter} will ask for the password`);
    // Pinned, so that editing `backend` cannot take away the way back in.
    return { ...covered, pinned: greeter, stage: { kind: 'greeter', run, mayLeave, greeter, call: 'due' } };
  }
  if (greeter === null || !mayLeave) {
    turn.log('error', 'No locker is running. The shield covers the screen and says how to recover');
  }
  return { ...covered, stage: { kind: 'shielded', run, mayLeave } };
}
