import { log } from '../common/log.ts';
import { stackOf } from '../common/text.ts';
import type { Effect } from '../core/effects.ts';
import type { Event } from '../core/events.ts';
import type { State } from '../core/state.ts';
import { transition } from '../core/transition.ts';
import { type Wants, wantsOf } from '../core/wants.ts';

export interface Transition {
  before: State;
  event: Event;
  state: State;
  wants: Wants;
}

/** Runs after a transition's effects, in the order of `follow`. */
export type Follower = (transition: Transition) => unknown;

export function logBug(error: unknown): void {
  log.error(`Carrying on after an unexpected error: ${stackOf(error)}`);
}

/** One broken adapter must not keep the others from locking. */
function contain(work: () => unknown): void {
  try {
    const result = work();
    if (result instanceof Promise) result.catch(logBug);
  } catch (error) {
    logBug(error);
  }
}

/** The one event queue. Events wait until `start`, and each is finished before the next. */
export class Loop {
  private queue: Event[] = [];
  private readonly followers = new Set<Follower>();
  private perform: (effect: Effect) => unknown = () => {};
  private latest: Transition | undefined;
  private busy = true;

  /** After an exception in the core its state is stale, so `onCoreFailed` must end the daemon. */
  constructor(private readonly onCoreFailed: (error: unknown, event: Event) => never) {}

  get last(): Transition {
    if (!this.latest) throw new Error('the loop has not started');
    return this.latest;
  }

  /** Returns a function that unsubscribes. */
  follow(follower: Follower): () => void {
    this.followers.add(follower);
    return () => this.followers.delete(follower);
  }

  /** Handles `first`, and then the queued events that are not stale. */
  start(
    state: State,
    first: Event,
    perform: (effect: Effect) => unknown,
    isStale: (event: Event) => boolean,
  ): void {
    this.perform = perform;
    this.queue = this.queue.filter((event) => !isStale(event));
    this.take(state, first);
    this.drain();
  }

  readonly dispatch = (event: Event): void => {
    this.queue.push(event);
    if (!this.busy) this.drain();
  };

  /** Has V8 compile the code for an event ahead of need. The core is pure, so this has no effect. */
  rehearse(event: Event): void {
    contain(() => wantsOf(transition(this.last.state, event).state));
  }

  private drain(): void {
    this.busy = true;
    for (let event = this.queue.shift(); event; event = this.queue.shift()) this.take(this.last.state, event);
    this.busy = false;
  }

  private decide<T>(event: Event, work: () => T): T {
    try {
      return work();
    } catch (error) {
      return this.onCoreFailed(error, event);
    }
  }

  private take(before: State, event: Event): void {
    const { state, effects } = this.decide(event, () => transition(before, event));
    for (const effect of effects) contain(() => this.perform(effect));
    const taken = { before, event, state, wants: this.decide(event, () => wantsOf(state)) };
    this.latest = taken;
    for (const follower of this.followers) contain(() => follower(taken));
    // Settings contain commands, which may contain secrets.
    if (log.level === 'debug')
      log.debug(/settings|started/.test(event.type) ? event.type : JSON.stringify(event));
  }
}
