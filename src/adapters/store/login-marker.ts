// A file that exists while the desktop is locked, for the login that follows a crash. It is in the home folder,
// because a logout removes the runtime folder.
import { promises as files, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { log } from '../../common/log.ts';
import { homeDir } from '../../common/paths.ts';
import { NAME } from '../../common/product.ts';
import { messageOf } from '../../common/text.ts';
import type { LockedLogin } from '../../core/restart/succession.ts';
import type { ProcessId } from '../system/processes.ts';

/** A stored format: add fields, never change them. */
type MarkedLogin = LockedLogin & ProcessId;

function textOf(file: string): string {
  try {
    return readFileSync(file, 'utf8').trim();
  } catch {
    return '';
  }
}

const bootId = (): string => textOf('/proc/sys/kernel/random/boot_id');

/** Machines may share a home. XDG_STATE_HOME is left out, since an early daemon lacks the session's variables. */
function markerFile(): string {
  return join(homeDir(process.env), '.local', 'state', NAME, `locked-${textOf('/etc/machine-id')}`);
}

/** Null unless it is from this boot. */
function parseMarker(text: string): MarkedLogin | null {
  try {
    const { boot, pid, start, loginAtUs, leftAtUs } = JSON.parse(text);
    const isSound = [pid, start, loginAtUs, leftAtUs ?? 0].every(Number.isSafeInteger);
    return isSound && boot === bootId() ? { pid, start, loginAtUs, leftAtUs: leftAtUs ?? null } : null;
  } catch {
    return null;
  }
}

export function readLoginMarker(): MarkedLogin | null {
  return parseMarker(textOf(markerFile()));
}

async function write(marked: MarkedLogin): Promise<void> {
  const file = markerFile();
  await files.mkdir(dirname(file), { recursive: true, mode: 0o700 });
  await files.writeFile(`${file}.new`, JSON.stringify({ boot: bootId(), ...marked }));
  await files.rename(`${file}.new`, file);
}

/** Writes in the background and in order, because a busy disk must not delay a lock. */
export class LoginMarker {
  private state: 'unknown' | 'set' | 'cleared' = 'unknown';
  private pending: Promise<void> = Promise.resolve();

  constructor(private readonly own: Omit<MarkedLogin, 'leftAtUs'>) {}

  get isCleared(): boolean {
    return this.state === 'cleared';
  }

  get isSet(): boolean {
    return this.state === 'set';
  }

  set(leftAtUs: number | null): void {
    this.enqueue(() => write({ ...this.own, leftAtUs }));
    this.state = 'set';
  }

  /** Removes the file, unless it is from this boot and `isSpared`. */
  clear(isSpared: (marked: MarkedLogin) => boolean): void {
    this.state = 'cleared';
    this.enqueue(async () => {
      const text = await files.readFile(markerFile(), 'utf8').catch(() => null);
      if (text === null) return;
      const marked = parseMarker(text);
      if (!marked || !isSpared(marked)) await files.rm(markerFile(), { force: true });
    });
  }

  /** Resolves once the file is up to date. */
  settled(): Promise<void> {
    return this.pending;
  }

  private enqueue(work: () => Promise<void>): void {
    this.pending = this.pending
      .then(work)
      .catch((error: unknown) =>
        log.warn(`A login that follows a crash may not start locked: ${messageOf(error)}`),
      );
  }
}
