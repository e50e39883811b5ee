// Carrying a lock from one daemon to the next. The memo says what was wanted, and the keeper's runs say what
// happened. Unless the two prove an unlock, the new daemon locks.
import type { Ending, Event, FoundRun, Memo, Run, RunEvent } from '../events.ts';
import type { Locker } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, type Turn } from '../turn.ts';
import { afterRun } from './attempts.ts';
import { resumeForeign } from './foreign.ts';
import { onRunEvent } from './machine.ts';
import { requestLock } from './requests.ts';
import {
  countsAsLocked,
  doubted,
  isIn,
  isInQuestion,
  type Lock,
  newWanted,
  promptOf,
  runsOf,
  UNLOCKED,
  type Wanted,
  withStage,
} from './state.ts';
import { isIrreplaceable, mayHaveAsked } from './takeover.ts';
import { attempt, coverFirst, covering, planUnderCover, promptUp } from './transitions.ts';

type Stored = Memo['lock'];
type FoundLocker = FoundRun & { program: Locker };

export function lockMemo(lock: Lock, lastRun: Run): Stored {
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
  };
}

const isLocker = (found: FoundRun): found is FoundLocker => !['shield', 'cover'].includes(found.program);
const has = ({ news }: FoundRun, ...types: RunEvent['type'][]): boolean =>
  news.some(({ type }) => types.includes(type));

/** It showed the prompt, and no witness saw that. */
function wasUnseenPrompt(found: FoundRun, stored: Stored): boolean {
  return stored?.run === found.run && stored.confirmed && !has(found, 'held', 'asked', 'locked');
}

function endingOf(found: FoundRun, stored: Stored): Ending | null {
  const ended = found.news.find((event) => event.type === 'ended');
  const exited = found.news.find((event) => event.type === 'exited');
  if (ended || !exited || !wasUnseenPrompt(found, stored)) return ended?.ending ?? null;
  return exited.exit.status === 'success' ? 'unlocked' : exited.exit.status;
}

function provesUnlock(stored: Stored, runs: FoundRun[]): boolean {
  // A shield that was refused has changed nothing.
  const last = runs.findLast((found) => isLocker(found) || endingOf(found, stored) !== 'refused');
  if (!last || endingOf(last, stored) !== 'unlocked' || runs.some((found) => !endingOf(found, stored)))
    return false;
  return stored === null || (isLocker(last) && last.run >= stored.run && !stored.recheck);
}

export function recover(
  { memo, runs, absence, hinted }: Extract<Event, { type: 'started' }>,
  turn: Turn,
): Lock {
  const { lock: stored = null, foreign = null } = memo ?? {};
  const { request = null, unlocked = false } = absence ?? {};
  turn.lastRun = Math.max(turn.lastRun, stored?.run ?? 0, ...runs.map(({ run }) => run));
  const isOver = unlocked || provesUnlock(stored, runs);
  if (isOver) {
    turn.record({ event: 'unlocked' }, 'The screen was unlocked while the daemon was down');
    for (const found of runs) if (!has(found, 'ended', 'exited')) turn.kill(found.run);
  }

  // The hooks hear of the difference between then and now, and not of each lock in between.
  const then = stored?.covered ? stored : foreign;
  const lock = turn.withoutHooks(() => {
    const isWanted = !isOver && (stored !== null || runs.length > 0);
    const own = isWanted ? resumeOwn(stored, runs, stored?.reason ?? request ?? 'recovered', turn) : UNLOCKED;
    return resumeForeign(own, unlocked ? null : foreign, hinted === true && !then, turn);
  });
  const now = lock.kind !== 'unlocked' && countsAsLocked(lock) ? lock : null;
  if (now && !then) turn.hook('on_lock', now.reason);
  if (then && !now) turn.hook('on_unlock', then.reason);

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
function storedLock(stored: Stored, runs: FoundRun[], reason: Reason, { world }: Turn): Wanted {
  const mayHaveLeftLock = (found: FoundRun): boolean =>
    endingOf(found, stored) !== 'refused' && (!found.witnessed || has(found, 'asked', 'locked', 'ended'));
  const isClaimed =
    stored?.covered || (stored !== null && stored.claimed !== false) || runs.some(mayHaveLeftLock);
  const hasLocked = runs.some((found) => has(found, 'locked') && endingOf(found, stored) !== 'unlocked');
  const fresh = newWanted(reason, world);
  return {
    ...fresh,
    attempts: { ...afterRun(fresh.attempts, world), pinned: stored?.pinned ?? null, isReplacement: true },
    everLocked: stored?.covered || hasLocked,
    // If no lock is reported now, one that is reported later may be somebody else's.
    claim: isClaimed ? (world.reportedLocked ? 'sure' : 'unsure') : 'none',
  };
}

/** Adopts the newest locker and shield that still run, kills the rest, and replays the events of those two. */
function resumeOwn(stored: Stored, runs: FoundRun[], reason: Reason, turn: Turn): Lock {
  // A run that has lost its keeper may still hold the screen, and stays if nothing could take over from it.
  const isSpared = (found: FoundRun): boolean =>
    isIrreplaceable(turn.world) &&
    endingOf(found, stored) === 'keeper-lost' &&
    (has(found, 'locked') ||
      (stored?.run === found.run && (isLocker(found) ? stored.confirmed : stored.covered)));
  const isKept = (found: FoundRun): boolean => !endingOf(found, stored) || isSpared(found);
  const locker = runs.filter(isLocker).findLast(isKept);
  const shield = runs.findLast((found) => !isLocker(found) && isKept(found));
  for (const found of runs)
    if (found !== locker && found !== shield && endingOf(found, stored) !== 'unlocked') turn.kill(found.run);

  const wanted = storedLock(stored, runs, reason, turn);
  const adopted = adopt(wanted, locker, shield, stored, turn);
  if (!adopted) return relock(wanted, turn);
  // Only a single locker that the last daemon had no doubt about needs no check.
  const isVouchedFor = locker && runs.length === 1 && stored?.recheck === false;
  // A spared shield's keeper may have died before it could tell of the lock.
  const implied: RunEvent[] = shield && isSpared(shield) ? [{ type: 'locked', run: shield.run }] : [];
  let lock: Lock = isVouchedFor ? adopted : doubted(adopted);
  for (const event of [...(locker?.news ?? []), ...implied, ...(shield?.news ?? [])])
    lock = onRunEvent(lock, event, turn);
  // The last daemon has called the greeter, if it knew of the lock.
  return isIn(lock, 'shielded') && stored?.covered ? withStage(lock, { call: 'none' }) : lock;
}

/** The stage in which the runs began. */
function adopt(
  wanted: Wanted,
  found: FoundLocker | undefined,
  foundShield: FoundRun | undefined,
  stored: Stored,
  turn: Turn,
): Wanted | null {
  const shield = foundShield ? ({ run: foundShield.run, state: 'raising', forSleep: false } as const) : null;
  if (found) {
    const { run, program, label, witnessed } = found;
    turn.log('info', `Taking over the running ${program}`);
    const locker = { run, locker: program, label, witnessed, exit: null };
    if (wasUnseenPrompt(found, stored)) return withStage(promptUp(wanted, locker, 'exit', turn), { shield });
    return shield ? covering(wanted, shield, locker) : { ...wanted, stage: { kind: 'starting', locker } };
  }
  if (shield === null) return null;
  if (foundShield?.program === 'cover') return covering(wanted, shield, null);
  // The lockers stay given up, or the Unlock that the shield advises could fall into a new attempt and be ignored.
  const attempts = { ...wanted.attempts, givenUp: stored?.givenUp ?? [] };
  return { ...wanted, attempts, stage: { kind: 'raising', shield, mayLeave: allowsHandOver(turn.world) } };
}
