// Records in the history what inhibits the idle lock, and for how long.
import type { IdleWatch } from '../core/effects.ts';
import { conditionOf, inhibitorsOfLock, WINDOW, windowWatch } from '../core/idle/lock-inhibitors.ts';
import { UNLESS_INHIBITS } from '../core/idle/running.ts';
import { idleView } from '../core/state.ts';
import type { Transition } from './loop.ts';
import type { Recorder } from './recorder.ts';

export class InhibitorHistory {
  /** The idle watches that this needs beside the core's. */
  watches: IdleWatch[] = [];
  private inhibitors: string[] = [];
  private reportedWatch: string | null = null;

  constructor(
    private readonly recorder: Recorder,
    private readonly seesPastWindows: () => boolean,
  ) {}

  follow({ event, state: { lock, idle, world } }: Transition): void {
    const asked = idleView(lock, world);
    const view = { ...asked, locked: asked.locked || lock.kind === 'wanted' || event.type === 'stopping' };
    const watch = this.seesPastWindows() ? windowWatch(idle, view) : null;
    this.watches = watch ? [watch] : [];
    if ('id' in event && event.id === watch?.id)
      this.reportedWatch = event.type === 'idled' ? event.id : null;
    if (this.reportedWatch !== watch?.id) this.reportedWatch = null;
    this.change([...inhibitorsOfLock(idle, view, this.inhibitors), ...(this.reportedWatch ? [WINDOW] : [])]);
  }

  /**
   * The inhibitors of a lock step that the core's state does not show: a window, or an `unless` that is running again.
   */
  stillInhibiting(step: string): string[] {
    const isConditioned = this.inhibitors.includes(conditionOf(step));
    return [...(isConditioned ? [UNLESS_INHIBITS] : []), ...(this.reportedWatch ? [WINDOW] : [])];
  }

  private change(inhibitors: string[]): void {
    for (const by of this.inhibitors.filter((each) => !inhibitors.includes(each)))
      this.recorder.record('info', { event: 'released', by }, `The idle lock was held off by ${by}`);
    for (const by of inhibitors.filter((each) => !this.inhibitors.includes(each)))
      this.recorder.record('info', { event: 'held', by }, `The idle lock is held off by ${by}`);
    this.inhibitors = inhibitors;
  }
}
