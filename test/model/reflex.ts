// What the keeper does once the daemon has missed a deadline. This is its specification: it has no lock machine.
import { holderOf, isOffScreen } from './invariants.ts';
import { forgetWhatIsOwed, has, holderFor, isLockOwed, isUnlock, note, runsOfKeeper } from './keeper.ts';
import { dismiss, perform } from './runs.ts';
import { factsOf, type Keeper, type Move, type Process, type Scenario, type World } from './world.ts';

/** The real keeper goes on for ever, one pause apart. The model's next daemon comes before more are needed. */
const MOST_STARTS = 3;

const isRefused = ({ events }: Process) =>
  events.some((event) => event.type === 'ended' && event.ending === 'refused');

function lockIfOwed(world: World, scenario: Scenario, keeper: Keeper): void {
  note(world, { isDue: false });
  if (!isLockOwed(world, keeper) || holderFor(world, keeper)) return;
  const runs = runsOfKeeper(world);
  const wasRefused = keeper.starts > 0 && runs.some(isRefused);
  // The lock stays owed, and the return to the session is the next deadline.
  if (wasRefused && isOffScreen(world, scenario)) return;

  let { isClaimed } = keeper;
  for (const process of runs) {
    if (process.events.some((event) => isUnlock(event, keeper))) {
      dismiss(world, process);
      continue;
    }
    const isUnseen = !process.witnessed || process.run === keeper.unseenRun;
    isClaimed ||= !isRefused(process) && (isUnseen || has(process, 'ended'));
    perform(world, scenario, { type: 'kill', run: process.run, afterMs: scenario.traits.fragileMs });
  }
  if (wasRefused && keeper.wasRefused) {
    // Somebody else holds the screen.
    forgetWhatIsOwed(world);
    note(world, { guardsSleep: false });
    return;
  }

  const { start } = scenario.reflexOrder(factsOf(world, scenario), 0);
  if (start === null) return;
  if (world.letIn) world.violation ??= 'the keeper asked for a second password';
  const run = keeper.lastRun + 1;
  const takesOver = isClaimed && scenario.traits.reportsLock && !scenario.lacksSocket;
  if (takesOver) world.takeover = 'allowed';
  note(world, {
    lastRun: run,
    starts: keeper.starts + 1,
    isClaimed,
    wasRefused,
    takeoverRun: takesOver ? run : null,
  });
  perform(world, scenario, { ...start, run });
  const prompt = world.processes.at(-1) as Process;
  prompt.yields = prompt.program === 'builtin' && !isClaimed;
}

function mayReleaseSleep(world: World, keeper: Keeper): boolean {
  if (!isLockOwed(world, keeper)) return true;
  const holder = holderFor(world, keeper);
  // A prompt that no witness sees may have unlocked without having exited yet. Only a daemon can check it.
  return holder?.isDrawn === true && holder.run !== keeper.unseenRun;
}

function releaseSleep(world: World): void {
  if ((world.owed || world.isUnheard) && world.active && !world.wasDrawn)
    world.violation ??= 'the keeper let the machine sleep early';
  if (holderOf(world)?.hasGrace) world.violation ??= 'the keeper let the machine sleep in a grace period';
  note(world, { isSleepReleased: true });
}

/** For a world without a daemon. */
export function reflexMoves(world: World, scenario: Scenario): Move[] {
  const { keeper } = world;
  if (!keeper) return [];
  if (keeper.isDue) {
    // Its tries after a refusal outlast the lock of a locker that died unconfirmed.
    const waits = keeper.starts >= MOST_STARTS || (keeper.starts > 0 && world.pending !== null);
    return waits ? [] : [['the reflex', (next) => lockIfOwed(next, scenario, keeper)]];
  }
  const isAwaited = world.machine === 'preparing' && !keeper.isSleepReleased;
  return isAwaited && mayReleaseSleep(world, keeper) ? [['the keeper releases sleep', releaseSleep]] : [];
}
