// Finds and watches the owner of a foreign lock.
import type { Event } from '../../core/events.ts';
import type { Compositor } from '../compositor/discovery.ts';
import { Search } from './search.ts';

export class LockOwnerWatch {
  private current: { number: number; search: Search } | null = null;

  constructor(
    private readonly compositor: Compositor,
    private readonly dispatch: (event: Event) => void,
  ) {}

  /** A new number starts a search, and null ends it. Events are never dispatched from inside this call. */
  follow(number: number | null): void {
    if (number === (this.current?.number ?? null)) return;
    this.current?.search.stop();
    this.current = null;
    if (number === null) return;
    const search = new Search(this.compositor, {
      found: (owner) => this.dispatch({ type: 'lock-owner-found', search: number, owner }),
      lost: (how) => this.dispatch({ type: 'lock-owner-lost', search: number, how }),
    });
    this.current = { number, search };
  }

  /** Notices a shell that has crashed and started again under the same pid. */
  lookAgain(): void {
    this.current?.search.lookAgain();
  }
}
