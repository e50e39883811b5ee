// A foreign lock, which another program owns: when it counts as locked, how its unlock is detected, and when its owner
// is taken for dead.
import type { IdleWatch } from '../effects.ts';
import type { Event, LockOwner, SavedState } from '../events.ts';
import type { Reason } from '../status.ts';
import { gatesTakeover, guardsSleep, type Turn, type World } from '../turn.ts';
import { giveUpOn } from './attempts.ts';
import type { Deadline, Foreign, Lock, OwnerStatus, Wanted } from './state.ts';
import { countsAsLocked, everLocked, foreignOf, newWanted, UNLOCKED } from './state.ts';
import { isReportedOpen } from './takeover.ts';
import { attempt, begin } from './transitions.ts';

type Departure = Extract<Event, { type: 'lock-owner-lost' }>['how'];

/** A locker that has unlocked may be gone this long before we hear of the unlock. */
const LAG_MS = 300;
/** Hyprland confirms every living locker within 5 s. */
const CONFIRMED_MS = 6000;
/** A shell's crash handler may restart it under the same pid, so the lock owner is checked again at input. */
export const INPUT_WATCH: IdleWatch = { id: 'lock-owner', ms: 500, ignoreInhibitors: true };

const UNKNOWN: OwnerStatus = { kind: 'unknown' };
const DEAD: OwnerStatus = { kind: 'dead' };

function cueOf({ owner }: Foreign): Extract<OwnerStatus, { kind: 'sought' }>['cue'] | null {
  return owner.kind === 'sought' ? owner.cue : null;
}

function unexamined(reason: Reason = 'request'): Foreign {
  return { kind: 'foreign', reason, counts: false, hinted: false, owner: UNKNOWN };
}

/** Looks for the lock's owner, unless that is known. */
function watched(foreign: Foreign, turn: Turn, cue: 'lock' | 'saved' = 'lock'): Foreign {
  const owner: OwnerStatus =
    foreign.owner.kind === 'unknown' ? { kind: 'sought', search: turn.newRun(), cue } : foreign.owner;
  return { ...foreign, owner, counts: foreign.counts || foreign.hinted || turn.world.reportedLocked };
}

function withForeign(lock: Lock, foreign: Foreign): Lock {
  return lock.kind === 'wanted' ? { ...lock, foreign } : foreign;
}

/** Gives up our own lock, since another program has locked. Nothing of ours may be running. */
export function leaveToOthers({ foreign, reason, everLocked }: Wanted, turn: Turn): Foreign {
  const known = foreign ?? unexamined(reason);
  // A lock whose end cannot be detected may have another owner by now.
  const isStale = !known.counts && known.owner.kind === 'shell';
  const owner = isStale ? UNKNOWN : known.owner;
  // The refusal proves that the foreign locker, which was only seen starting, has locked.
  const isProven = owner.kind === 'sought' && owner.cue === 'start';
  return watched(
    { ...known, counts: known.counts || everLocked, owner: isProven ? { ...owner, cue: 'lock' } : owner },
    turn,
  );
}

export function savedForeign(lock: Lock): NonNullable<SavedState['foreign']> | null {
  const foreign = foreignOf(lock);
  if (!foreign?.counts) return null;
  const { reason, hinted, owner } = foreign;
  return {
    reason,
    hinted,
    hadHolder: owner.kind === 'sought' ? owner.cue === 'saved' : owner.kind !== 'unknown',
  };
}

/** For a new daemon that has recovered its own lock. `isHinted`: another program has set LockedHint. */
export function resumeForeign(own: Lock, saved: SavedState['foreign'], isHinted: boolean, turn: Turn): Lock {
  const { world } = turn;
  if (everLocked(own)) return own;
  // Some shells unlock when the hint is cleared, so it has to count at once.
  const isHeeded = isHinted && !world.traits.reportsLock;
  if (!saved && !isHeeded)
    return own.kind === 'unlocked' && world.reportedLocked ? onForeignReported(own, turn) : own;
  const foreign = watched(
    { ...unexamined(saved?.reason), counts: true, hinted: saved?.hinted ?? true },
    turn,
    saved?.hadHolder ? 'saved' : 'lock',
  );
  const lock = withForeign(own, foreign);
  return isReportedOpen(world) ? endForeign(lock, turn) : lock;
}

/** The number of the present search for the lock owner. Events of other searches are ignored. */
export function ownerSearch(lock: Lock): number | null {
  const owner = foreignOf(lock)?.owner;
  return owner && 'search' in owner ? owner.search : null;
}

export function lookAtOwner(lock: Lock, turn: Turn): void {
  if (foreignOf(lock)?.owner.kind === 'shell') turn.emit({ type: 'look-at-lock-owner' });
}

/** The foreign lock has been unlocked. A lock of ours that is under way goes on. */
export function endForeign(lock: Lock, turn: Turn, unlocked: Lock = UNLOCKED): Lock {
  const foreign = foreignOf(lock);
  if (foreign === null) return lock;
  if (foreign.counts) turn.record({ event: 'unlocked' }, 'Unlocked');
  if (lock.kind === 'wanted') return { ...lock, foreign: null };
  return guardsSleep(turn.world) ? begin('sleep', turn) : unlocked;
}

/** The compositor reports a lock that is not ours. */
export function onForeignReported(lock: Foreign | typeof UNLOCKED, turn: Turn): Foreign {
  return watched(foreignOf(lock) ?? unexamined(), turn);
}

/** Whether it matters that somebody starts a locker. A compositor that reports locks will tell of it anyway. */
export function awaitsLockers(lock: Lock, world: World): boolean {
  if (lock.kind === 'wanted' || world.traits.reportsLock) return false;
  // A shell that does not announce its unlock may have unlocked long ago.
  return (
    lock.kind === 'unlocked' || lock.owner.kind === 'unknown' || (lock.owner.kind === 'shell' && !lock.counts)
  );
}

/** A locker that is not ours has connected to the compositor. The search shows whether it stays. */
export function onLockerStarted(lock: Lock, turn: Turn): Lock {
  if (lock.kind === 'wanted' || !awaitsLockers(lock, turn.world)) return lock;
  if (lock.kind === 'foreign') return watched({ ...lock, owner: UNKNOWN }, turn);
  return { ...unexamined(), owner: { kind: 'sought', search: turn.newRun(), cue: 'start' } };
}

/** Who has set LockedHint. Another program's hint is left alone, since some shells unlock when it is cleared. */
export function hintOwner(lock: Lock): 'us' | 'other' | null {
  if (!countsAsLocked(lock)) return null;
  return !everLocked(lock) && foreignOf(lock)?.hinted ? 'other' : 'us';
}

/** niri and some desktop shells set LockedHint. Any program can, so the hint never satisfies a lock request. */
export function onHinted(lock: Lock, locked: boolean, turn: Turn): Lock {
  if (turn.world.traits.reportsLock) return lock;
  const known = foreignOf(lock);
  // A plain locker's lock ends when the locker exits, whoever clears our hint.
  if (!locked) return known?.owner.kind === 'locker' && !known.hinted ? lock : endForeign(lock, turn);
  const hinted = { ...(known ?? unexamined()), hinted: true };
  if (lock.kind !== 'wanted') return watched(hinted, turn);
  return lock.everLocked ? lock : { ...lock, foreign: { ...hinted, reason: lock.reason } };
}

/** Some shells have logind send Unlock after they have unlocked. A plain locker ignores that signal. */
export function onForeignUnlock(lock: Foreign, turn: Turn): Lock {
  const isLocker = lock.owner.kind === 'locker' || cueOf(lock) === 'start';
  return turn.world.traits.reportsLock || isLocker ? lock : endForeign(lock, turn);
}

export function onOwnerFound(lock: Lock, search: number, owner: LockOwner | null, turn: Turn): Lock {
  const foreign = foreignOf(lock);
  if (!foreign || ownerSearch(lock) !== search) return lock;
  const isAnnounced = turn.world.reportedLocked || foreign.hinted;
  // The locker has exited at once, and its start was the only sign of a lock.
  if (cueOf(foreign) === 'start' && owner?.kind !== 'locker' && !isAnnounced) return endForeign(lock, turn);
  const isDead = owner === null && cueOf(foreign) === 'saved' && isAnnounced;
  // A shell that took over from a run of ours found LockedHint true already, so no change was announced.
  const isTold = isAnnounced || (foreign.counts && owner?.tellsState === true);
  const showsEnd = isTold || owner?.kind === 'locker';
  const caveat = showsEnd ? '' : '; the daemon cannot detect when it unlocks';
  if (!isDead)
    turn.record({ event: 'foreign' }, `${owner?.name ?? 'An unknown program'} holds the screen${caveat}`);
  const found: OwnerStatus = owner ? { kind: owner.kind, search } : isDead ? DEAD : UNKNOWN;
  // Where the compositor reports locks, a lock that counts goes on counting until the report ends it.
  const counts = showsEnd || (foreign.counts && turn.world.traits.reportsLock);
  return withForeign(lock, { ...foreign, owner: found, counts });
}

export function onOwnerLost(lock: Lock, search: number, how: Departure, turn: Turn): Lock {
  const foreign = foreignOf(lock);
  if (!foreign || ownerSearch(lock) !== search) return lock;
  if (how === 'doubt') return withForeign(lock, { ...foreign, owner: UNKNOWN });
  const { reportsLock } = turn.world.traits;
  const exit = foreign.owner.kind === 'locker' && !reportsLock ? how : 'unknown';
  if (exit === 'success') return endForeign(lock, turn);
  const wouldHaveTold = reportsLock || foreign.hinted || (foreign.owner.kind === 'shell' && foreign.counts);
  if (exit === 'failure' || wouldHaveTold) return withForeign(lock, { ...foreign, owner: DEAD });
  if (foreign.owner.kind === 'locker') return endForeign(lock, turn, { ...UNLOCKED, isPresumed: true });
  // No unlock would have been announced, so the lock owner may have unlocked long before it died.
  return withForeign(lock, { ...foreign, owner: UNKNOWN, counts: false });
}

/** The timers that run while no lock of ours is wanted. */
export function foreignDeadlines(lock: Foreign | typeof UNLOCKED, world: World): Deadline[] {
  const pass = (turn: Turn) => (lock.kind === 'foreign' ? repair(lock, turn) : onForeignReported(lock, turn));
  const deadline = (name: Deadline['name'], ms: number): Deadline[] => [{ name, key: '', ms, pass }];
  // Somebody may have locked before we heard of our own unlock.
  if (lock.kind === 'unlocked') return world.reportedLocked ? deadline('stale-report', LAG_MS) : [];
  if (lock.owner.kind === 'dead') return deadline('dead-owner', LAG_MS);
  // A locker that dies unconfirmed leaves a lock that is never reported.
  return isReportedOpen(world) ? deadline('unconfirmed', CONFIRMED_MS) : [];
}

/** The lock's owner is dead and no unlock was heard of, so a locker of ours takes its place. */
function repair({ reason, counts, hinted, owner }: Foreign, turn: Turn): Lock {
  turn.fail('holder', 'The program that held the screen exited without unlocking');
  // If the shell locks again, LockedHint is true already and no change is announced. So `hinted` is carried over.
  const fresh = newWanted(reason, turn.world, hinted ? { ...unexamined(reason), hinted } : null);
  // A shell's new lock would go unseen: it has no witness, and the dead owner's lock is still reported.
  const skipsShell = gatesTakeover(turn.world) && turn.world.backends.length > 1;
  const attempts = {
    ...(skipsShell ? giveUpOn(fresh.attempts, 'custom') : fresh.attempts),
    isReplacement: true,
  };
  const claim = owner.kind === 'dead' ? 'sure' : 'unsure';
  return attempt({ ...fresh, attempts, everLocked: counts, claim }, turn);
}
