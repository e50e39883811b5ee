import type { Effect } from './effects.ts';
import type { Notifier, Obstacles, Run } from './events.ts';
import type { Backend, Locker, Settings } from './settings.ts';
import type { Reason } from './status.ts';

/** The facts that the machines read and only events change. */
export interface World {
  settings: Settings;
  backends: Backend[];
  /** The lockers whose version is still awaited. It decides whether and how each is started. */
  unvetted: Locker[];
  obstacles: Obstacles;
  active: boolean;
  notifier: Notifier;
  /** Between logind's announcement of sleep and the wake, unless that is overdue. */
  sleeping: boolean;
}

/** Collects what one step decides besides the machines' next states. */
export class Turn {
  readonly effects: Effect[] = [];

  constructor(
    readonly world: World,
    public lastRun: Run,
    public lastFailure: string | null,
  ) {}

  emit(effect: Effect): void {
    this.effects.push(effect);
  }

  log(level: Extract<Effect, { type: 'log' }>['level'], message: string): void {
    this.emit({ type: 'log', level, message });
  }

  fail(message: string): void {
    this.lastFailure = message;
    this.log('warn', message);
  }

  hook(name: 'on_lock' | 'on_unlock' | 'on_sleep' | 'on_wake', reason: Reason): void {
    const command = this.world.settings[name];
    if (command) this.emit({ type: 'command', name, command, reason });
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
