// May this run ask for the lock now? Most compositors let a new locker follow a dead one and refuse it while
// the old one lives, so anybody may ask. Hyprland refuses in both cases, or, once told to allow a takeover,
// in neither. It does report whether the session is locked, and our `claim` says who may take that lock:
//   none    Another program may own it. Nobody may ask.
//   unsure  Its owner may be dead. A locker may ask, but not the shield, which takes no password.
//   sure    A run of ours left it, or its owner is known to be dead. Anybody may ask.
import { allowsHandOver, gatesTakeover, type Turn, type World } from '../turn.ts';
import { isIn, type Lock, type LockerRun, type Stage, type Wanted } from './state.ts';

export function mayAsk(asker: 'locker' | 'shield', { claim }: Wanted, world: World): boolean {
  return !world.reportedLocked || claim === 'sure' || (claim === 'unsure' && asker === 'locker');
}

/** Call this before any request of ours can reach the compositor. */
export function allowTakeover({ claim }: Wanted, turn: Turn): void {
  if (claim !== 'none' && gatesTakeover(turn.world)) turn.emit({ type: 'allow-takeover' });
}

/** A takeover that was allowed must stay so, because a request of ours is on its way. */
export function needsTakeover(lock: Lock): boolean {
  if (isIn(lock, 'covering')) return ['raising', 'leaving'].includes(lock.stage.shield.state);
  // The request of a locker without a witness goes unseen, so the takeover lasts through its first seconds.
  if (isIn(lock, 'prompt')) return lock.stage.young && isUnseen(lock.stage.locker);
  return isIn(lock, 'starting', 'asking', 'raising');
}

/** Neither a witness nor the program itself tells us when it asks and locks. */
function isUnseen({ witnessed, locker }: LockerRun): boolean {
  return !witnessed && locker !== 'builtin';
}

/** A request of the stage's runs may have reached the compositor. */
export function mayHaveAsked(stage: Stage): boolean {
  // A locker that exited with an error either never asked or was refused.
  if (stage.kind === 'starting') return !stage.locker.witnessed && stage.locker.exit?.status !== 'failed';
  return stage.kind !== 'deferring' && stage.kind !== 'waiting';
}

/** Call this when the stage's runs end. A lock that they leave behind is ours to take over. */
export function claimed<W extends Wanted>(wanted: W): W {
  return mayHaveAsked(wanted.stage) ? { ...wanted, claim: 'sure' } : wanted;
}

/** A new daemon's claim. If no lock is reported now, a later one may be another program's. */
export function inheritedClaim(world: World): Wanted['claim'] {
  return world.reportedLocked ? 'sure' : 'unsure';
}

/** Lets a locker ask in spite of a reported lock, whose owner may be dead. */
export function suspectDeadOwner(wanted: Wanted, world: World): Wanted {
  return mayAsk('locker', wanted, world) ? wanted : { ...wanted, claim: 'unsure' };
}

/** The shield may cover the screen while this locker starts, and the locker can follow it. */
export function mayCover(wanted: Wanted, locker: LockerRun, world: World): boolean {
  // With no witness to hold the locker's request back, the cover could take over from it just as it locks.
  const mayOust = gatesTakeover(world) && !locker.witnessed;
  // No run of ours has been confirmed, so a reported lock may be that of a program which this script has asked.
  const mayHaveDelegated = world.reportedLocked && !wanted.everLocked && locker.exit?.status === 'success';
  return allowsHandOver(world) && mayAsk('shield', wanted, world) && !mayOust && !mayHaveDelegated;
}

/** The compositor reports a lock that this starting locker may have taken unseen, or had another program take. */
export function mayOwnReportedLock(
  wanted: Wanted,
  locker: LockerRun,
  saysReady: boolean,
  world: World,
): boolean {
  if (!world.reportedLocked || locker.locker === 'builtin') return false;
  // A dead locker's lock is still reported. Where no cover can probe, the run's `ready` is the only evidence.
  return !locker.witnessed || wanted.claim === 'none' || (saysReady && !mayCover(wanted, locker, world));
}

/** No new run could take over the present lock, so its owner has to stay. */
export function isIrreplaceable(world: World): boolean {
  return world.reportedLocked && !allowsHandOver(world);
}

/** The compositor would report a lock, and reports none. */
export function isReportedOpen({ traits, reportedLocked }: World): boolean {
  return traits.reportsLock && !reportedLocked;
}
