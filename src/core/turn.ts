// What the machines read (`World`, `Traits`), and what they collect during one transition (`Turn`).
import type { Form } from './choice/backend.ts';
import type { Effect } from './effects.ts';
import type { Obstacles, Run } from './events.ts';
import type { Culprit, Entry } from './problems/history.ts';
import type { Backend, Settings } from './settings.ts';
import type { Reason } from './status.ts';

/** The facts that the machines read and only events change. */
export interface World {
  settings: Settings;
  backends: Backend[];
  /** How the first backend is started. The default is `both`. */
  form?: Form;
  obstacles: Obstacles;
  active: boolean;
  traits: Traits;
  /** The compositor offers ext-session-lock-v1. That can change, as when Wayfire loads a plugin. */
  canLock: boolean;
  /** The compositor says that the session is locked. Most compositors never report that. */
  reportedLocked: boolean;
  /** Between logind's announcement of sleep and the wake, unless that is overdue. */
  sleeping: boolean;
}

/** Collects what one transition decides besides the machines' next states. */
export class Turn {
  readonly effects: Effect[] = [];
  /** An idle step has asked for a lock. */
  lockReason: Reason | null = null;

  constructor(
    readonly world: World,
    public lastRun: Run,
    public lastFailure: string | null,
  ) {}

  emit(effect: Effect): void {
    this.effects.push(effect);
  }

  log(level: Extract<Effect, { type: 'log' }>['level'], message: string, entry?: Entry): void {
    this.emit({ type: 'log', level, message, ...(entry && { entry }) });
  }

  record(entry: Entry, message: string): void {
    this.log('info', message, entry);
  }

  fail(culprit: Culprit, message: string, event: 'failure' | 'killed' = 'failure'): void {
    this.lastFailure = message;
    this.log('warn', message, { event, locker: culprit });
  }

  hook(name: 'on_lock' | 'on_unlock' | 'on_sleep' | 'on_wake', reason: Reason): void {
    const command = this.world.settings[name];
    if (command) this.emit({ type: 'command', name, command, reason });
  }

  kill(run: Run): void {
    this.emit({ type: 'kill', run, afterMs: this.world.traits.fragileMs });
  }

  newRun(): Run {
    this.lastRun += 1;
    return this.lastRun;
  }
}

/** Sleep is under way, so the screen must be locked again if the owner unlocks. */
export function guardsSleep(world: World): boolean {
  return world.sleeping && world.settings.lock_on_sleep;
}

/** The shield can cover the screen for a while, since a locker can follow it. */
export function allowsHandOver(world: World): boolean {
  return world.traits.takeover !== 'when-enabled';
}

/** The compositor ignores whether a lock's owner lives: it refuses every new locker, or none. */
export function gatesTakeover(world: World): boolean {
  return world.traits.takeover !== 'always';
}

/** The compositor may refuse everybody just now, so a refusal does not mean that the screen is locked. */
export function mayRefuseAll(world: World): boolean {
  return !world.active && !world.traits.locksWhileInactive;
}

/** How a compositor treats session locks. The core knows compositors by these alone. */
export interface Traits {
  /** The compositor tells every client whether the session is locked. */
  reportsLock: boolean;
  /**
   * Whether a new locker may take over from a dead one. `on-request`: once we have told the compositor to allow
   * that, which also lets it take over from a living one. `when-enabled`: we cannot tell it, so only an option
   * of the user's can.
   */
  takeover: 'always' | 'on-request' | 'when-enabled';
  /** What to tell the owner when the compositor has refused a takeover. */
  takeoverAdvice?: string;
  /** False where a refusal may only mean that the session is in the background. */
  locksWhileInactive: boolean;
  /** How long the compositor may refuse every request after a locker has died unconfirmed. */
  refusesWhilePendingMs: number;
  /** Killing a locker within this time of its request could show the desktop. */
  fragileMs: number;
  /** The time from a drawn lock until the desktop stays hidden even if the locker dies. */
  settleMs: number;
  /** False where a locker loses rights when another process connects for it. */
  allowsWitness: boolean;
}
