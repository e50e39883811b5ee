// Compositors do not see gamepads. This corrects their idle reports, so that to the core a gamepad is input like any other.
import { LONGEST_TIMER_MS, monotonicUs } from '../../common/timing.ts';
import type { IdleWatch } from '../../core/effects.ts';
import type { Event } from '../../core/events.ts';
import { Gamepads } from './gamepads.ts';

type OnInput = (name: string, atMs: number) => void;

export class GamepadIdleness {
  private readonly gamepads: Pick<Gamepads, 'setWanted' | 'catchUp'>;
  private watches: IdleWatch[] = [];
  /** The watches that the compositor reports as idle, and whether the core has been told so. */
  private readonly idle = new Map<string, boolean>();
  private last = { name: '', atMs: Number.NEGATIVE_INFINITY };
  private timer: NodeJS.Timeout | undefined;
  private announced = '';

  constructor(
    private readonly dispatch: (event: Event) => void,
    gamepadsFor = (onInput: OnInput): GamepadIdleness['gamepads'] => new Gamepads(onInput),
  ) {
    this.gamepads = gamepadsFor((name, atMs) => {
      if (atMs > this.last.atMs) this.last = { name, atMs };
      this.judge();
    });
  }

  follow(watches: IdleWatch[], readsGamepads: boolean, ignored: string): void {
    this.watches = watches;
    for (const id of this.idle.keys()) if (!watches.some((watch) => watch.id === id)) this.idle.delete(id);
    this.gamepads.setWanted(readsGamepads, ignored);
  }

  /** Takes the compositor's report. */
  onReport(type: 'idled' | 'resumed', id: string): void {
    if (type === 'idled') {
      this.gamepads.catchUp();
      this.idle.set(id, false);
    } else {
      this.idle.delete(id);
      this.dispatch({ type, id });
    }
    this.judge();
  }

  private judge(): void {
    const quietMs = monotonicUs() / 1000 - this.last.atMs;
    const reported = this.watches.filter(({ id }) => this.idle.has(id)).sort((a, b) => a.ms - b.ms);
    const restarted = reported.filter(({ ms }) => ms > quietMs);
    clearTimeout(this.timer);
    if (restarted[0])
      this.timer = setTimeout(() => this.recheck(), Math.min(restarted[0].ms - quietMs, LONGEST_TIMER_MS));
    for (const { id, ms } of reported) {
      const isIdle = ms <= quietMs;
      // The event before this one may have ended the watch.
      if (this.idle.get(id) !== !isIdle) continue;
      this.idle.set(id, isIdle);
      this.dispatch({ type: isIdle ? 'idled' : 'resumed', id });
    }
    const watches = restarted.map(({ id }) => id);
    if (`${watches}` === this.announced) return;
    this.announced = `${watches}`;
    this.dispatch({ type: 'gamepad', name: this.last.name, watches });
  }

  private recheck(): void {
    this.gamepads.catchUp();
    this.judge();
  }
}
