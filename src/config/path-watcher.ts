import { type FSWatcher, lstatSync, readlinkSync, realpathSync, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { log } from '../common/log.ts';
import { messageOf } from '../common/text.ts';

/** Something to watch and, for a folder, the entry in it that matters. */
type Target = readonly [path: string, entry?: string];

const MAX_LINKS = 40;

/**
 * Resolves `file` as the kernel does, and lists where a change would alter what it leads to:
 * each symlink on the way, and then the first missing name or the file itself.
 */
function targetsOf(file: string, busyFolders: readonly string[]): Target[] {
  const targets: Target[] = [];
  const names = file.split('/');
  let reached = '/';
  for (let name = names.shift(); name !== undefined; name = names.shift()) {
    const next = join(reached, name);
    try {
      if (!lstatSync(next).isSymbolicLink()) {
        reached = next;
        continue;
      }
      const link = readlinkSync(next);
      if (targets.push([reached, name]) > MAX_LINKS) return targets;
      names.unshift(...link.split('/'));
      if (link.startsWith('/')) reached = '/';
    } catch {
      return [...targets, [reached, name]];
    }
  }
  // The file's own watch sees it edited, replaced and removed. A watch on its folder would add only the folder being
  // moved, which is not worth waking for every neighbour in ~/.config.
  const folder = dirname(reached);
  if (!busyFolders.includes(folder)) targets.push([folder, basename(reached)]);
  return [...targets, [reached]];
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/**
 * Tells when what some paths lead to may have changed. It uses inotify alone and never polls, so it misses a
 * change that another machine makes on a network file system.
 */
export class PathWatcher {
  private watchers: FSWatcher[] = [];
  private readonly reported = new Set<string>();

  constructor(
    private readonly busyFolders: readonly string[],
    private readonly onEvent: () => void,
  ) {}

  /** Watches belong to inodes, not names, so call this again after every event and before reading. */
  follow(files: readonly string[]): void {
    const busy = this.busyFolders.map(realPath);
    const listTargets = (): Target[] => files.flatMap((file: string): Target[] => targetsOf(file, busy));
    const targets = listTargets();
    const stale = this.watchers;
    this.watchers = targets.flatMap((target: Target): FSWatcher[] => this.open(target));
    for (const watcher of stale) watcher.close();
    // A folder or link that was made between the listing and its watch has sent no event.
    if (listTargets().join('\0') !== targets.join('\0')) this.onEvent();
  }

  close(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close();
  }

  private open([path, entry]: Target): FSWatcher[] {
    const onChange = (_type: string, name: string | null): void => {
      // An event about the folder itself carries the folder's name.
      if (entry === undefined || name === null || name === entry || name === basename(path)) this.onEvent();
    };
    try {
      return [watch(path, onChange).on('error', this.onEvent)];
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT' && !this.reported.has(path)) {
        this.reported.add(path);
        log.warn(`Cannot watch ${path} (${messageOf(error)}); after editing the config, reload with SIGHUP`);
      }
      return [];
    }
  }
}
