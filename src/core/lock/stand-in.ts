// Taking the lock back from a keeper that may have stood in for the daemon.
import type { FoundRun, Memo, RunEvent, StoodIn } from '../events.ts';
import type { Reason } from '../status.ts';
import type { Turn } from '../turn.ts';
import type { Attempts } from './attempts.ts';
import { foreignMemo, resumeForeign } from './foreign.ts';
import { lockMemo, recover } from './recovery.ts';
import { requestLock } from './requests.ts';
import { countsAsLocked, isIn, type Lock, UNLOCKED, withStage } from './state.ts';

type KeepersLock = NonNullable<StoodIn['lock']>;

function merged(ours: Memo['lock'], theirs: KeepersLock, turn: Turn): Memo['lock'] {
  return {
    pinned: null,
    ...ours,
    reason: ours?.reason ?? theirs.reason,
    covered: theirs.wasLocked || ours?.covered === true,
    run: theirs.run ?? turn.lastRun + 1,
    confirmed: theirs.isUnseen || (ours?.run === theirs.run && ours.confirmed),
    recheck: theirs.recheck || (!theirs.isVouchedFor && ours?.recheck === true),
    claimed: theirs.isClaimed || (ours !== null && ours.claimed !== false),
  };
}

/** The keeper still shows the runs that have unlocked before its present one. */
function isBygone({ run, news }: FoundRun, theirs: KeepersLock): boolean {
  const hasUnlocked = (event: RunEvent): boolean =>
    event.type === 'ended'
      ? event.ending === 'unlocked'
      : event.type === 'exited' && event.exit.status === 'success';
  return run !== theirs.run && news.some(hasUnlocked);
}

/** The hooks hear of the difference between then and now, and not of each lock in between. */
function tellHooks(then: { reason: Reason } | null, lock: Lock, turn: Turn): void {
  const now = lock.kind !== 'unlocked' && countsAsLocked(lock) ? lock : null;
  if (now && !then) turn.hook('on_lock', now.reason);
  if (then && !now) turn.hook('on_unlock', then.reason);
}

/** `attempts` are those of a daemon that has lived on. */
export function takeBack(
  memo: Pick<Memo, 'lock' | 'foreign'> | null,
  stoodIn: StoodIn | null,
  runs: FoundRun[],
  turn: Turn,
  attempts?: Attempts,
): Lock {
  const { lock: stored = null, foreign = null } = memo ?? {};
  const { lock: theirs = null, openedRun = null } = stoodIn ?? {};
  turn.lastRun = Math.max(turn.lastRun, stored?.run ?? 0, openedRun ?? 0, ...runs.map(({ run }) => run));
  // That unlock is newer than every request of ours, unless a later run has been started since.
  const isOpened = openedRun !== null && openedRun >= (stored?.run ?? 0);
  if (isOpened && !theirs?.wasLocked)
    turn.record({ event: 'unlocked' }, 'The screen was unlocked while the daemon was down');

  // Without a report, nothing tells whether the other's lock has ended well.
  const goesByReport =
    stoodIn?.isLeftToAnother && !stored?.covered && (!stored || turn.world.traits.reportsLock);
  const recoverOwn = (): Lock => {
    if (!theirs) return isOpened || goesByReport ? UNLOCKED : recover(stored, runs, turn, attempts);
    const wanted = merged(isOpened ? null : stored, theirs, turn);
    const present = runs.filter((found) => !isBygone(found, theirs));
    return recover(wanted, present, turn, isOpened ? undefined : attempts);
  };
  const lock = turn.withoutHooks(() => resumeForeign(recoverOwn(), isOpened ? null : foreign, turn));
  tellHooks(stored?.covered ? stored : foreign, lock, turn);
  return lock;
}

export function regainCharge(lock: Lock, stoodIn: StoodIn | null, runs: FoundRun[], turn: Turn): Lock {
  // The keeper leaves a reported lock alone, though its holder may be dead.
  if (lock.kind === 'foreign' && stoodIn?.isLeftToAnother && turn.world.reportedLocked)
    return requestLock(lock, 'request', turn);
  const memo = { lock: lockMemo(lock, turn.lastRun), foreign: foreignMemo(lock) };
  const regained = takeBack(memo, stoodIn, runs, turn, lock.kind === 'wanted' ? lock.attempts : undefined);
  // The keeper calls no greeter, so a call that this daemon had not made is still due.
  const wasCalled = isIn(lock, 'greeter') && lock.stage.call !== 'due';
  return isIn(regained, 'greeter') && !wasCalled ? withStage(regained, { call: 'due' }) : regained;
}
