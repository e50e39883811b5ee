// What one daemon leaves for the next, in the runtime folder. The files are named after the compositor's
// process, so that a new login starts clean.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Memo, Program, Run } from '../core/events.ts';
import { isBackend } from '../core/settings.ts';
import { log } from '../log.ts';
import { NAME, runtimeDir } from '../paths.ts';
import { messageOf } from '../text.ts';
import { isAlive, type ProcessId } from './processes.ts';
import { type Holds, parseHolds } from './stored-holds.ts';

/** A process of a run, stored so that it can be ended even after both daemon and keeper have died. */
export interface RunProcess extends ProcessId {
  run: Run;
  program: Program;
}

/** A stored format: add fields, never change them. */
export interface Stored {
  memo: Memo;
  processes: RunProcess[];
  /** When the lock was asked for, or the last one ended, in milliseconds since the epoch. */
  since: number;
  holds?: Holds;
}

const FORMAT = 1;

/** For when nothing tells what was wanted. */
export const ASSUME_LOCKED: Memo = {
  lock: { reason: 'recovered', covered: false, run: 0, confirmed: false, recheck: false, pinned: null },
  resumes: [],
  dark: false,
};

export function parseStored(text: string): Stored {
  const { memo, processes, since, holds } = JSON.parse(text) as Stored;
  const { lock, resumes, dark } = memo;
  const isSound =
    (lock === null ||
      (Number.isSafeInteger(lock.run) &&
        typeof lock.reason === 'string' &&
        (lock.givenUp ?? []).every(isBackend) &&
        (lock.pinned === null || isBackend(lock.pinned)))) &&
    resumes.every(({ name, command }) => typeof name === 'string' && typeof command === 'string') &&
    processes.every(({ run, pid, start }) => [run, pid, start].every(Number.isSafeInteger)) &&
    !Number.isNaN(new Date(since).getTime());
  if (!isSound) throw new Error('it has the wrong form');
  return { memo: { lock, resumes, dark }, processes, since, ...(holds && { holds: parseHolds(holds) }) };
}

export class MemoStore {
  readonly keeperSocket: string;
  /** For the files that lockers are started with. */
  readonly launchFolder: string;
  private readonly folder = join(runtimeDir(), NAME);
  private readonly file: string;
  /** As JSON. The holds are kept apart, so that a step towards a lock never has to encode them. */
  private readonly wanted = { state: '', holds: '{}' };
  private isWritten = false;
  private failing = false;

  constructor({ pid, start }: ProcessId) {
    this.file = join(this.folder, `${pid}-${start}.json`);
    this.keeperSocket = join(this.folder, `${pid}-${start}.sock`);
    this.launchFolder = join(this.folder, `${pid}-${start}.launch`);
    this.attempt(() => {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.removeEarlierLogins();
    });
  }

  /** Null on the first start under this compositor. */
  read(): Stored | null {
    try {
      return parseStored(readFileSync(this.file, 'utf8'));
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return null;
      log.warn(`Cannot read ${this.file} (${messageOf(error)}); assuming that the screen was locked`);
      return { memo: ASSUME_LOCKED, processes: [], since: Date.now() };
    }
  }

  write(stored: Omit<Stored, 'holds'>): void {
    this.update('state', JSON.stringify({ format: FORMAT, ...stored }));
  }

  /** They reach the file once `write` has been called. */
  writeHolds(holds: Holds): void {
    this.update('holds', JSON.stringify(holds));
  }

  private update(part: 'state' | 'holds', text: string): void {
    if (text === this.wanted[part] && this.isWritten) return;
    this.wanted[part] = text;
    this.isWritten = false;
    const { state, holds } = this.wanted;
    if (state === '') return;
    this.attempt(() => {
      try {
        this.replaceFile(holds === '{}' ? state : `${state.slice(0, -1)},"holds":${holds}}`);
        this.isWritten = true;
      } catch (error) {
        // A nearly full folder may still have room for what the lock needs.
        this.replaceFile(state);
        throw error;
      }
    });
  }

  private replaceFile(text: string): void {
    writeFileSync(`${this.file}.new`, text, { mode: 0o600 });
    renameSync(`${this.file}.new`, this.file);
  }

  private removeEarlierLogins(): void {
    for (const name of readdirSync(this.folder)) {
      const [, pid, start] = /^([1-9]\d*)-(\d+)\./.exec(name) ?? [];
      if (!pid || isAlive({ pid: Number(pid), start: Number(start) })) continue;
      rmSync(join(this.folder, name), { recursive: true, force: true });
    }
  }

  /** A full runtime folder must not stop the lock. */
  private attempt(work: () => void): void {
    try {
      work();
      this.failing = false;
    } catch (error) {
      if (!this.failing) log.warn(`Cannot keep the state for a later daemon: ${messageOf(error)}`);
      this.failing = true;
    }
  }
}
