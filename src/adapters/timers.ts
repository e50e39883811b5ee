import { setDeadline } from '../common/deadline.ts';
import type { Timer } from '../core/effects.ts';

type Name = Timer['name'];

/** Runs the timers that the core lists, and no others. */
export class Timers {
  private readonly running = new Map<Name, { key: Timer['key']; due: number; handle: NodeJS.Timeout }>();

  constructor(private readonly onDue: (name: Name) => void) {}

  set(timers: Timer[]): void {
    for (const [name, { key, handle }] of this.running) {
      if (timers.some((timer) => timer.name === name && timer.key === key)) continue;
      clearTimeout(handle);
      this.running.delete(name);
    }
    for (const timer of timers) if (!this.running.has(timer.name)) this.start(timer);
  }

  /** By the wall clock. */
  dueAt(name: Name): number | undefined {
    return this.running.get(name)?.due;
  }

  /** Node's timers stand still during sleep. This makes one count that time after all. */
  countSleep(name: Name): void {
    const timer = this.running.get(name);
    if (!timer) return;
    clearTimeout(timer.handle);
    this.start({ name, key: timer.key, ms: Math.max(timer.due - Date.now(), 0) });
  }

  private start({ name, key, ms }: Timer): void {
    const fire = (): void => {
      if (this.running.get(name)?.handle !== handle) return;
      this.running.delete(name);
      this.onDue(name);
    };
    const handle = setDeadline(fire, ms);
    this.running.set(name, { key, due: Date.now() + ms, handle });
  }
}
