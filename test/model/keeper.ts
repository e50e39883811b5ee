// What the model's keeper knows, for its reflex and for the next daemon. It keeps order, and no time.
import type { Absence, Event, Run, RunEvent } from '../../src/core/events.ts';
import { slackMs } from '../../src/core/restart/reflex.ts';
import type { State } from '../../src/core/state.ts';
import type { Reason } from '../../src/core/status.ts';
import { timersOf } from '../../src/core/wants.ts';
import { FIRST_KEEPER, type Keeper, type Process, type Scenario, type World } from './world.ts';

export function note(world: World, facts: Partial<Keeper>): void {
  world.keeper &&= { ...world.keeper, ...facts };
}

export const runsOfKeeper = (world: World) =>
  world.processes.filter(({ isOrphan, stage }) => !isOrphan && stage !== 'dying');

export const has = ({ events }: Process, ...types: RunEvent['type'][]) =>
  events.some(({ type }) => types.includes(type));

export function isUnlock(event: RunEvent, { unseenRun }: Keeper): boolean {
  if (event.type === 'ended') return event.ending === 'unlocked';
  return event.type === 'exited' && event.run === unseenRun && event.exit.status === 'success';
}

function mustEndGrace(process: Process, { lenientRun, endsGrace, guardsSleep, request }: Keeper): boolean {
  return (
    process.run === lenientRun && has(process, 'locked') && (endsGrace || guardsSleep || request !== null)
  );
}

export function holderFor(world: World, keeper: Keeper): Process | undefined {
  return runsOfKeeper(world).find((process) => {
    if (has(process, 'ended') || process.program === 'cover' || mustEndGrace(process, keeper)) return false;
    if (process.run === keeper.unseenRun) return !has(process, 'exited');
    return (process.witnessed || process.program === 'shield') && has(process, 'asked', 'locked');
  });
}

export function isLockOwed(world: World, keeper: Keeper): boolean {
  const hasNewRun = runsOfKeeper(world).some(({ isSinceUnlock }) => isSinceUnlock);
  return keeper.request !== null || keeper.isWanted || keeper.guardsSleep || hasNewRun;
}

export function forgetWhatIsOwed(world: World): void {
  note(world, { request: null, isWanted: false, mayHaveLostRequest: false, isClaimed: false });
  for (const process of world.processes) process.isSinceUnlock = false;
}

export function requestIn(event: Event): Reason | null {
  if (event.type === 'active') return event.active ? null : 'inactive';
  if (event.type === 'sleep' || event.type === 'wake') return 'sleep';
  return event.type === 'lock' ? 'request' : null;
}

export function hearLogind(world: World, event: Event): void {
  const request = requestIn(event);
  if (request) note(world, { request, sawUnlock: false, wasRefused: false });
  if (request === 'sleep') note(world, { guardsSleep: event.type === 'sleep', isSleepReleased: false });
  if (!world.core && (request || event.type === 'active')) note(world, { isDue: true });
}

export function hearRun(world: World, process: Process, event: RunEvent): void {
  const { keeper } = world;
  if (!keeper) return;
  if (!world.core) note(world, { isDue: true });
  if (event.type === 'locked') process.isSinceUnlock = true;
  if (['locked', 'ended', 'exited'].includes(event.type)) endTakeover(world, process.run);
  if (!isUnlock(event, keeper)) return;
  // An exit tells that the owner has unlocked, but not when, so it may be older than a request.
  if (event.type === 'exited' && (keeper.request || keeper.isInQuestion)) return;
  forgetWhatIsOwed(world);
  note(world, { sawUnlock: true });
}

export function endTakeover(world: World, run: Run): void {
  if (world.keeper?.takeoverRun !== run) return;
  world.takeover = 'closed';
  note(world, { takeoverRun: null });
}

/** What the daemon tells the keeper after a step. */
export function hearDaemon(world: World, { keeperWant }: Scenario, before: State, state: State): void {
  const want = keeperWant(state);
  const { reason, isInQuestion, unseenRun, lenientRun, endsGrace, isClaimed, isSleepReleased, lastRun } =
    want;
  note(world, { isInQuestion, unseenRun, lenientRun, endsGrace, isClaimed, isSleepReleased, lastRun });
  if (!world.fromLogind.some(requestIn)) note(world, { request: null });
  if (reason === null || isInQuestion || before.lock.kind !== 'wanted')
    note(world, { isWanted: reason !== null, sawUnlock: false });
}

export function isAnswerOwed(world: World, core: State): boolean {
  const hasDeadline = timersOf(core).some(({ name }) => slackMs(name, core, 1) !== null);
  return hasDeadline || world.fromKeeper.length > 0 || world.fromLogind.some(requestIn);
}

/** What a new daemon is told. From then on the keeper goes by that daemon's word. */
export function greet(world: World): Absence {
  const keeper = world.keeper ?? FIRST_KEEPER;
  const { request, mayHaveLostRequest, sawUnlock, guardsSleep, takeoverRun } = keeper;
  const unlocked =
    sawUnlock && !isLockOwed(world, { ...keeper, guardsSleep: false }) && !holderFor(world, keeper);
  world.keeper = { ...FIRST_KEEPER, guardsSleep, takeoverRun };
  return {
    request: request ?? (mayHaveLostRequest ? 'recovered' : null),
    unlocked,
    isClaimed: keeper.isClaimed,
    wasKilled: false,
    crashes: 0,
    overslept: false,
  };
}
