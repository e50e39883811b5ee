import { withDefaults } from '../../../src/config/schema.ts';
import type { Effect } from '../../../src/core/effects.ts';
import type { Event, Outcome } from '../../../src/core/events.ts';
import { phaseOf } from '../../../src/core/lock/state.ts';
import type { Settings } from '../../../src/core/settings.ts';
import { initialState, type State } from '../../../src/core/state.ts';
import { step } from '../../../src/core/step.ts';
import type { World } from '../../../src/core/turn.ts';
import { wantsOf } from '../../../src/core/wants.ts';

/** A core with a record of its effects. */
export class Core {
  state: State;
  effects: Effect[] = [];

  constructor(settings: Partial<Settings> = {}, world: Partial<World> = {}) {
    this.state = initialState({
      settings: withDefaults(settings),
      backends: ['swaylock', 'gtklock'],
      unvetted: [],
      obstacles: {},
      active: true,
      notifier: 'none',
      ...world,
    });
    this.send({ type: 'started', memo: null, runs: [] });
  }

  get wants() {
    return wantsOf(this.state);
  }

  get phase() {
    return phaseOf(this.state.lock);
  }

  /** The programs started so far. */
  get starts() {
    return this.effects.flatMap((effect) =>
      effect.type === 'start-locker' ? effect.locker : effect.type === 'start-shield' ? 'shield' : [],
    );
  }

  /** The keys whose commands have run. */
  get commands() {
    return this.effects.flatMap((effect) => (effect.type === 'command' ? effect.name : []));
  }

  send(...events: Event[]) {
    for (const event of events) {
      const { state, effects } = step(this.state, event);
      this.state = state;
      this.effects.push(...effects);
    }
    return this;
  }

  confirm() {
    return this.send({ type: 'confirmed', run: this.state.lastRun });
  }

  exit(outcome: Outcome) {
    return this.send({ type: 'exited', run: this.state.lastRun, outcome, detail: outcome });
  }

  /** Lets these timers pass, where they run. */
  pass(...names: Extract<Event, { type: 'timer' }>['name'][]) {
    return this.send(...names.map((name): Event => ({ type: 'timer', name })));
  }

  lock() {
    return this.send({ type: 'lock' }).confirm().pass('settle');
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
