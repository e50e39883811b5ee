// What one daemon leaves for the next, in the runtime folder. The files are named after the compositor's
// process, so that a new login starts clean. Only a lock passes from one compositor to the next.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { log } from '../../common/log.ts';
import { stateFolder } from '../../common/paths.ts';
import { messageOf } from '../../common/text.ts';
import { monotonicUs } from '../../common/timing.ts';
import type { Candidate } from '../../core/choice/compositor.ts';
import type { Session } from '../../core/choice/session.ts';
import type { SavedState } from '../../core/events.ts';
import {
  followsLockedLogin,
  inheritedState,
  isLockedIn,
  isStillNeeded,
  lockedPredecessor,
} from '../../core/restart/succession.ts';
import { isAlive, type ProcessId } from '../system/processes.ts';
import {
  endedCompositors,
  hintMarker,
  type LockMarker,
  lockMarkerOf,
  loginOf,
  removeEndedCompositors,
  setLockMarker,
  setLogin,
  stateFile,
} from './lock-markers.ts';
import { LoginMarker, readLoginMarker } from './login-marker.ts';
import type { SavedIdle } from './saved-idle.ts';
import { parseStored, type Stored } from './state-file.ts';

const FORMAT = 1;

/** The state to assume when the file cannot be read. */
export const ASSUME_LOCKED: SavedState = {
  lock: { reason: 'recovered', covered: false, run: 0, confirmed: false, recheck: false, pinned: null },
  resumes: [],
  dark: false,
};

/** The lock to assume when only the marker is left. It counts as confirmed, as most locks soon are. */
const LOCK_OF_MARKER: Record<LockMarker, SavedState['lock']> = {
  locked: ASSUME_LOCKED.lock && { ...ASSUME_LOCKED.lock, covered: true },
  open: null,
};

/** Null if there is no such file. */
function readStored(file: string): Stored | null {
  try {
    return parseStored(readFileSync(file, 'utf8'));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return null;
    log.warn(`Cannot read ${file} (${messageOf(error)}); assuming that the screen was locked`);
    return storedFrom(ASSUME_LOCKED);
  }
}

function storedFrom(saved: SavedState): Stored {
  return { memo: saved, processes: [], since: Date.now() };
}

export class StateStore {
  readonly keeperSocket: string;
  /** For the files that lockers are started with. */
  readonly launchFolder: string;
  /** `open` has found that the last compositor ended while it was locked. */
  hasInheritedLock = false;
  private readonly file: string;
  /** The file's two parts as JSON. They are kept apart, so that a lock never waits for inhibitors to be encoded. */
  private readonly wanted = { state: '', holds: '{}' };
  private isWritten = false;
  private failing = false;
  private login: string | null = null;
  private loginAtUs = 0;
  /** Only a desktop on a seat has one, since no other is reached by an automatic login. */
  private loginMarker: LoginMarker | null = null;

  constructor(private readonly compositor: ProcessId & Partial<Pick<Candidate, 'origin'>>) {
    this.file = stateFile(compositor, 'json');
    this.keeperSocket = stateFile(compositor, 'sock');
    this.launchFolder = stateFile(compositor, 'launch');
    this.attempt(() => mkdirSync(stateFolder(), { recursive: true, mode: 0o700 }));
  }

  /** Records that the compositor belongs to this session. Null on a first start with no lock to inherit. */
  open(session: Pick<Session, 'id' | 'created' | 'seat'>): Stored | null {
    const login = loginOf(session);
    const { pid, start, origin } = this.compositor;
    this.login = login;
    this.loginAtUs = session.created;
    if (session.seat && origin !== 'stray')
      this.loginMarker = new LoginMarker({ pid, start, loginAtUs: session.created });
    this.attempt(() => setLogin(this.compositor, login));
    return this.read() ?? this.attempt(() => this.inherit(login)) ?? null;
  }

  /** Null on the first start under this compositor. */
  read(): Stored | null {
    const marker = lockMarkerOf(this.compositor);
    return (
      readStored(this.file) ?? (marker && storedFrom({ ...ASSUME_LOCKED, lock: LOCK_OF_MARKER[marker] }))
    );
  }

  write(stored: Omit<Stored, 'holds'>): void {
    if (isLockedIn(stored.memo)) {
      this.attempt(() => setLockMarker(this.compositor, 'locked'));
      if (!this.loginMarker?.isSet) this.loginMarker?.set(null);
    }
    this.update('state', JSON.stringify({ format: FORMAT, ...stored }));
  }

  /** Adds the lock that the marker shows. A keeper that is gone by now may have locked while no daemon ran. */
  withLockMarker(saved: SavedState | null): SavedState | null {
    const isOutdated = saved && !isLockedIn(saved) && lockMarkerOf(this.compositor) === 'locked';
    return isOutdated ? { ...saved, lock: ASSUME_LOCKED.lock } : saved;
  }

  isHintOurs(): boolean {
    return existsSync(hintMarker(this.login ?? ''));
  }

  markHint(isOurs: boolean): void {
    const marker = hintMarker(this.login ?? '');
    this.attempt(() => (isOurs ? writeFileSync(marker, '') : rmSync(marker, { force: true })));
  }

  /** The keeper may have changed the lock's marker, but never clears the login's marker. */
  isMarkedOpen(): boolean {
    return lockMarkerOf(this.compositor) === 'open' && this.loginMarker?.isCleared !== false;
  }

  /** Also removes the files of ended compositors, which a later one could have needed until this unlock. */
  markOpen(): void {
    this.attempt(() => setLockMarker(this.compositor, 'open'));
    const { start, origin } = this.compositor;
    const present = { start, login: this.login, isLoginsOwn: origin === 'login' };
    this.attempt(() => removeEndedCompositors((ended) => isStillNeeded(ended, present)));
    this.loginMarker?.clear((marked) => marked.start > start);
  }

  /**
   * Call this at a stop. If the desktop goes on, the login's marker is cleared, since no daemon would clear it at the
   * unlock.
   */
  async close(desktopGoesOn: () => Promise<boolean>): Promise<void> {
    const marker = this.loginMarker;
    this.loginMarker = null;
    if (!marker?.isSet) return marker?.settled();
    marker.set(monotonicUs());
    if (await desktopGoesOn()) marker.clear(() => false);
    await marker.settled();
  }

  /** The file is first written only once `write` has been called. */
  writeIdle(holds: SavedIdle): void {
    this.update('holds', JSON.stringify(holds));
  }

  private inherit(login: string): Stored | null {
    const predecessor = lockedPredecessor(endedCompositors(), login, this.compositor.start);
    if (!predecessor && !this.followsCrash()) return null;
    this.hasInheritedLock = true;
    const last = predecessor && readStored(stateFile(predecessor, 'json'));
    return {
      ...storedFrom(inheritedState(last?.memo ?? null)),
      ...(last?.memo.lock && { since: last.since }),
    };
  }

  private followsCrash(): boolean {
    const marked = this.loginMarker && readLoginMarker();
    if (!marked || isAlive(marked) || lockMarkerOf(marked) === 'open') return false;
    return followsLockedLogin(this.loginAtUs, marked);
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
        this.failing = false;
      } catch (error) {
        this.overwriteFile(state);
        throw error;
      }
    });
  }

  private replaceFile(text: string): void {
    writeFileSync(`${this.file}.new`, text, { mode: 0o600 });
    renameSync(`${this.file}.new`, this.file);
  }

  /** Overwrites in place, which needs no free space. If even that fails, no file is better than a stale one. */
  private overwriteFile(text: string): void {
    try {
      const padding = ' '.repeat(Math.max(statSync(this.file).size - Buffer.byteLength(text), 0));
      writeFileSync(this.file, text + padding, { flag: 'r+' });
    } catch {
      rmSync(this.file, { force: true });
    }
  }

  /** A full runtime folder must not stop the lock. */
  private attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!this.failing) log.warn(`Cannot keep the state for a later daemon: ${messageOf(error)}`);
      this.failing = true;
      return undefined;
    }
  }
}
