// A grace period, or a fade from a picture of the desktop, belongs to the first locker of an idle lock. Every other
// locker is started strictly, and a request that finds one running has it replaced. A script may add its own
// options, so each locker is examined once it has locked.

import type { Leniency } from '../events.ts';
import { allowsHandOver, Turn } from '../turn.ts';
import { afterRun, nextPlan, recordFailure } from './attempts.ts';
import type { Deadline, Grace, Lock, Wanted, WantedIn } from './state.ts';
import { isBystander, lockerOf, withStage } from './state.ts';
import { replace } from './transitions.ts';

type AtPrompt = WantedIn<'prompt'>;

/** A locker may start its own timer a little after the compositor has confirmed its lock. */
const MARGIN_MS = 2000;

export function withGrace(wanted: AtPrompt, grace: Grace): AtPrompt {
  return withStage(wanted, { locker: { ...wanted.stage.locker, grace } });
}

function leniencyOf({ stage }: AtPrompt): Leniency | null {
  return typeof stage.locker.grace === 'object' ? stage.locker.grace : null;
}

/** Input may open the screen without a password, or the desktop may show through. */
export function mayBeLenient(lock: Lock): boolean {
  const locker = lock.kind === 'wanted' ? lockerOf(lock.stage) : null;
  // A run that only asked another program to lock has no locker to examine or replace.
  return !isBystander(lock) && (locker?.grace === 'likely' || typeof locker?.grace === 'object');
}

/** Ends the right to a grace period, at an explicit request, a switch of session or a sleep. */
export function endGrace<L extends Lock>(lock: L, isSleep: boolean): L | Wanted {
  if (lock.kind !== 'wanted') return lock;
  return { ...lock, grace: isSleep || lock.grace === 'distrusted' ? 'distrusted' : 'ended' };
}

/** This timer stands still in sleep, as the lockers' own do. */
export function graceDeadlines(wanted: AtPrompt): Deadline[] {
  const leniency = leniencyOf(wanted);
  if (!leniency) return [];
  const pass = () => withGrace(wanted, 'none');
  return [{ name: 'grace', key: wanted.stage.locker.run, ms: leniency.ms + MARGIN_MS, pass }];
}

/** Replaces a locker whose grace period must not go on. Null if there is none. */
export function enforceGrace(wanted: AtPrompt, turn: Turn): Wanted | null {
  const { world } = turn;
  const { locker, label, strict } = wanted.stage.locker;
  const leniency = leniencyOf(wanted);
  if (!leniency) return null;
  const isTolerated = strict
    ? !leniency.isCertain && wanted.grace !== 'distrusted'
    : wanted.grace === 'allowed';
  if (isTolerated) return null;
  if (!allowsHandOver(world)) return withGrace(wanted, 'none');
  if (!strict) {
    turn.log('info', `Replacing ${label}, to end its grace period or fade`);
    return replace(
      { ...wanted, attempts: { ...afterRun(wanted.attempts, world), isReplacement: true } },
      turn,
    );
  }
  // Another start would be no stricter, so the fallback takes over. Without one, the owner still needs a prompt.
  const giveUp = (within: Turn) => recordFailure(wanted.attempts, locker, 'lenient', within);
  const hasFallback = nextPlan(giveUp(new Turn(world, 0, null)), world) !== null;
  turn.fail(locker, `${label} ${leniency.why}`);
  return hasFallback ? replace({ ...wanted, attempts: giveUp(turn) }, turn) : withGrace(wanted, 'none');
}
