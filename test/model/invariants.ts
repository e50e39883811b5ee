// The invariants of docs/architecture.md, as statements about the model. Each gives what is wrong, or null.
import type { Effect } from '../../src/core/effects.ts';
import type { Event } from '../../src/core/events.ts';
import { countsAsLocked, everLocked, isIn } from '../../src/core/lock/state.ts';
import type { State } from '../../src/core/state.ts';
import { allowsHandOver } from '../../src/core/turn.ts';
import { wantsOf } from '../../src/core/wants.ts';
import { isShield, type Process, type Scenario, type World } from './world.ts';

const isLive = ({ stage, isOrphan }: Process) => stage !== 'gone' && stage !== 'dying' && !isOrphan;

/** The compositor will not lock now, and is not showing the session either. */
export const isOffScreen = (world: World, scenario: Scenario) => scenario.refusesInactive && !world.active;

export const holderOf = (world: World) => world.processes.find(({ run }) => run === world.holder);

const isLenient = (holder: Process | undefined) => holder?.hasGrace === true && isLive(holder);

export function ofEffect(
  world: World,
  scenario: Scenario,
  effect: Effect,
  before: State,
  event: Event,
  after: State,
): string | null {
  if (effect.type === 'command')
    return (effect.name === 'on_lock') === world.hooksSayLocked ? `ran ${effect.name} out of turn` : null;
  const target = 'run' in effect ? world.processes.find(({ run }) => run === effect.run) : undefined;
  if (effect.type === 'unlock') {
    const obeyed = world.unlockHeard && (world.allowUnlock || target?.program === 'shield');
    return obeyed ? null : 'unlocked without a permitted Unlock';
  }
  if (
    effect.type === 'kill' &&
    target &&
    target === holderOf(world) &&
    isShield(target) &&
    !target.isOrphan
  ) {
    const isKnownUp = isIn(before.lock, 'covering') && before.lock.stage.shield.state !== 'raising';
    if (isKnownUp && !target.isSettled && event.type !== 'ended')
      return 'took the cover away before it had settled';
  }
  if (effect.type === 'kill' && scenario.isFragile && target?.stage === 'asking' && effect.afterMs === 0)
    return 'killed a locker before the compositor had answered it';
  const raisesShield = effect.type === 'start-cover' || effect.type === 'start-shield';
  if (raisesShield && after.world.reportedLocked && world.holder === 'foreign' && !world.wasAbandoned)
    return 'raised the shield over a living lock';
  if (effect.type === 'show-greeter' && (!world.wasLocked || after.world.sleeping)) {
    return 'showed the greeter before the lock, or during sleep';
  }
  return effect.type.startsWith('start-') && world.letIn ? 'asked for a second password' : null;
}

export function ofStep(world: World, before: State, event: Event, after: State): string | null {
  const gaveUp = event.type === 'timer' && event.name === 'deadline';
  const released = before.sleep.kind !== 'released' && after.sleep.kind === 'released';
  if (released && !gaveUp && world.owed && world.active && after.world.active) {
    if (!world.locked) return 'let the machine sleep before the lock';
    if (!world.wasDrawn && allowsHandOver(after.world)) return 'let the machine sleep before the picture';
  }
  if (released && !gaveUp && isLenient(holderOf(world))) return 'let the machine sleep in a grace period';
  // A foreign lock serves as well, and so does the lock that a switch of terminal is about to ask for.
  const isServed = world.holder === 'foreign' || world.fromLogind.some(({ type }) => type === 'active');
  if (world.owed && after.lock.kind === 'unlocked' && !isServed) return 'forgot a lock that was asked for';
  if (everLocked(after.lock) && !world.wasLocked) return 'set LockedHint before any confirmation';
  if (countsAsLocked(after.lock) !== world.hooksSayLocked)
    return `skipped ${world.hooksSayLocked ? 'on_unlock' : 'on_lock'}`;
  const lockers = world.processes.filter((each) => !isShield(each) && isLive(each));
  return lockers.length > 1 ? 'ran two lockers' : null;
}

/** For a world in which nothing more happens unless somebody acts. */
export function atRest(world: World, scenario: Scenario): string | null {
  if (!world.core) return 'the daemon stayed down';
  const { lockedHint, sleepInhibitor } = wantsOf(world.core);
  const { lock } = world.core;
  if (!sleepInhibitor) return 'holds no sleep inhibitor';
  // The return to the session is explored like any other event, and has to bring the prompt.
  if (isOffScreen(world, scenario)) return null;
  if (world.owed && !world.locked) return 'left the desktop showing';
  if (world.takeover !== 'closed') return "left the user's options changed";
  // The next request has to repair that, which is tried for real.
  if (world.diedUnseen) return null;
  if (world.locked && world.holder === null) return 'left the screen locked with no way in';
  const holder = holderOf(world);
  if (isLenient(holder) && !world.mayHaveGrace) return 'left a grace period running';
  if (holder?.program === 'cover') return 'left the cover up';
  if (holder?.program === 'shield' && !isIn(lock, 'shielded')) return 'lost track of the shield';
  if (holder?.stage === 'hung' && world.active && !scenario.lacksSocket)
    return 'left the screen locked with no prompt';
  // Whether the shield's advice still works is tried for real.
  if (holder?.isOrphan && holder.events.length > 0 && !isShield(holder)) return 'left a locker unsupervised';
  // Nothing shows the end of somebody else's lock.
  const isOthers =
    (world.holder === 'foreign' && !world.reported && !world.isWatched) ||
    holder?.isOrphan ||
    (isIn(lock, 'prompt') && lock.stage.source === 'exit' && !holder);
  return lockedHint !== world.locked && !isOthers ? `left LockedHint ${lockedHint}` : null;
}

/** For a world in which nothing more happens until the daemon comes back. */
export function atRestWithoutDaemon(world: World, scenario: Scenario): string | null {
  // Only a daemon gives up on a run that hangs.
  if (isOffScreen(world, scenario) || world.processes.some(({ stage }) => stage === 'hung')) return null;
  if ((world.owed || world.isUnheard) && !world.locked) return 'lost a request while the daemon was away';
  if (world.isUnheard && isLenient(holderOf(world)))
    return 'left a grace period running while the daemon was away';
  // The keeper watches neither somebody else's lock nor a run that an earlier keeper has lost.
  if (world.diedUnseen || world.saved.foreign || holderOf(world)?.isOrphan) return null;
  const hasNoPrompt = world.holder === null || holderOf(world)?.program === 'cover';
  return world.locked && hasNoPrompt ? 'left no way in while the daemon was away' : null;
}
