import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import { withDefaults } from '../../../src/config/schema.ts';
import type { Effect } from '../../../src/core/effects.ts';
import type { Ending, Event, Exit, Run } from '../../../src/core/events.ts';
import { phaseOf } from '../../../src/core/lock/status.ts';
import type { Settings } from '../../../src/core/settings.ts';
import { initialState, type State } from '../../../src/core/state.ts';
import type { Activity } from '../../../src/core/status.ts';
import { transition } from '../../../src/core/transition.ts';
import type { World } from '../../../src/core/turn.ts';
import { wantsOf } from '../../../src/core/wants.ts';

export type Started = Extract<Event, { type: 'started' }>;

export const SLEEP: Event = { type: 'sleep', delayMs: 5000 };

/** A core with a record of its effects. Where no run is named, the one started last is meant. */
export class Core {
  state: State;
  effects: Effect[] = [];
  /** What each look for activity finds at once. With null, no answer comes. */
  activity: Activity[] | null = [];

  constructor(settings: Partial<Settings> = {}, world: Partial<World> = {}, start: Partial<Started> = {}) {
    this.state = initialState({
      settings: withDefaults(settings),
      backends: ['swaylock', 'gtklock'],
      obstacles: {},
      active: true,
      traits: TRAITS.sway,
      canLock: true,
      reportedLocked: false,
      ...world,
    });
    this.send({ type: 'started', saved: null, runs: [], ...start });
  }

  get wants() {
    return wantsOf(this.state);
  }

  get phase() {
    return phaseOf(this.state.lock);
  }

  /** The programs started so far. */
  get starts() {
    return this.effects.flatMap((effect) => {
      if (effect.type === 'start-locker') return effect.locker;
      return { 'start-shield': 'shield', 'start-cover': 'cover' }[effect.type] ?? [];
    });
  }

  /** The keys whose commands have run. */
  get commands() {
    return this.of('command').map(({ name }) => name);
  }

  /** What runs were told, such as `kill 1`. */
  get orders() {
    return this.effects.flatMap((effect) => {
      if (effect.type === 'tell-witness') return `${effect.order} ${effect.run}`;
      return effect.type === 'kill' || effect.type === 'unlock' ? `${effect.type} ${effect.run}` : [];
    });
  }

  of<T extends Effect['type']>(type: T) {
    return this.effects.filter((effect): effect is Extract<Effect, { type: T }> => effect.type === type);
  }

  timerMs(name: string) {
    return this.wants.timers.find((timer) => timer.name === name)?.ms;
  }

  send(...events: Event[]) {
    for (const event of events) {
      const { state, effects } = transition(this.state, event);
      this.state = state;
      this.effects.push(...effects);
      for (const effect of effects) {
        if (effect.type === 'find-activity' && this.activity)
          this.send({ type: 'activity-found', serial: effect.serial, found: this.activity });
      }
    }
    return this;
  }

  hear(type: 'held' | 'asked' | 'locked' | 'checked' | 'ready' | 'poked', run: Run = this.state.lastRun) {
    return this.send({ type, run });
  }

  /** The run has the lock, and has drawn. */
  confirm(run: Run = this.state.lastRun) {
    return this.hear('locked', run).send({ type: 'drawn', run, everywhere: true });
  }

  end(ending: Ending, run: Run = this.state.lastRun) {
    return this.send({ type: 'ended', run, ending, detail: ending });
  }

  exit(status: Exit['status'], { alone = true, run = this.state.lastRun } = {}) {
    return this.send({ type: 'exited', run, exit: { status, alone, how: `it ${status}`, output: 'oops' } });
  }

  /** Lets these timers pass in turn. Each must be running, or the test would only seem to wait for it. */
  pass(...names: Extract<Event, { type: 'timer' }>['name'][]) {
    for (const name of names) {
      const running = this.wants.timers.map((timer) => timer.name);
      if (!running.includes(name)) throw new Error(`No timer "${name}" runs, only: ${running.join(', ')}`);
      this.send({ type: 'timer', name });
    }
    return this;
  }

  /** The inhibitors that have just begun last long enough to stop the countdowns. */
  letInhibitorsLast() {
    const names = this.wants.timers.map(({ name }) => name).filter((name) => name.startsWith('inhibited '));
    if (names.length === 0) throw new Error('No inhibitor has just begun');
    return this.pass(...names);
  }

  request() {
    return this.send({ type: 'lock' });
  }

  lock() {
    return this.request().confirm().pass('settle');
  }

  /** Reports this much idleness to every watch that it reaches, earliest first. */
  idleFor(seconds: number) {
    const due = this.wants.idleWatches.filter(({ ms }) => ms <= seconds * 1000).sort((a, b) => a.ms - b.ms);
    return this.send(...due.map(({ id }): Event => ({ type: 'idled', id })));
  }

  input() {
    return this.send(...this.wants.idleWatches.map(({ id }): Event => ({ type: 'resumed', id })));
  }
}
