// What follows when a locker or the shield fails: back-off, giving up and falling back.
import type { Outcome } from '../events.ts';
import { isGreeter, type Locker } from '../settings.ts';
import type { Turn } from '../turn.ts';
import { attempt, killRuns, raiseShield, wait } from './moves.ts';
import {
  CLEAN_RECORD,
  DOUBTS,
  FOREIGN,
  type Hold,
  type HoldIn,
  isIn,
  type Lock,
  nextBackend,
} from './state.ts';

/** A backend is given up at this many strikes. */
export const STRIKE_LIMIT = 24;
export const UNCONFIRMED_STRIKES = STRIKE_LIMIT / 2;
/** Or when it has failed this often after a password could have been typed. */
const LAPSE_LIMIT = 4;
const RESTART_MS = { step: 10, longest: 1000 };
const BACKOFF_MS = { first: 50, longest: 30_000 };
const DOUBT_MS = 250;

function backoffMs(setbacks: number): number {
  return Math.min(BACKOFF_MS.first * 2 ** Math.max(setbacks - 1, 0), BACKOFF_MS.longest);
}

export function onRefused(hold: Hold, turn: Turn): Lock {
  // The locker's failure was this same refusal, so it does not count.
  const excused = { ...hold, ...CLEAN_RECORD };
  // The refusal may be older than the last request.
  if (hold.recheck) return raiseShield(excused, turn);
  if (!turn.world.active) {
    turn.log('info', 'The compositor refuses to lock while the session is inactive; waiting for its return');
    return wait({ ...excused, doubts: DOUBTS }, BACKOFF_MS.longest, true);
  }
  if (hold.doubts > 0) return wait({ ...excused, doubts: hold.doubts - 1 }, DOUBT_MS, true);
  turn.log('info', 'Another locker holds the screen; it is not supervised');
  if (hold.covered && turn.world.notifier !== 'none') {
    turn.fail(
      'Hyprland refuses a new locker. Set misc:allow_session_lock_restore, then run screenlockctl restart-locker',
    );
  }
  return FOREIGN;
}

export function onPromptDied(hold: HoldIn<'prompt'>, outcome: Outcome, turn: Turn): Hold {
  const { assumed, young, locker } = hold.stage;
  // What refused the probe may have been a foreign locker, which only the shield can tell.
  if (assumed) return lockerFailed(hold, UNCONFIRMED_STRIKES, turn);
  // Being killed says nothing against a locker. One that fails at every password would never let the owner in.
  const crashed = outcome === 'crashed';
  const lapses = hold.lapses + Number(outcome === 'error' || (crashed && !young));
  const failed = strike({ ...hold, lapses }, locker, Number(crashed && young), turn);
  if (hold.setbacks === 0) return attempt(failed, turn);
  return wait(failed, Math.min(hold.setbacks * RESTART_MS.step, RESTART_MS.longest));
}

export function onShieldDied(hold: Hold, turn: Turn): Hold {
  const failed = { ...hold, setbacks: hold.setbacks + 1 };
  if (hold.drawn) return attempt(failed, turn);
  // With no shield either, the lockers that were given up are the only hope.
  const givenUp = isIn(hold, 'raising') && nextBackend(hold, turn.world) === null ? [] : hold.givenUp;
  return wait({ ...failed, givenUp }, backoffMs(failed.setbacks));
}

export function lockerHung(hold: HoldIn<'starting'>, turn: Turn): Hold {
  killRuns(hold, turn);
  turn.fail(`${hold.stage.locker} did not lock in time`);
  return lockerFailed(hold, STRIKE_LIMIT, turn);
}

/** The shield covers the screen during the back-off, and tells a refusal from other failures. */
export function lockerFailed(hold: HoldIn<'starting' | 'prompt'>, strikes: number, turn: Turn): Hold {
  const failed = strike(hold, hold.stage.locker, strikes, turn);
  // On Hyprland the shield could never leave again, so it comes last.
  const lockersFirst = turn.world.notifier === 'unlocked' && nextBackend(failed, turn.world) !== null;
  return lockersFirst ? wait(failed, BACKOFF_MS.first) : raiseShield(failed, turn);
}

export function strike(hold: Hold, locker: Locker, strikes: number, turn: Turn): Hold {
  const failed = { ...hold, setbacks: hold.setbacks + 1, strikes: hold.strikes + strikes };
  if (failed.strikes < STRIKE_LIMIT && failed.lapses < LAPSE_LIMIT) return failed;
  const cause = hold.cause ?? turn.lastFailure;
  const givenUp = { ...failed, strikes: 0, lapses: 0, givenUp: [...hold.givenUp, locker], cause };
  const next = nextBackend(givenUp, turn.world);
  turn.log('warn', `Giving up on ${locker} for this lock${next ? `; trying ${next}` : ''}`);
  return next === null ? tryBare(givenUp, turn) : givenUp;
}

/** The last fallback is the chosen locker as it comes, since the fault may lie in its wrapper or arguments. */
function tryBare(hold: Hold, turn: Turn): Hold {
  const { backend_command, backend_args, fallback } = turn.world.settings;
  const [chosen] = turn.world.backends;
  const isPlain = backend_command === '' && backend_args === '';
  if (hold.bare || isPlain || fallback === 'none' || !chosen || chosen === 'custom' || isGreeter(chosen))
    return hold;
  turn.log('warn', `Trying ${chosen} without backend_command and backend_args`);
  return { ...hold, bare: true, givenUp: hold.givenUp.filter((name) => name !== chosen) };
}
