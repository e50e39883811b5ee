// Version 1 of ext-idle-notify cannot count past a Wayland inhibitor. At a prompt all input goes to the locker,
// so its witness can say when there was some, and the counting is done here.
import type { IdleWatch } from '../core/effects.ts';
import type { Event, Run } from '../core/events.ts';

/** Input is asked about this seldom, which costs little and tells nothing of a password's rhythm. */
const PAUSE_MS = 500;

interface Countdown {
  ms: number;
  timer: NodeJS.Timeout | undefined;
  /** Who reported the idleness. */
  idle: 'compositor' | 'witness' | null;
}

export class IdlenessAtPrompt {
  private readonly countdowns = new Map<string, Countdown>();
  private run: Run | null = null;
  private pause: NodeJS.Timeout | undefined;

  constructor(
    private readonly awaitInput: (run: Run) => void,
    private readonly dispatch: (event: Event) => void,
  ) {}

  /** `prompt` is the witnessed run that shows one. */
  set(watches: readonly IdleWatch[], prompt: Run | null): void {
    const wanted = watches.filter(({ ignoreInhibitors }) => ignoreInhibitors);
    for (const [id, { timer }] of this.countdowns) {
      if (wanted.some((watch) => watch.id === id)) continue;
      clearTimeout(timer);
      this.countdowns.delete(id);
    }
    const run = wanted.length > 0 ? prompt : null;
    if (run !== this.run) {
      this.run = run;
      clearTimeout(this.pause);
      if (run !== null) this.awaitInput(run);
      // Input may go unseen in between, and must not find the screen dark.
      for (const [id, { idle }] of this.countdowns) if (idle !== 'compositor') this.restart(id, 0);
    }
    for (const { id, ms } of wanted.filter((watch) => !this.countdowns.has(watch.id))) {
      this.countdowns.set(id, { ms, timer: undefined, idle: null });
      this.restart(id, 0);
    }
  }

  onInput(): void {
    const { run } = this;
    if (run === null) return;
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.awaitInput(run), PAUSE_MS);
    for (const id of [...this.countdowns.keys()]) this.restart(id, PAUSE_MS);
  }

  /** Takes the compositor's own report, and passes it on. */
  onReport(type: 'idled' | 'resumed', id: string): void {
    const countdown = this.countdowns.get(id);
    if (countdown) {
      clearTimeout(countdown.timer);
      countdown.idle = type === 'idled' ? 'compositor' : null;
      if (type === 'resumed') this.restart(id, 0);
    }
    this.dispatch({ type, id });
  }

  private restart(id: string, extraMs: number): void {
    const countdown = this.countdowns.get(id);
    if (!countdown) return;
    const wasIdle = countdown.idle === 'witness';
    clearTimeout(countdown.timer);
    countdown.idle = null;
    const idled = (): void => {
      countdown.idle = 'witness';
      this.dispatch({ type: 'idled', id });
    };
    if (this.run !== null) countdown.timer = setTimeout(idled, Math.min(countdown.ms + extraMs, 2 ** 31 - 1));
    if (wasIdle) this.dispatch({ type: 'resumed', id });
  }
}
