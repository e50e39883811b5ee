// Writes the history: adds the times that the core cannot know, and hands each entry to the list of problems.
import { type Level, log } from '../common/log.ts';
import type { Entry } from '../core/problems/history.ts';
import { afterSuccess, withEntry } from '../core/problems/list.ts';
import type { Settings } from '../core/settings.ts';
import type { Problems } from './problems.ts';

/** The entries that set the core's last failure. `shielded` stands for the lack of any locker. */
const FAILURES: Entry['event'][] = ['failure', 'killed', 'overslept', 'shielded'];

export class Recorder {
  /** In milliseconds since the epoch. */
  lastFailureAt: number | null = null;
  private askedAt: number | null = null;
  private readonly inhibitedSince = new Map<string, number>();

  constructor(
    private readonly problems: Problems,
    private readonly settings: () => Settings,
  ) {}

  record(level: Level, entry: Entry, message: string): void {
    const ms = this.timeTaken(entry, performance.now());
    log[level](ms === null ? entry : { ...entry, ms: Math.round(ms) }, message);
    if (FAILURES.includes(entry.event)) this.lastFailureAt = Date.now();
    this.problems.update((list) => withEntry(list, entry, message, this.settings(), Date.now()));
  }

  /** `failure` is null for a command that has worked. */
  recordCommand(command: string, failure: string | null): void {
    if (failure === null) this.problems.update((list) => afterSuccess(list, command));
    else this.record('warn', { event: 'command-failed', command }, failure);
  }

  /** The time from the request to the lock's first prompt, or the time that an inhibitor lasted. */
  private timeTaken(entry: Entry, now: number): number | null {
    const { askedAt } = this;
    switch (entry.event) {
      case 'locking':
        this.askedAt = now;
        return null;
      case 'covered':
      case 'shielded':
        return askedAt && now - askedAt;
      case 'locked':
        this.askedAt = null;
        return askedAt && now - askedAt;
      case 'unlocked':
      case 'foreign':
        this.askedAt = null;
        return null;
      case 'held':
        this.inhibitedSince.set(entry.by, now);
        return null;
      case 'released': {
        const since = this.inhibitedSince.get(entry.by) ?? now;
        this.inhibitedSince.delete(entry.by);
        return now - since;
      }
      default:
        return null;
    }
  }
}
