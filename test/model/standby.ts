// The model's keeper while it stands by: native/keeper/standby.cpp and deputy*.cpp without their clock.
import type { Event, Run, StoodIn } from '../../src/core/events.ts';
import { UNLOCKED } from '../../src/core/lock/state.ts';
import { type KeeperWant, keeperWant, standingOrder } from '../../src/core/standing-order.ts';
import type { State } from '../../src/core/state.ts';
import type { Reason } from '../../src/core/status.ts';
import { perform } from './runs.ts';
import { isShield, type Process, type Scenario, type World } from './world.ts';

export interface Standby extends KeeperWant {
  openedRun: Run | null;
  /** The latest request that the daemon has not served. */
  request: { reason: Reason; serial: number } | null;
  /** Of logind's last signal, of the last one that the keeper served, and of the last wake. */
  serial: number;
  served: number;
  wake: number;
  isInCharge: boolean;
  // The rest counts only while it is in charge.
  lockerRun: Run | null;
  shieldRun: Run | null;
  rung: number;
  failures: number;
  isVouchedFor: boolean;
  isDoubting: boolean;
  isLeftToAnother: boolean;
}

type Phase = 'starting' | 'held' | 'asked' | 'locked' | 'unlocked' | 'refused' | 'failed';
type Act = (world: World) => void;

const SENDER = 'logind';
const NO_WANT = { reason: null, isUnseen: false, wasLocked: false, isClaimed: false, recheck: false };
const NO_ATTEMPTS = { rung: 0, failures: 0, isDoubting: false, isLeftToAnother: false };
const LEFT = { ...NO_WANT, isLeftToAnother: true };
const NO_TERM = { ...NO_ATTEMPTS, isInCharge: false, lockerRun: null, shieldRun: null, isVouchedFor: false };

export const FIRST_STANDBY: Standby = {
  ...NO_WANT,
  ...NO_TERM,
  isResting: false,
  run: null,
  isSleepReleased: false,
  openedRun: null,
  request: null,
  serial: 0,
  served: 0,
  wake: 0,
};

function change(world: World, changes: Partial<Standby>): void {
  world.standby = world.standby && { ...world.standby, ...changes };
}

const followed = (world: World) => world.processes.filter((each) => !each.isOrphan && each.stage !== 'dying');
const find = (world: World, run: Run | null) => followed(world).find((each) => each.run === run);

function phaseOf({ news }: Process, isUnseen: boolean): Phase {
  const ending = news.find((event) => event.type === 'ended')?.ending;
  if (ending) return ending === 'unlocked' || ending === 'refused' ? ending : 'failed';
  const standing = news.findLast(({ type }) => ['held', 'asked', 'locked'].includes(type));
  if (standing) return standing.type as Phase;
  const exit = news.findLast((event) => event.type === 'exited')?.exit;
  if (isUnseen) return exit ? (exit.status === 'success' ? 'unlocked' : 'failed') : 'locked';
  return exit?.alone && exit.status !== 'success' ? 'failed' : 'starting';
}

/** Gives the event with the serial by which the daemon and the keeper both know it. */
export function overhear(world: World, event: Event): Event {
  if (!world.standby) return event;
  const serial = world.standby.serial + 1;
  change(world, { serial, ...(event.type === 'wake' && { wake: serial, isSleepReleased: false }) });
  const isLeaving = event.type === 'active' && !event.active;
  const reason =
    { lock: 'request', sleep: 'sleep', wake: 'sleep' }[event.type as string] ?? (isLeaving && 'inactive');
  if (reason) change(world, { request: { reason: reason as Reason, serial } });
  return { ...event, signal: { sender: SENDER, serial } } as Event;
}

/** What the daemon tells the keeper after a step. */
export function inform(world: World, state: State, event: Event): void {
  if (!world.standby) return;
  const want = keeperWant(state);
  const serial = ('signal' in event && event.signal?.serial) || 0;
  const { request } = world.standby;
  change(world, { ...want, openedRun: null });
  if (request && serial >= request.serial) change(world, { request: null });
  // With nothing on its way, the serials may as well begin again.
  if (world.fromLogind.length === 0 && !world.standby.request)
    change(world, { serial: 0, served: 0, wake: 0 });
}

export function handBack(world: World): StoodIn | null {
  const { standby } = world;
  if (!standby) return null;
  const { reason, lockerRun, openedRun, served, wake } = standby;
  change(world, NO_TERM);
  return {
    lock: reason && { ...standby, reason, run: lockerRun },
    openedRun,
    isLeftToAnother: standby.isLeftToAnother,
    served: { sender: SENDER, serial: served, wake },
  };
}

function isDaemonNeeded(world: World, standby: Standby): boolean {
  if (standby.request || (world.machine === 'preparing' && !standby.isSleepReleased)) return true;
  if (standby.reason === null || !standby.isResting) return standby.reason !== null;
  const process = find(world, standby.run);
  return process ? phaseOf(process, standby.isUnseen) !== 'locked' : standby.run === null && world.active;
}

export function takeCharge(world: World): void {
  const { standby } = world;
  if (!standby || standby.isInCharge) return;
  Object.assign(world, { fromKeeper: [], fromCompositor: [] });
  const locker = followed(world).findLast((each) => !isShield(each));
  const shield = followed(world).findLast(isShield);
  change(world, {
    isInCharge: true,
    lockerRun: locker?.run ?? null,
    shieldRun: shield?.run ?? null,
    rung: !locker && shield?.program === 'shield' ? Number.POSITIVE_INFINITY : 0,
    recheck: standby.recheck || (shield !== undefined && phaseOf(shield, false) !== 'locked'),
    ...(!locker && !shield && standby.isResting && standby.run !== null && NO_WANT),
  });
}

/** One pass of the deputy over a world that it may change. */
class Deputy {
  private readonly order: ReturnType<typeof standingOrder>;

  constructor(
    private readonly world: World,
    private readonly scenario: Scenario,
    /** Nothing else will happen, so its deadlines pass. */
    private readonly isLate: boolean,
  ) {
    const facts = { obstacles: {}, active: true, reportedLocked: false, sleeping: false };
    this.order = standingOrder(UNLOCKED, { ...scenario, ...facts });
  }

  private get state(): Standby {
    return this.world.standby as Standby;
  }

  private set(changes: Partial<Standby>): true {
    change(this.world, changes);
    return true;
  }

  private get isOurs(): boolean {
    return this.state.wasLocked || this.state.isClaimed;
  }

  private get daemonsLastRun(): Run {
    return Math.max(this.world.core?.lastRun ?? 0, this.world.memo.lock?.run ?? 0);
  }

  /** False if nothing was due. */
  step(): boolean {
    const { world, state } = this;
    if (state.request) return this.serve(state.request);
    const [locker, shield] = [find(world, state.lockerRun), find(world, state.shieldRun)];
    const hasMoved =
      state.reason !== null &&
      ((shield && this.followShield(shield, locker)) ||
        (locker ? this.followLocker(locker, shield) : this.startNext(shield)));
    return hasMoved || this.releaseSleep(shield ?? locker);
  }

  private serve({ reason, serial }: NonNullable<Standby['request']>): true {
    Object.assign(this.world, { owed: true, unlockHeard: false });
    this.set({ request: null, served: serial, isSleepReleased: false });
    return this.state.reason ? this.set({ recheck: true }) : this.begin(reason);
  }

  private begin(reason: Reason): true {
    return this.set({ ...NO_WANT, ...NO_ATTEMPTS, reason, isSleepReleased: false });
  }

  private releaseSleep(holder: Process | undefined): boolean {
    const { world, state } = this;
    if (world.machine !== 'preparing' || state.isSleepReleased) return false;
    const isShown = holder && !state.recheck && this.phase(holder) === 'locked';
    if (state.reason !== null && !(isShown && (holder.isDrawn || state.isUnseen || !world.active)))
      return false;
    if (world.owed && world.active && !world.wasDrawn)
      world.violation ??= 'the keeper let the machine sleep early';
    return this.set({ isSleepReleased: true });
  }

  private phase(process: Process): Phase {
    return phaseOf(process, this.state.isUnseen && !isShield(process));
  }

  private followShield(shield: Process, locker: Process | undefined): boolean {
    switch (this.phase(shield)) {
      case 'unlocked':
        if (locker) this.kill(locker);
        return this.onUnlocked(shield);
      case 'refused':
        this.kill(shield);
        if (!locker) return this.onRefused();
        if (this.state.recheck || this.state.isDoubting)
          return this.set({ recheck: true, isDoubting: false });
        return this.phase(locker) !== 'starting' || this.onHeldByAnother(locker);
      case 'locked':
        if (!this.state.wasLocked) return this.set({ wasLocked: true });
        if (!locker || this.phase(locker) !== 'locked') return this.check();
        return this.discard(this.world.holder === locker.run ? shield : locker);
      case 'starting':
        if (!this.isLate) return false;
    }
    if (this.state.rung >= this.order.ladder.length) this.set({ rung: 0 });
    return this.discard(shield);
  }

  private followLocker(locker: Process, shield: Process | undefined): boolean {
    const { world, state } = this;
    switch (this.phase(locker)) {
      case 'starting':
        if (!this.isLate) return false;
        if (shield || locker.program === 'builtin') return this.giveUp(locker);
        if (world.reported && !this.isOurs) return this.onHeldByAnother(locker);
        return this.raiseCover(locker) || this.giveUp(locker);
      case 'held':
        if (world.orders.some(([, order]) => order === 'release') || !this.clearTheWay(shield)) return false;
        perform(world, this.scenario, { type: 'tell-witness', run: locker.run, order: 'release' });
        return this.set({ recheck: false, isVouchedFor: true });
      case 'asked':
        return this.isLate && world.active && this.giveUp(locker);
      case 'locked':
        if (!state.wasLocked) return this.set({ wasLocked: true });
        if (this.isLate && world.active && !locker.isDrawn && !state.isUnseen) return this.giveUp(locker);
        if (shield) return false;
        return state.recheck && state.isUnseen && !this.order.terms.reportsLock
          ? this.raiseCover(locker)
          : this.check();
      case 'unlocked':
        return this.onUnlocked(locker);
      case 'refused':
        if (shield || (this.order.terms.reportsLock && !world.reported)) break;
        this.kill(locker);
        return this.onRefused();
    }
    const budget = state.wasLocked ? this.order.terms.deaths : this.order.terms.starts;
    this.set({ failures: state.failures + 1 });
    return this.state.failures >= budget ? this.giveUp(locker) : this.discard(locker);
  }

  private check(): boolean {
    const { world, state } = this;
    if (!state.recheck) return false;
    if (!this.order.terms.reportsLock || world.reported)
      return this.set({ recheck: false, isVouchedFor: true });
    this.kill(find(world, state.shieldRun) ?? (find(world, state.lockerRun) as Process));
    return this.begin(state.reason as Reason);
  }

  private startNext(shield: Process | undefined): boolean {
    const rung = this.order.ladder[this.state.rung];
    if (shield && (this.phase(shield) !== 'locked' || (!rung && shield.program === 'shield'))) return false;
    if (this.world.reported && !this.isOurs) return this.set(LEFT);
    if (rung?.witness !== 'holding' && !this.clearTheWay(shield)) return false;
    const run = this.newRun();
    const last = { type: 'start-shield', key: 'retries', mayLeave: true, failure: null } as const;
    perform(this.world, this.scenario, { ...(rung ?? last), run });
    return this.set(rung ? { lockerRun: run } : { shieldRun: run });
  }

  private clearTheWay(shield: Process | undefined): boolean {
    if (shield && (this.state.isSleepReleased || this.phase(shield) !== 'locked')) return false;
    if ((shield || this.isOurs) && this.order.terms.reportsLock) this.world.takeover = 'allowed';
    if (shield) this.kill(shield);
    return true;
  }

  private raiseCover(locker: Process): boolean {
    if (this.world.reported) return false;
    perform(this.world, this.scenario, { type: 'tell-witness', run: locker.run, order: 'hold' });
    const run = this.newRun();
    perform(this.world, this.scenario, { type: 'start-cover', run });
    return this.set({ shieldRun: run });
  }

  private newRun(): Run {
    const { world } = this;
    if (world.letIn) world.violation ??= 'the keeper asked for a second password';
    const known = world.processes.map(({ run }) => run % 1000);
    this.set({ recheck: false, isVouchedFor: true });
    return 1 + Math.max(this.daemonsLastRun, this.state.openedRun ?? 0, ...known);
  }

  private kill(process: Process): void {
    perform(this.world, this.scenario, { type: 'kill', run: process.run, afterMs: 0 });
    this.letGo(process);
  }

  private letGo(process: Process): void {
    this.set(isShield(process) ? { shieldRun: null } : { lockerRun: null, isUnseen: false });
  }

  private onUnlocked(process: Process): true {
    this.letGo(process);
    const { recheck, shieldRun, isVouchedFor } = this.state;
    const guardsSleep = this.world.machine !== 'awake';
    if (guardsSleep || recheck || shieldRun !== null) {
      // An owner who is too quick again and again would make the run numbers endless.
      if (process.run > this.daemonsLastRun) this.kill(process);
      return this.begin(guardsSleep ? 'sleep' : 'request') && this.set({ recheck: shieldRun !== null });
    }
    return this.set({ ...NO_WANT, openedRun: isVouchedFor ? process.run : null });
  }

  private onRefused(): true {
    const { recheck, isDoubting, wasLocked } = this.state;
    return this.set(recheck || isDoubting || (this.world.reported && wasLocked) ? NO_ATTEMPTS : LEFT);
  }

  private onHeldByAnother(locker: Process): true {
    if (!locker.news.some(({ type }) => type === 'exited')) return this.set({ isUnseen: true });
    this.kill(locker);
    return this.set(LEFT);
  }

  private giveUp(locker: Process): true {
    this.set({ rung: this.state.rung + 1, failures: 0 });
    return this.discard(locker);
  }

  private discard(process: Process): true {
    const mayHaveAsked = !process.witnessed || process.news.some((event) => event.type === 'ended');
    const isClaimed =
      this.state.isClaimed || mayHaveAsked || ['asked', 'locked'].includes(this.phase(process));
    this.kill(process);
    return this.set({ isClaimed, recheck: true, isDoubting: true });
  }
}

/** The keeper's next move, if it has one. `probe` is a copy of the world to try it on. */
export function keeperMove(probe: World, scenario: Scenario, isLate: boolean): [string, Act] | null {
  const { standby } = probe;
  if (!standby?.isInCharge)
    return standby && probe.isHung && isDaemonNeeded(probe, standby)
      ? ['the keeper takes charge', takeCharge]
      : null;
  const act = (world: World) => new Deputy(world, scenario, isLate).step();
  return act(probe) ? [isLate ? "the keeper's deadline passes" : 'the keeper acts', act] : null;
}
