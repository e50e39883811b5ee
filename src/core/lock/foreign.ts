// Somebody else's lock: when it counts as one, what shows its end, and when its holder is taken for dead.
import type { IdleWatch, Timer } from '../effects.ts';
import type { Event, Holder, Memo } from '../events.ts';
import type { Reason } from '../status.ts';
import { gatesTakeover, guardsSleep, type Turn, type World } from '../turn.ts';
import type { Attempts } from './attempts.ts';
import { attempt, begin } from './moves.ts';
import { everLocked, type Foreign, foreignOf, type Lock, newWanted, UNLOCKED, type Wanted } from './state.ts';

type Departure = Extract<Event, { type: 'holder-lost' }>['how'];

/** A locker that has unlocked may be gone before the news of that is here. */
const LAST_NEWS_MS = 300;
/** Hyprland confirms every living locker within 5 s. */
const CONFIRMED_MS = 6000;
/** A shell's crash handler may start it again under the same pid, and only a fresh look shows that. */
export const INPUT_WATCH: IdleWatch = { id: 'holder', ms: 500, ignoreInhibitors: true };

function unexamined(reason: Reason): Foreign {
  return { kind: 'foreign', reason, counts: false, hinted: false, holder: 'unknown', search: 0 };
}

function counted(foreign: Foreign, counts: boolean, turn: Turn): Foreign {
  if (counts && !foreign.counts) turn.hook('on_lock', foreign.reason);
  return { ...foreign, counts };
}

/** Looks for the holder, unless that is known. */
function watched(foreign: Foreign, turn: Turn): Foreign {
  const sought: Foreign =
    foreign.holder === 'unknown' ? { ...foreign, holder: 'sought', search: turn.newRun() } : foreign;
  return counted(sought, foreign.counts || foreign.hinted || turn.world.reportedLocked, turn);
}

/** Nothing of ours may be running. */
export function leaveToOthers({ foreign, reason, everLocked }: Wanted, turn: Turn): Foreign {
  const known = foreign ?? unexamined(reason);
  // A lock whose end cannot be seen may have passed to another holder since.
  const isStale = !known.counts && (known.holder === 'locker' || known.holder === 'shell');
  return watched(
    { ...known, counts: known.counts || everLocked, ...(isStale && { holder: 'unknown' }) },
    turn,
  );
}

export function foreignMemo(lock: Lock): NonNullable<Memo['foreign']> | null {
  const foreign = foreignOf(lock);
  if (!foreign?.counts) return null;
  const { reason, hinted, holder } = foreign;
  return { reason, hinted, hadHolder: !['sought', 'unknown'].includes(holder) };
}

/** For a new daemon, after it has recovered what it can of its own lock. */
export function resumeForeign(own: Lock, memo: Memo['foreign'], turn: Turn): Lock {
  const { traits, reportedLocked } = turn.world;
  if (!memo) return own.kind === 'unlocked' && reportedLocked ? onForeignReported(own, turn) : own;
  if (everLocked(own)) return own;
  const foreign = watched({ ...unexamined(memo.reason), counts: true, hinted: memo.hinted }, turn);
  const lock = withForeign(own, memo.hadHolder ? { ...foreign, holder: 'missed' } : foreign);
  return traits.reportsLock && !reportedLocked ? endForeign(lock, turn) : lock;
}

/** The search whose answers still matter. */
export function holderSearch(lock: Lock): number | null {
  const foreign = foreignOf(lock);
  return foreign && !['unknown', 'dead'].includes(foreign.holder) ? foreign.search : null;
}

export function lookAtHolder(lock: Lock, turn: Turn): void {
  if (foreignOf(lock)?.holder === 'shell') turn.emit({ type: 'look-at-holder' });
}

function withForeign(lock: Lock, foreign: Foreign): Lock {
  return lock.kind === 'wanted' ? { ...lock, foreign } : foreign;
}

/** A request of ours that is under way goes on. */
export function endForeign(lock: Lock, turn: Turn): Lock {
  const foreign = foreignOf(lock);
  if (foreign === null) return lock;
  if (foreign.counts) {
    turn.record({ event: 'unlocked' }, 'Unlocked');
    turn.hook('on_unlock', foreign.reason);
  }
  if (lock.kind === 'wanted') return { ...lock, foreign: null };
  return guardsSleep(turn.world) ? begin('sleep', turn) : UNLOCKED;
}

/** The compositor reports a lock that is not ours. */
export function onForeignReported(lock: Foreign | typeof UNLOCKED, turn: Turn): Foreign {
  return watched(foreignOf(lock) ?? unexamined('request'), turn);
}

/** niri and some desktop shells set LockedHint. Anybody can, so it never answers a request. */
export function onHinted(lock: Lock, locked: boolean, turn: Turn): Lock {
  if (turn.world.traits.reportsLock) return lock;
  if (!locked) return endForeign(lock, turn);
  const hinted = { ...(foreignOf(lock) ?? unexamined('request')), hinted: true };
  if (lock.kind !== 'wanted') return watched(hinted, turn);
  return lock.everLocked ? lock : { ...lock, foreign: { ...hinted, reason: lock.reason } };
}

/** Some shells have logind send Unlock when they have unlocked. A plain locker does not heed it. */
export function onForeignUnlock(lock: Foreign, turn: Turn): Lock {
  return turn.world.traits.reportsLock || lock.holder === 'locker' ? lock : endForeign(lock, turn);
}

function hasOtherNews({ hinted }: Foreign, { traits }: World): boolean {
  return traits.reportsLock || hinted;
}

export function onHolderFound(lock: Lock, search: number, holder: Holder | null, turn: Turn): Lock {
  const foreign = foreignOf(lock);
  if (!foreign || holderSearch(lock) !== search) return lock;
  const { reportedLocked } = turn.world;
  const isDead = holder === null && foreign.holder === 'missed' && (reportedLocked || foreign.hinted);
  const showsEnd = reportedLocked || foreign.hinted || (holder?.kind === 'locker' && holder.tellsExit);
  const who = holder?.name ?? 'An unknown program';
  if (!isDead)
    turn.record(
      { event: 'foreign' },
      `${who} holds the screen${showsEnd ? '' : '; the daemon cannot detect when it unlocks'}`,
    );
  const found = { ...foreign, holder: holder?.kind ?? (isDead ? 'dead' : 'unknown') } as const;
  // Where reports come, only they take a lock back.
  const counts = showsEnd || (foreign.counts && turn.world.traits.reportsLock);
  return withForeign(lock, counted(found, counts, turn));
}

export function onHolderLost(lock: Lock, search: number, how: Departure, turn: Turn): Lock {
  const foreign = foreignOf(lock);
  if (!foreign || holderSearch(lock) !== search) return lock;
  if (how === 'doubt') return withForeign(lock, { ...foreign, holder: 'unknown' });
  const verdict = foreign.holder === 'locker' && !turn.world.traits.reportsLock ? how : 'unknown';
  if (verdict === 'success') return endForeign(lock, turn);
  // A silent shell may have unlocked long before it died.
  const isDead = verdict === 'failure' || hasOtherNews(foreign, turn.world);
  return withForeign(
    lock,
    isDead ? { ...foreign, holder: 'dead' } : { ...foreign, holder: 'unknown', counts: false },
  );
}

/** For when no lock of ours is wanted. */
export function foreignTimers(lock: Foreign | typeof UNLOCKED, { traits, reportedLocked }: World): Timer[] {
  const timer = (key: string, ms: number): Timer[] => [{ name: 'report', key, ms }];
  // Somebody may have locked before the news of our own unlock was here.
  if (lock.kind === 'unlocked') return reportedLocked ? timer('stale', LAST_NEWS_MS) : [];
  if (lock.holder === 'dead') return timer('dead', LAST_NEWS_MS);
  // A locker that dies unconfirmed leaves a lock that is never reported.
  return traits.reportsLock && !reportedLocked ? timer('awaited', CONFIRMED_MS) : [];
}

export function onForeignTimer(lock: Foreign | typeof UNLOCKED, turn: Turn): Lock {
  return lock.kind === 'foreign' ? repair(lock, turn) : onForeignReported(lock, turn);
}

/** Its holder is dead, and no news of an unlock has come. */
function repair({ reason, counts, hinted, holder }: Foreign, turn: Turn): Lock {
  turn.fail('holder', 'The program that held the screen exited without unlocking');
  // A shell that locks again finds its hint set already, so that will not be heard a second time.
  const fresh = newWanted(reason, turn.world, hinted ? { ...unexamined(reason), hinted } : null);
  // A shell asks past the witness. Where the report outlasts the dead, nothing would show whether it had locked.
  const skipsShell = gatesTakeover(turn.world) && turn.world.backends.length > 1;
  const attempts: Attempts = {
    ...fresh.attempts,
    isReplacement: true,
    givenUp: skipsShell ? ['custom'] : [],
  };
  return attempt(
    { ...fresh, attempts, everLocked: counts, claim: holder === 'dead' ? 'sure' : 'unsure' },
    turn,
  );
}
