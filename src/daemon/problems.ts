// Keeps the list of problems up to date, stores it, and shows the notifications that are due.
import { isDeepStrictEqual } from 'node:util';
import type { Notifications } from '../adapters/control/notifications.ts';
import type { ProblemStore } from '../adapters/store/problem-store.ts';
import { NO_IDLE_LOCK } from '../config/consequences.ts';
import { type Mistake, troubleOf } from '../config/problems.ts';
import type { Config } from '../config/watch.ts';
import {
  aged,
  NO_PROBLEMS,
  type Problem,
  type ProblemList,
  type Source,
  underSettings,
  withOngoing,
  withTold,
} from '../core/problems/list.ts';
import { isDesktopOpen, noticesDue } from '../core/problems/notices.ts';
import type { State } from '../core/state.ts';
import type { Trouble } from '../core/status.ts';

export class Problems {
  list: ProblemList = NO_PROBLEMS;
  private stored: ProblemList = NO_PROBLEMS;
  private store: ProblemStore | undefined;
  private state: State | undefined;
  /** The changes made before `open`, which are replayed on the stored list. */
  private readonly early: ((list: ProblemList) => ProblemList)[] = [];
  /** The problems in each notification that has been requested, by the notice's key. */
  private readonly shown = new Map<string, Problem[]>();
  private isDue = false;

  constructor(
    private readonly notifications: Notifications,
    private readonly onChange: () => void,
  ) {}

  open(store: ProblemStore): void {
    this.store = store;
    this.list = store.read();
    this.stored = this.list;
    for (const change of this.early.splice(0)) this.update(change);
  }

  update(change: (list: ProblemList) => ProblemList): void {
    if (!this.store) this.early.push(change);
    this.list = change(this.list);
    this.settleSoon();
  }

  report(source: Source, troubles: Trouble[]): void {
    this.update((list) => withOngoing(list, source, troubles, Date.now()));
  }

  followConfig({ settings, problems }: Config): void {
    this.update((list) => underSettings(list, settings));
    // The first problem gives the notification its title.
    const gravity = ({ consequence }: Mistake): number => Number(consequence.startsWith(NO_IDLE_LOCK));
    this.report('config', problems.toSorted((a, b) => gravity(b) - gravity(a)).map(troubleOf));
  }

  follow(state: State): void {
    this.state = state;
    this.settleSoon();
  }

  /** Stores the list if it has changed. A stopping daemon calls this last. */
  save(): void {
    const isSame = isDeepStrictEqual(this.list, this.stored);
    this.stored = this.list;
    if (!this.store || isSame) return;
    this.store.write(this.list);
    this.onChange();
  }

  /** Stores and notifies in the next turn of the event loop, so that a due lock goes first. */
  private settleSoon(): void {
    const isQuiet = this.list.present.length + this.shown.size === 0 && this.list === this.stored;
    if (this.isDue || isQuiet) return;
    this.isDue = true;
    setImmediate(() => {
      this.isDue = false;
      if (this.state && isDesktopOpen(this.state)) this.list = aged(this.list);
      this.save();
      if (this.state) this.notify(this.state);
    });
  }

  private notify(state: State): void {
    const due = noticesDue(this.list, state);
    const { present } = this.list;
    for (const [key, problems] of this.shown) {
      const now = problems.map(({ id }) => present.find((each) => each.id === id));
      // A notification that is still undelivered is withdrawn, so that it cannot appear behind a lock.
      if (now.every((each) => each?.isTold) || due.some((notice) => notice.key === key)) continue;
      this.shown.delete(key);
      this.notifications.withdraw(key);
    }
    for (const { key, summary, body, ids } of due) {
      const problems = present.filter(({ id }) => ids.includes(id));
      if (isDeepStrictEqual(this.shown.get(key), problems)) continue;
      this.shown.set(key, problems);
      const onShown = (): void => this.update((list) => withTold(list, ids));
      this.notifications.show(key, { summary, body, timeoutMs: 0, onShown });
    }
  }
}
