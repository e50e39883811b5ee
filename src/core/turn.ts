import type { Form } from './backend-choice.ts';
import type { Effect } from './effects.ts';
import type { Obstacles, Run } from './events.ts';
import type { Culprit, Entry } from './history.ts';
import type { Backend, Settings } from './settings.ts';
import type { Reason } from './status.ts';
import type { Traits } from './traits.ts';

/** The facts that the machines read and only events change. */
export interface World {
  settings: Settings;
  backends: Backend[];
  /** Absent means both. */
  form?: Form;
  obstacles: Obstacles;
  active: boolean;
  traits: Traits;
  /** The compositor offers ext-session-lock-v1. That can change, as when Wayfire loads a plugin. */
  canLock: boolean;
  /** The compositor says that the session is locked. Most never say anything. */
  reportedLocked: boolean;
  /** Between logind's announcement of sleep and the wake, unless that is overdue. */
  sleeping: boolean;
}

/** Collects what one step decides besides the machines' next states. */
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

/** While this holds, the screen must be locked whatever the owner does. */
export function guardsSleep(world: World): boolean {
  return world.sleeping && world.settings.lock_on_sleep;
}

/** The shield can cover the screen for a while, since a locker can follow it. */
export function allowsHandOver(world: World): boolean {
  return world.traits.takeover !== 'when-enabled';
}

/** The compositor does not ask whether a lock's holder lives: it refuses every newcomer, or none. */
export function gatesTakeover(world: World): boolean {
  return world.traits.takeover !== 'always';
}

/** The compositor may refuse everybody just now, so a refusal does not mean that somebody holds the screen. */
export function mayRefuseAll(world: World): boolean {
  return !world.active && !world.traits.locksWhileInactive;
}
