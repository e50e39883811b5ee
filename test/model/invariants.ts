// The invariants of docs/architecture.md, as statements about the model. Each gives what is wrong, or null.
import type { Effect } from '../../src/core/effects.ts';
import type { Event } from '../../src/core/events.ts';
import { isCovered } from '../../src/core/lock/state.ts';
import type { State } from '../../src/core/state.ts';
import { wantsOf } from '../../src/core/wants.ts';
import type { Process, Scenario, World } from './world.ts';

const isLive = ({ stage, outcome }: Process) => stage !== 'gone' && stage !== 'dying' && outcome !== 'lost';

/** The compositor will not lock now, and is not showing the session either. */
const isOffScreen = (world: World, scenario: Scenario) => scenario.refusesInactive && !world.active;

export function ofEffect(world: World, effect: Effect, after: State): string | null {
  if (effect.type === 'unlock') {
    const target = world.processes.find(({ run }) => run === effect.run);
    const obeyed = world.unlockHeard && (world.allowUnlock || target?.program === 'shield');
    return obeyed ? null : 'unlocked without a permitted Unlock';
  }
  if (effect.type === 'show-greeter' && (!world.wasLocked || after.world.sleeping)) {
    return 'showed the greeter before the lock, or during sleep';
  }
  return effect.type.startsWith('start-') && world.letIn ? 'asked for a second password' : null;
}

export function ofStep(world: World, before: State, event: Event, after: State): string | null {
  const gaveUp = event.type === 'timer' && event.name === 'deadline';
  const released = before.sleep.kind !== 'released' && after.sleep.kind === 'released';
  if (released && !gaveUp && world.owed && !world.locked && world.active && after.world.active) {
    return 'let the machine sleep before the lock';
  }
  // A foreign lock serves as well, and so does the lock that a switch of terminal is about to ask for.
  const isServed = world.holder === 'foreign' || world.fromLogind.some(({ type }) => type === 'active');
  if (world.owed && after.lock.kind === 'unlocked' && !isServed) return 'forgot a lock that was asked for';
  if (isCovered(after.lock) && !world.wasLocked) return 'set LockedHint before any confirmation';
  const lockers = world.processes.filter((each) => each.program !== 'shield' && isLive(each));
  return lockers.length > 1 ? 'ran two lockers' : null;
}

/** For a world in which nothing more happens unless somebody acts. */
export function atRest(world: World, scenario: Scenario): string | null {
  if (!world.core) return 'the daemon stayed down';
  const { lockedHint, sleepInhibitor } = wantsOf(world.core);
  if (!sleepInhibitor) return 'holds no sleep inhibitor';
  if (isOffScreen(world, scenario)) return null;
  if (world.owed && !world.locked) return 'left the desktop showing';
  if (world.locked && world.holder === null) return 'left the screen locked with no way in';
  if (world.holder === 'foreign') return null;
  const holder = world.processes.find(({ run }) => run === world.holder);
  // Where the lock state is reported, a locker that lost its keeper is left to be the prompt.
  if (holder?.outcome === 'lost') return scenario.notifies ? null : 'left a locker unsupervised';
  // Nothing shows that a locker has unlocked until it exits, or until the next request.
  const lingers = world.processes.some(({ stage }) => stage === 'hung');
  const isUnprovable = scenario.silent && !world.active;
  if (lockedHint !== world.locked && !lingers && !isUnprovable) return `left LockedHint ${lockedHint}`;
  const hasLocker = scenario.backends.some(
    (name) => !(scenario.broken as string[] | undefined)?.includes(name),
  );
  const { lock } = world.core;
  const hasGivenUp = lock.kind === 'held' && lock.givenUp.length > 0;
  const isStuck = holder?.program === 'shield' && lock.kind === 'held' && lock.stage.kind === 'shielded';
  return isStuck && hasLocker && !hasGivenUp && !scenario.notifies ? 'left the shield up untried' : null;
}
