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
}

const FORMAT = 1;

/** For when nothing tells what was wanted. */
export const ASSUME_LOCKED: Memo = {
  lock: { reason: 'recovered', covered: false, run: 0, confirmed: false, recheck: false, pinned: null },
  resumes: [],
  dark: false,
};

export function parseStored(text: string): Stored {
  const { memo, processes, since } = JSON.parse(text) as Stored;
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
  return { memo: { lock, resumes, dark }, processes, since };
}

export class MemoStore {
  readonly keeperSocket: string;
  /** For the files that lockers are started with. */
  readonly launchFolder: string;
  private readonly folder = join(runtimeDir(), NAME);
  private readonly file: string;
  private written = '';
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

  write(stored: Stored): void {
    const text = JSON.stringify({ format: FORMAT, ...stored });
    if (text === this.written) return;
    this.attempt(() => {
      writeFileSync(`${this.file}.new`, text, { mode: 0o600 });
      renameSync(`${this.file}.new`, this.file);
      this.written = text;
    });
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
