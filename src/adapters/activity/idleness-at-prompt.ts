// Version 1 of ext-idle-notify cannot count past a Wayland inhibitor. At a prompt, input goes to the locker,
// so its witness can say when there was some, and the counting is done here for as long as something inhibits.
import { LONGEST_TIMER_MS } from '../../common/timing.ts';
import type { IdleWatch } from '../../core/effects.ts';
import type { Event, Run } from '../../core/events.ts';

/** The pause between two questions to the witness. It costs little and hides a password's rhythm. */
const PAUSE_MS = 500;
/** While this reports idleness, nothing inhibits. It also notices the compositor's own key bindings. */
const QUIET: IdleWatch = { id: 'quiet', ms: 400, ignoreInhibitors: false };

interface Countdown {
  ms: number;
  timer: NodeJS.Timeout | undefined;
  /** Who reported the idleness. */
  idle: 'compositor' | 'witness' | null;
}

export class IdlenessAtPrompt {
  private readonly countdowns = new Map<string, Countdown>();
  private run: Run | null = null;
  private isQuiet = false;
  private pause: NodeJS.Timeout | undefined;

  constructor(
    private readonly awaitInput: (run: Run) => void,
    private readonly dispatch: (event: Extract<Event, { id: string }>) => void,
  ) {}

  /** `prompt` is the witnessed run at its prompt. Returns the watches that the compositor is to keep. */
  follow(watches: IdleWatch[], prompt: Run | null, darkWatches: string[]): IdleWatch[] {
    const wanted = watches.filter(({ ignoreInhibitors }) => ignoreInhibitors);
    for (const [id, { timer }] of this.countdowns) {
      if (wanted.some((watch) => watch.id === id)) continue;
      clearTimeout(timer);
      this.countdowns.delete(id);
    }
    const run = wanted.length > 0 ? prompt : null;
    if (run !== this.run) this.moveTo(run, darkWatches);
    for (const { id, ms } of wanted.filter((watch) => !this.countdowns.has(watch.id))) {
      this.countdowns.set(id, { ms, timer: undefined, idle: null });
      this.restart(id, 0);
    }
    return run === null ? watches : [...watches, QUIET];
  }

  onInput(): void {
    const { run } = this;
    if (run === null) return;
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.awaitInput(run), PAUSE_MS);
    this.restartAll();
  }

  /** Takes the compositor's own report, and passes it on. */
  onReport(type: 'idled' | 'resumed', id: string): void {
    if (id === QUIET.id) {
      this.isQuiet = type === 'idled';
      if (!this.isQuiet) this.restartAll();
      return;
    }
    const countdown = this.countdowns.get(id);
    if (countdown) {
      clearTimeout(countdown.timer);
      countdown.idle = type === 'idled' ? 'compositor' : null;
      if (type === 'resumed') this.restart(id, 0);
    }
    this.dispatch({ type, id });
  }

  private moveTo(run: Run | null, darkWatches: string[]): void {
    this.run = run;
    this.isQuiet &&= run !== null;
    clearTimeout(this.pause);
    if (run !== null) this.awaitInput(run);
    for (const [id, { idle }] of this.countdowns) {
      // Input may go unseen from here on, and must not find the screen dark.
      if (idle === null || (idle === 'witness' && darkWatches.includes(id))) this.restart(id, 0);
    }
  }

  private restartAll(): void {
    for (const id of [...this.countdowns.keys()]) this.restart(id, PAUSE_MS);
  }

  private restart(id: string, extraMs: number): void {
    const countdown = this.countdowns.get(id);
    if (!countdown) return;
    const wasIdle = countdown.idle === 'witness';
    clearTimeout(countdown.timer);
    countdown.idle = null;
    const idled = (): void => {
      if (this.isQuiet) return;
      countdown.idle = 'witness';
      this.dispatch({ type: 'idled', id });
    };
    if (this.run !== null)
      countdown.timer = setTimeout(idled, Math.min(countdown.ms + extraMs, LONGEST_TIMER_MS));
    if (wasIdle) this.dispatch({ type: 'resumed', id });
  }
}
