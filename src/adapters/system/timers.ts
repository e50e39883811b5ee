import { monotonicUs, setDeadline } from '../../common/timing.ts';
import type { Timer } from '../../core/effects.ts';
import { awaitsCompositor } from '../../core/restart/reflex.ts';

type Name = Timer['name'];

interface Running {
  key: Timer['key'];
  /** By the wall clock. */
  dueAt: number;
  /** By the monotonic clock. Null while the compositor's answer is awaited. */
  wakesAt: number | null;
  handle?: NodeJS.Timeout;
}

/** A timer that awaits the compositor counts at most this much of any one stall. */
const SLICE_MS = 1000;

/** Runs the timers that the core lists, and no others. */
export class Timers {
  /** Called when `wakesAt` has changed by itself. */
  onRescheduled = (): void => {};
  private readonly running = new Map<Name, Running>();

  constructor(
    private readonly onDue: (name: Name) => void,
    private readonly roundTrip: () => Promise<void>,
  ) {}

  set(timers: Timer[]): void {
    for (const [name, { key, handle }] of this.running) {
      if (timers.some((timer) => timer.name === name && timer.key === key)) continue;
      clearTimeout(handle);
      this.running.delete(name);
    }
    for (const timer of timers) if (!this.running.has(timer.name)) this.start(timer);
  }

  dueAt(name: Name): number | undefined {
    return this.running.get(name)?.dueAt;
  }

  wakesAt(name: Name): number | null {
    return this.running.get(name)?.wakesAt ?? null;
  }

  /** Node's timers stand still during sleep. This makes one count that time after all. */
  countSleep(name: Name): void {
    const timer = this.running.get(name);
    if (!timer) return;
    clearTimeout(timer.handle);
    this.start({ name, key: timer.key, ms: Math.max(timer.dueAt - Date.now(), 0) });
  }

  private start({ name, key, ms }: Timer): void {
    const timer: Running = { key, dueAt: Date.now() + ms, wakesAt: null };
    const isCurrent = (): boolean => this.running.get(name) === timer;
    const wait = (leftMs: number): void => {
      const slice = awaitsCompositor(name) ? Math.min(leftMs, SLICE_MS) : leftMs;
      const goOn = (): void => {
        if (!isCurrent()) return;
        if (leftMs > slice) {
          wait(leftMs - slice);
          this.onRescheduled();
        } else {
          this.running.delete(name);
          this.onDue(name);
        }
      };
      const awaitCompositor = (): void => {
        if (!isCurrent()) return;
        timer.wakesAt = null;
        this.onRescheduled();
        void this.roundTrip().then(goOn);
      };
      timer.wakesAt = monotonicUs() / 1000 + slice;
      timer.handle = setDeadline(awaitsCompositor(name) ? awaitCompositor : goOn, slice);
    };
    this.running.set(name, timer);
    wait(ms);
  }
}
