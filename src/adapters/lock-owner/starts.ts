// Notices a locker that another program starts, as from a key binding. Running a program opens its file, and
// inotify reports that, so nothing is polled at rest.

import { isAbsolute } from 'node:path';
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import type { Compositor } from '../compositor/discovery.ts';
import { addon } from '../native/addon.ts';
import { ageMs, variableOf } from '../system/processes.ts';
import { findCandidates, findPrograms, OTHERS_LOCKERS } from './candidates.ts';

const LOOK_MS = 100;
/** The file is opened a moment before the process takes its name. */
const LEAST_LOOKS = 3;
/** A locker that has not reached the compositor at this age belongs to another one. */
const CONNECT_MS = 15_000;
const USUAL_FOLDERS = ['/usr/local/bin', '/usr/bin'];

export class LockerStarts {
  private events: number | null = null;
  private folders: string[] = [];
  private isWanted = false;
  private looksLeft = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly compositor: Compositor,
    private readonly onConnected: () => void,
  ) {}

  /** Also finds a locker that runs already. */
  watch(): void {
    // A key binding goes by the compositor's PATH, and a step or a hook by ours.
    const paths = [variableOf(this.compositor.pid, 'PATH') ?? '', process.env.PATH ?? '', ...USUAL_FOLDERS];
    this.folders = [...new Set(paths.flatMap((path) => path.split(':')))].filter(isAbsolute);
    try {
      this.events = addon().openFileEvents();
      new (addon().EventWatch)(this.events, () => this.onFileEvent());
    } catch (error) {
      const cause = `inotify is not available (${messageOf(error)})`;
      log.warn(`A locker that is started by hand is noticed only at the next lock: ${cause}`);
    }
    this.watchPrograms();
    this.onFileEvent();
  }

  /** A start while this is false is looked into later, so that the search never delays a locker of ours. */
  setWanted(isWanted: boolean): void {
    this.isWanted = isWanted;
    this.schedule();
  }

  private watchPrograms(): void {
    if (this.events === null) return;
    for (const folder of this.folders)
      for (const name of OTHERS_LOCKERS) addon().watchProgram(this.events, folder, name);
  }

  private onFileEvent(): void {
    this.looksLeft = LEAST_LOOKS;
    this.schedule();
  }

  private schedule(): void {
    if (this.isWanted && this.looksLeft > 0) this.timer ??= setTimeout(() => this.look(), LOOK_MS);
  }

  private look(): void {
    this.timer = undefined;
    if (!this.isWanted) return;
    // The event may have been a locker's installation or upgrade, which brings a new file.
    if (this.looksLeft === LEAST_LOOKS) this.watchPrograms();
    const lockers = findPrograms().filter(({ kind }) => kind === 'locker');
    if (findCandidates(this.compositor, lockers).length > 0) {
      this.looksLeft = 0;
      this.onConnected();
    } else {
      const isAnyStarting = lockers.some((locker) => ageMs(locker) < CONNECT_MS);
      this.looksLeft = Math.max(this.looksLeft - 1, Number(isAnyStarting));
      this.schedule();
    }
  }
}
