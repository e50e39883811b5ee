// Carrying a lock from one daemon to the next. The saved state says what was wanted, and the keeper's runs say what
// happened. Unless the two prove an unlock, the new daemon locks.
import type { Absence, Ending, Event, FoundRun, Run, RunEvent, SavedState } from '../events.ts';
import type { Locker } from '../settings.ts';
import { allowsHandOver, gatesTakeover, type Turn, type World } from '../turn.ts';
import { afterRun } from './attempts.ts';
import { doubted, isInQuestion } from './checks.ts';
import { resumeForeign } from './foreign.ts';
import { onRunEvent } from './machine.ts';
import { requestLock } from './requests.ts';
import type { Lock, Wanted } from './state.ts';
import { isIn, newWanted, promptOf, raising, runsOf, UNLOCKED, withStage } from './state.ts';
import { inheritedClaim, isIrreplaceable, mayHaveAsked } from './takeover.ts';
import { attempt, coverFirst, covering, planUnderCover, promptUp } from './transitions.ts';

type SavedLock = SavedState['lock'];
type Started = Extract<Event, { type: 'started' }>;

interface Found extends FoundRun {
  /** The run showed the prompt, and no witness saw it lock. */
  wasUnseenPrompt: boolean;
  ending: Ending | null;
}

type FoundLocker = Found & { program: Locker };

export function savedLock(lock: Lock, lastRun: Run): SavedLock {
  if (lock.kind !== 'wanted') return null;
  return {
    reason: lock.reason,
    covered: lock.everLocked,
    run: runsOf(lock)[0] ?? lastRun + 1,
    confirmed: promptOf(lock.stage) !== null,
    recheck: isInQuestion(lock),
    pinned: lock.attempts.pinned,
    givenUp: lock.attempts.givenUp,
    claimed: lock.claim === 'sure' || mayHaveAsked(lock.stage),
    graceOver: promptOf(lock.stage)?.locker.grace === 'none',
  };
}

const isLocker = (found: Found): found is FoundLocker => !['shield', 'cover'].includes(found.program);
const has = ({ events }: FoundRun, ...types: RunEvent['type'][]): boolean =>
  events.some(({ type }) => types.includes(type));

function examine(found: FoundRun, saved: SavedLock): Found {
  const wasUnseenPrompt =
    saved?.run === found.run && saved.confirmed && !has(found, 'held', 'asked', 'locked');
  const status = wasUnseenPrompt ? found.events.find((event) => event.type === 'exited')?.exit.status : null;
  const ending = found.events.find((event) => event.type === 'ended')?.ending ?? status ?? null;
  return { ...found, wasUnseenPrompt, ending: ending === 'success' ? 'unlocked' : ending };
}

function provesUnlock(saved: SavedLock, runs: Found[]): boolean {
  // A shield that was refused has changed nothing.
  const last = runs.findLast((found) => isLocker(found) || found.ending !== 'refused');
  if (last?.ending !== 'unlocked' || runs.some(({ ending }) => ending === null)) return false;
  return saved === null || (isLocker(last) && last.run >= saved.run && !saved.recheck);
}

export function recover(started: Started, turn: Turn): Lock {
  const { lock: saved = null, foreign = null } = started.saved ?? {};
  const { request = null, unlocked = false } = started.absence ?? {};
  const runs = started.runs.map((found) => examine(found, saved));
  turn.lastRun = Math.max(turn.lastRun, saved?.run ?? 0, ...runs.map(({ run }) => run));

  let own: Lock = UNLOCKED;
  // A run that lost its keeper went unwatched, so it may have locked after the unlock.
  const isAnyLost = runs.some(({ ending }) => ending === 'keeper-lost');
  if (!isAnyLost && (unlocked || provesUnlock(saved, runs))) {
    turn.record({ event: 'unlocked' }, 'The screen was unlocked while the daemon was down');
    // A run that is still starting would lock the screen again.
    for (const found of runs) if (!has(found, 'ended', 'exited')) turn.kill(found.run);
  } else if (saved !== null || runs.length > 0) {
    own = resume(recoveredLock(saved, runs, started.absence, turn.world), saved, runs, turn);
  }
  const isOthersHint = started.hinted === true && !saved?.covered && !foreign;
  const lock = resumeForeign(own, unlocked ? null : foreign, isOthersHint, turn);
  if (request === 'recovered' && lock.kind === 'unlocked')
    return relock(newWanted(request, turn.world), turn);
  return request ? requestLock(lock, request, turn) : lock;
}

function relock(wanted: Wanted, turn: Turn): Wanted {
  turn.log('warn', 'The screen was to be locked and no locker is left; locking again');
  // The desktop may have been showing for a while, so no time is left for a slow locker.
  const coversFirst = !wanted.everLocked && !turn.world.reportedLocked && planUnderCover(wanted, turn.world);
  return coversFirst ? coverFirst(wanted, turn) : attempt(wanted, turn);
}

/** The lock as far as it is known before any run is adopted. */
function recoveredLock(saved: SavedLock, runs: Found[], absence: Absence | undefined, world: World): Wanted {
  // A living run may yet be refused, so it gives no claim on the lock.
  const mayHaveLeftLock = ({ ending }: Found): boolean =>
    ending !== null && ending !== 'refused' && ending !== 'unlocked';
  const wasClaimed = absence?.isClaimed || (saved !== null && (saved.covered || saved.claimed !== false));
  const fresh = newWanted(saved?.reason ?? absence?.request ?? 'recovered', world);
  return {
    ...fresh,
    // Requests since the last daemon are unknown, and so is the rest of a grace period.
    grace: fresh.grace === 'allowed' ? 'ended' : fresh.grace,
    attempts: { ...afterRun(fresh.attempts, world), pinned: saved?.pinned ?? null, isReplacement: true },
    everLocked: saved?.covered || runs.some((found) => has(found, 'locked') && found.ending !== 'unlocked'),
    claim: wasClaimed || runs.some(mayHaveLeftLock) ? inheritedClaim(world) : 'none',
  };
}

/** Adopts the newest locker and shield that still run, kills the rest, and replays the events of those two. */
function resume(wanted: Wanted, saved: SavedLock, runs: Found[], turn: Turn): Lock {
  // A run that has lost its keeper may still own the lock. It is spared if nothing could take over from it.
  const isSpared = ({ ending }: Found): boolean =>
    ending === 'keeper-lost' && wanted.everLocked && isIrreplaceable(turn.world);
  const kept = runs.filter((found) => found.ending === null || isSpared(found));
  const locker = kept.findLast(isLocker);
  const shield = kept.findLast((found) => !isLocker(found));
  for (const found of runs)
    if (found !== locker && found !== shield && found.ending !== 'unlocked') turn.kill(found.run);

  let lock: Lock;
  if (locker) lock = adoptLocker(wanted, locker, shield, saved, turn);
  else if (shield) lock = adoptShield(wanted, shield, saved, turn.world);
  else return relock(wanted, turn);
  // The check is skipped only for a single locker that the last daemon had no doubt about.
  if (!locker || runs.length > 1 || saved?.recheck !== false) lock = doubted(lock);
  // The keeper of a spared shield may have died before it reported the lock.
  const implied: RunEvent[] = shield && isSpared(shield) ? [{ type: 'locked', run: shield.run }] : [];
  for (const event of [...(locker?.events ?? []), ...implied, ...(shield?.events ?? [])])
    lock = onRunEvent(lock, event, turn);
  // The last daemon has called the greeter, if it knew of the lock.
  return isIn(lock, 'shielded') && saved?.covered ? withStage(lock, { call: 'none' }) : lock;
}

function adoptLocker(
  wanted: Wanted,
  found: FoundLocker,
  cover: Found | undefined,
  saved: SavedLock,
  turn: Turn,
): Wanted {
  const { run, program, label, witnessed } = found;
  turn.log('info', `Taking over the running ${program}`);
  const grace = saved?.run === run && saved.graceOver ? 'none' : 'likely';
  const strict = wanted.reason !== 'idle';
  const locker = { run, locker: program, label, witnessed, strict, grace, exit: null } as const;
  const shield = cover ? raising(cover.run) : null;
  if (found.wasUnseenPrompt) return withStage(promptUp(wanted, locker, false, turn), { shield });
  // The reflex's locker has no hold on its request, so a cover of ours could take over from it as it locks.
  if (witnessed && gatesTakeover(turn.world) && !has(found, 'held', 'asked', 'locked'))
    turn.emit({ type: 'tell-witness', run, order: 'hold' });
  return shield ? covering(wanted, shield, locker) : { ...wanted, stage: { kind: 'starting', locker } };
}

function adoptShield(wanted: Wanted, { run, program }: Found, saved: SavedLock, world: World): Wanted {
  const shield = raising(run);
  if (program === 'cover') return covering(wanted, shield, null);
  // The lockers stay given up. Otherwise the Unlock that the shield advises could arrive during a retry, and be
  // ignored.
  const attempts = { ...wanted.attempts, givenUp: saved?.givenUp ?? [] };
  return { ...wanted, attempts, stage: { kind: 'raising', shield, mayLeave: allowsHandOver(world) } };
}
