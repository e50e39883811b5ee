// Tells whether the model has been in a world before.
import type { Event } from '../../src/core/events.ts';
import { type Lock, runsOf } from '../../src/core/lock/state.ts';
import type { World } from './world.ts';

const LEFT_OUT = new Set(['label', 'cause', 'detail', 'how', 'output', 'doubtedRun', 'why']);

/** Run numbers count down from `newest`. */
function flatten(value: unknown, name: string, newest: number, search: number | null): unknown {
  if (name === 'reason') return Number(value === 'idle');
  // The model's grace periods are all certain, and only a doubtful one tells these two apart.
  if (value === 'distrusted') return 'ended';
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'number') {
    if (name === 'search') return Number(value === search);
    if (name === 'run') return newest - value;
    if (name === 'failuresInARow' || name === 'killed') return Math.min(value, 2);
    return name === 'ms' ? Number(value >= 30_000) : value;
  }
  if (typeof value !== 'object' || value === null) return value;
  let text = '(';
  for (const key in value) {
    if (!LEFT_OUT.has(key))
      text += `${name === 'failures' ? key : ''}${flatten(value[key], key, newest, search)},`;
  }
  return `${text})`;
}

function doubtedRuns(lock: Lock): number {
  return lock.kind === 'wanted' ? runsOf(lock).filter((run) => run <= lock.doubtedRun).length : 0;
}

const bits = (...facts: boolean[]) => facts.reduce((sum, fact) => 2 * sum + Number(fact), 0);

/** Equal for worlds that differ only in wording, and in how high their run numbers and back-off have climbed. */
export function keyOf(world: World): string {
  const { core, keeper, saved, processes, orders, fromKeeper, fromLogind, fromCompositor, answers } = world;
  const newest = core?.lastRun ?? keeper?.lastRun ?? 0;
  const flat = (value: unknown) => flatten(value, '', newest, world.search);
  const gist = (event: Event) => {
    if (event.type === 'ended') return event.ending;
    if (event.type === 'exited') return `${event.exit.status}${event.exit.alone}`;
    return 'run' in event ? event.type : flat(event);
  };

  const parts: unknown[] = [
    core ? `${flat(core.lock)}${flat(core.sleep)}${core.world.traits.takeover}` : flat(saved),
    core && doubtedRuns(core.lock),
    core && bits(core.world.active, core.world.reportedLocked, core.world.sleeping),
    typeof world.holder === 'number' ? newest - world.holder : world.holder,
    world.takeover,
    world.pending,
    world.machine,
    bits(world.allowUnlock, world.locked, world.reported, world.isWatched, world.active),
    bits(world.owed, world.isUnheard, world.unlockHeard, world.wasLocked, world.wasDrawn, world.letIn),
    bits(world.wasAbandoned, world.hooksSayLocked, world.diedUnseen, world.mayHaveGrace),
  ];
  if (keeper) {
    const { request, unseenRun, takeoverRun, starts } = keeper;
    parts.push(
      bits(
        request !== null,
        keeper.isWanted,
        keeper.mayHaveLostRequest,
        keeper.sawUnlock,
        keeper.guardsSleep,
        keeper.isInQuestion,
      ),
      bits(keeper.isClaimed, keeper.isSleepReleased, keeper.isDue, keeper.wasRefused, keeper.endsGrace),
      keeper.lenientRun && newest - keeper.lenientRun,
      unseenRun && newest - unseenRun,
      takeoverRun && newest - takeoverRun,
      starts,
    );
  }
  for (const process of processes) {
    const { run, program, stage, events, witnessed, isHolding, isDrawn, isSettled, isOrphan } = process;
    const facts = bits(
      witnessed,
      isHolding,
      isDrawn,
      isSettled,
      isOrphan,
      process.isSinceUnlock,
      process.yields,
      process.hasGrace,
    );
    parts.push(program, newest - run, stage, facts);
    for (const event of events) parts.push(gist(event));
  }
  for (const [run, order] of orders) parts.push(order, newest - run);
  for (const queue of [fromKeeper, fromLogind, fromCompositor, answers]) {
    parts.push('|');
    for (const event of queue) parts.push(gist(event), 'run' in event && newest - event.run);
  }
  return parts.join();
}
