// Carrying a lock from one daemon to the next.
import type { Ending, Event, FoundRun, Memo, Run, RunEvent } from '../events.ts';
import type { Locker } from '../settings.ts';
import type { Reason } from '../status.ts';
import { allowsHandOver, type Turn } from '../turn.ts';
import { afterRun } from './attempts.ts';
import { resumeForeign } from './foreign.ts';
import { attempt, coverFirst, planUnderCover, promptUp } from './moves.ts';
import { onRunEvent } from './news.ts';
import { requestLock } from './requests.ts';
import {
  countsAsLocked,
  isIn,
  type Lock,
  mayHaveAsked,
  newWanted,
  runsOf,
  UNLOCKED,
  type Wanted,
  withStage,
} from './state.ts';
import { isInQuestion } from './verdicts.ts';

type FoundLocker = FoundRun & { program: Locker };

export function lockMemo(lock: Lock, lastRun: Run): Memo['lock'] {
  if (lock.kind !== 'wanted') return null;
  return {
    reason: lock.reason,
    covered: lock.everLocked,
    run: runsOf(lock)[0] ?? lastRun + 1,
    confirmed: isIn(lock, 'unlocking') ? lock.stage.prompt !== null : isIn(lock, 'prompt'),
    recheck: isInQuestion(lock),
    pinned: lock.attempts.pinned,
    givenUp: lock.attempts.givenUp,
    claimed: lock.claim === 'sure' || mayHaveAsked(lock.stage),
  };
}

const isLocker = (found: FoundRun): found is FoundLocker => !['shield', 'cover'].includes(found.program);
const has = ({ news }: FoundRun, ...types: RunEvent['type'][]): boolean =>
  news.some(({ type }) => types.includes(type));

/** It may have left a lock behind. */
const hasAsked = (found: FoundRun): boolean =>
  !found.news.some((event) => event.type === 'ended' && event.ending === 'refused') &&
  (!found.witnessed || has(found, 'asked', 'locked', 'ended'));

/** It showed the prompt, and no witness saw that. */
function wasUnseenPrompt(found: FoundRun, memo: Memo['lock']): boolean {
  return memo?.run === found.run && memo.confirmed && !has(found, 'held', 'asked', 'locked');
}

function endingOf(found: FoundRun, memo: Memo['lock']): Ending | null {
  const ended = found.news.find((event) => event.type === 'ended');
  const exited = found.news.find((event) => event.type === 'exited');
  if (ended || !exited || !wasUnseenPrompt(found, memo)) return ended?.ending ?? null;
  return exited.exit.status === 'success' ? 'unlocked' : exited.exit.status;
}

function endedByOwner(memo: Memo['lock'], runs: FoundRun[]): boolean {
  // A shield that was refused has changed nothing.
  const last = runs.findLast((found) => isLocker(found) || endingOf(found, memo) !== 'refused');
  if (!last || endingOf(last, memo) !== 'unlocked' || runs.some((found) => !endingOf(found, memo)))
    return false;
  return memo === null || (isLocker(last) && last.run >= memo.run && !memo.recheck);
}

/** The keeper's runs, oldest first, say what is true; the memo says what was wanted. In doubt, lock. */
export function recover(
  { memo, runs, absence, hinted }: Extract<Event, { type: 'started' }>,
  turn: Turn,
): Lock {
  const { lock: stored = null, foreign = null } = memo ?? {};
  const { request = null, unlocked = false } = absence ?? {};
  turn.lastRun = Math.max(turn.lastRun, stored?.run ?? 0, ...runs.map(({ run }) => run));
  const then = stored?.covered ? stored : foreign;
  // Some shells unlock when the hint is cleared, so one that we did not set has to stay.
  const isOthersHint = hinted && !then && !turn.world.traits.reportsLock;
  const others = isOthersHint
    ? ({ reason: 'request', hinted: true, hadHolder: false } as const)
    : unlocked
      ? null
      : foreign;

  const isOver = unlocked || endedByOwner(stored, runs);
  if (isOver) turn.record({ event: 'unlocked' }, 'The screen was unlocked while the daemon was down');
  const isWanted = isOver ? false : stored !== null || runs.length > 0;
  const lock = turn.withoutHooks(() => {
    const own = isWanted ? recoverOwn(stored, runs, request, turn) : UNLOCKED;
    return resumeForeign(own, others, turn);
  });
  // The hooks hear of the difference between then and now, and not of each lock in between.
  const now = lock.kind !== 'unlocked' && countsAsLocked(lock) ? lock : null;
  if (now && !then) turn.hook('on_lock', now.reason);
  if (then && !now) turn.hook('on_unlock', then.reason);
  if (isOver) for (const found of runs) if (!has(found, 'ended', 'exited')) turn.kill(found.run);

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

function recoverOwn(memo: Memo['lock'], runs: FoundRun[], request: Reason | null, turn: Turn): Lock {
  // Nothing may be able to follow a run that holds the screen and has lost its keeper.
  const isSpared = (found: FoundRun): boolean =>
    turn.world.reportedLocked &&
    !allowsHandOver(turn.world) &&
    endingOf(found, memo) === 'keeper-lost' &&
    (has(found, 'locked') || (memo?.run === found.run && (isLocker(found) ? memo.confirmed : memo.covered)));
  const isKept = (found: FoundRun): boolean => !endingOf(found, memo) || isSpared(found);
  const locker = runs.filter(isLocker).findLast(isKept);
  const shield = runs.findLast((found) => !isLocker(found) && isKept(found));
  for (const found of runs) {
    const staysAlive = found === locker || found === shield || endingOf(found, memo) === 'unlocked';
    if (!staysAlive) turn.kill(found.run);
  }

  const isClaimed = (memo !== null && (memo.claimed !== false || memo.covered)) || runs.some(hasAsked);
  const fresh = newWanted(memo?.reason ?? request ?? 'recovered', turn.world);
  const attempts = afterRun(fresh.attempts, turn.world);
  const wanted: Wanted = {
    ...fresh,
    attempts: {
      ...attempts,
      pinned: memo?.pinned ?? null,
      isReplacement: true,
    },
    everLocked:
      memo?.covered || runs.some((found) => has(found, 'locked') && endingOf(found, memo) !== 'unlocked'),
    // With no report, a lock that is reported later may be a living one.
    claim: isClaimed ? (turn.world.reportedLocked ? 'sure' : 'unsure') : 'none',
    checkDue: memo === null || memo.recheck || runs.length > 1,
  };
  const adopted = locker
    ? adoptLocker(wanted, locker, shield, memo, turn)
    : shield && adoptShield(wanted, shield, memo, turn);
  if (!adopted) return relock(wanted, turn);
  // A spared shield's keeper may have died with the news of its lock.
  const implied: RunEvent[] = shield && isSpared(shield) ? [{ type: 'locked', run: shield.run }] : [];
  const news = [...(locker?.news ?? []), ...implied, ...(shield?.news ?? [])];
  const lock = news.reduce<Lock>((each, event) => onRunEvent(each, event, turn), adopted);
  return isIn(lock, 'greeter') && memo?.covered ? withStage(lock, { call: 'none' }) : lock;
}

function adoptLocker(
  wanted: Wanted,
  found: FoundLocker,
  shield: FoundRun | undefined,
  memo: Memo['lock'],
  turn: Turn,
): Wanted {
  turn.log('info', `Taking over the running ${found.program}`);
  const { run, label, witnessed } = found;
  const locker = { run, locker: found.program, label, witnessed, exit: null };
  if (wasUnseenPrompt(found, memo)) {
    return withStage(promptUp(wanted, locker, 'exit', turn), { check: shield?.run ?? null });
  }
  if (!shield) return { ...wanted, stage: { kind: 'starting', locker } };
  const cover = { run: shield.run, state: 'raising', forSleep: false } as const;
  return { ...wanted, stage: { kind: 'covering', cover, locker: { ...locker, request: 'none' } } };
}

function adoptShield(wanted: Wanted, { run, program }: FoundRun, memo: Memo['lock'], turn: Turn): Wanted {
  if (program === 'cover') {
    // A refusal that it has yet to tell of may be the doing of a locker that is gone by now.
    const cover = { run, state: 'raising', forSleep: false } as const;
    return { ...wanted, checkDue: true, stage: { kind: 'covering', cover, locker: null } };
  }
  // A shield that had the last word keeps it: the Unlock that it tells of must not fall into new tries.
  const attempts = { ...wanted.attempts, givenUp: memo?.givenUp ?? [] };
  const mayLeave = allowsHandOver(turn.world);
  return { ...wanted, attempts, checkDue: true, stage: { kind: 'raising', run, mayLeave } };
}
