// One search for a foreign lock's owner, and the watch on the candidates until none is left.
import { type FSWatcher, watch } from 'node:fs';
import { join } from 'node:path';
import { log } from '../../common/log.ts';
import { runtimeDir } from '../../common/paths.ts';
import { SHELLS } from '../../core/choice/shells.ts';
import type { LockOwner } from '../../core/events.ts';
import type { Compositor } from '../compositor/discovery.ts';
import { ageMs, isAlive, socketsOf } from '../system/processes.ts';
import { type Candidate, findCandidates } from './candidates.ts';
import { type ExitKind, watchEnding } from './ending.ts';

/** `doubt`: one of several shells is gone, and nothing tells which owned the lock. */
type Loss = 'success' | 'failure' | 'unknown' | 'doubt';

interface Listener {
  found(owner: LockOwner | null): void;
  lost(how: Loss): void;
}

interface Watched {
  candidate: Candidate;
  stop(): void;
}

/** A younger locker may be about to be refused, or to daemonize. */
const PROBATION_MS = 1000;
const HOW = { success: 'success', error: 'failure', killed: 'failure', unknown: 'unknown' } as const;

/** A shell runs whether it locks or not, and plain Quickshell may be any widget. */
const BY_LIKELIHOOD: ((candidate: Candidate) => boolean)[] = [
  ({ kind, connection }) => kind === 'locker' && connection !== null,
  ({ kind }) => kind === 'locker',
  ({ name }) => name !== SHELLS.quickshell.title,
  () => true,
];

const keyOf = ({ connection, pid }: Candidate): string => String(connection ?? `process ${pid}`);

export class Search {
  /** The oldest process of each connection. */
  private readonly watched = new Map<string, Watched>();
  private stage: 'searching' | 'watching' | 'over' = 'searching';
  private timer: NodeJS.Timeout | undefined;
  private instances: FSWatcher | undefined;

  constructor(
    private readonly compositor: Compositor,
    private readonly listener: Listener,
  ) {
    this.after(0, () => this.search());
  }

  stop(): void {
    this.stage = 'over';
    clearTimeout(this.timer);
    this.instances?.close();
    for (const { stop } of this.watched.values()) stop();
    this.watched.clear();
  }

  lookAgain(): void {
    if (this.stage === 'watching') this.after(0, () => this.dropRestartedShells());
  }

  private after(ms: number, act: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(act, ms);
  }

  private search(): void {
    const all = findCandidates(this.compositor);
    const likeliest = BY_LIKELIHOOD.map((test) => all.filter(test)).find((some) => some.length > 0) ?? [];
    for (const candidate of likeliest) this.watch(candidate);
    const [oldest] = this.watched.values();
    const waitMs = oldest?.candidate.kind === 'locker' ? PROBATION_MS - ageMs(oldest.candidate) : 0;
    if (waitMs > 0) this.after(Math.min(waitMs, PROBATION_MS), () => this.answer());
    else this.answer();
  }

  private answer(owner = [...this.watched.values()][0]?.candidate): void {
    this.stage = owner ? 'watching' : 'over';
    if (owner?.kind === 'shell') this.watchInstances();
    this.listener.found(owner ?? null);
  }

  /** `inheritedEnding` is how the process ended whose connection this candidate has inherited. */
  private watch(candidate: Candidate, inheritedEnding?: ExitKind): void {
    if (this.watched.has(keyOf(candidate))) return;
    const stop = watchEnding(candidate, (ending) => this.onEnded(candidate, inheritedEnding ?? ending));
    if (!stop) return;
    log.debug(`Watching ${candidate.name}, process ${candidate.pid}`);
    this.watched.set(keyOf(candidate), { candidate, stop });
  }

  private onEnded(gone: Candidate, ending: ExitKind): void {
    log.debug(`${gone.name}, process ${gone.pid}, has ended: ${ending}`);
    this.watched.get(keyOf(gone))?.stop();
    this.watched.delete(keyOf(gone));
    for (const candidate of findCandidates(this.compositor)) {
      // The compositor notices no death while a fork keeps the connection open, and that fork's exit is no unlock.
      if (keyOf(candidate) === keyOf(gone))
        this.watch(candidate, HOW[ending] === 'failure' ? ending : undefined);
      else if (gone.kind === 'locker' && candidate.kind === 'locker') this.watch(candidate);
    }
    if (this.watched.size > 0) {
      if (gone.kind === 'shell' && !this.goesOn(gone)) this.lose(gone, 'doubt');
      return;
    }
    const mayHaveBeenRefused = this.stage === 'searching' && (ending === 'success' || ending === 'error');
    if (mayHaveBeenRefused) this.after(0, () => this.search());
    else this.lose(gone, HOW[ending]);
  }

  /** Whether a fork still has the connection, or the process has another one. The end of that one then decides. */
  private goesOn(gone: Candidate): boolean {
    return (
      this.watched.has(keyOf(gone)) ||
      [...this.watched.values()].some(({ candidate }) => candidate.pid === gone.pid)
    );
  }

  private lose(owner: Candidate, how: Loss): void {
    if (this.stage === 'searching') this.answer(owner);
    // The listener may have stopped the search at that answer.
    if (this.stage === 'over') return;
    this.stop();
    this.listener.lost(how);
  }

  /** Quickshell's crash handler replaces the program in its process, which closes the connection. */
  private dropRestartedShells(): void {
    for (const { candidate } of [...this.watched.values()]) {
      const { kind, pid, connection } = candidate;
      if (this.stage !== 'watching' || kind !== 'shell' || connection === null) continue;
      if (socketsOf(pid)?.includes(connection) === false && isAlive(candidate))
        this.onEnded(candidate, 'killed');
    }
  }

  /** Each start of Quickshell makes a folder here, so a crash is noticed before the owner is back. */
  private watchInstances(): void {
    try {
      this.instances = watch(join(runtimeDir(), 'quickshell', 'by-id'), { persistent: false }, () =>
        this.lookAgain(),
      );
      this.instances.on('error', () => this.instances?.close());
    } catch {
      // The shell is not Quickshell.
    }
  }
}
