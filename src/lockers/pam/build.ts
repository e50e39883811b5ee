// Finds out how this machine's libpam was built. It has no call for that, so the strings in the library are read.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stampOf } from '../../common/file-stamp.ts';

export const PAM_FOLDER = '/etc/pam.d';
const USUAL_FOLDERS = [PAM_FOLDER, '/usr/lib/pam.d'];

export interface PamBuild {
  /** Where PAM seeks a service's file, in order. */
  serviceFolders: string[];
  /** Debian's PAM seeks an include here even under `pam_start_confdir`, unless its path is absolute. */
  includeFolders: string[];
  knowsAtInclude: boolean;
  /** Absent if they are unknown. Every module then counts as installed. */
  moduleFolders?: string[];
}

/** For an unknown build every usual folder is searched, since missing a service could drop a second factor. */
const UNKNOWN_FOLDERS = [...USUAL_FOLDERS, '/usr/etc/pam.d'];
const UNKNOWN: PamBuild = {
  serviceFolders: UNKNOWN_FOLDERS,
  includeFolders: UNKNOWN_FOLDERS,
  knowsAtInclude: true,
};

export function buildOf(library: string): PamBuild {
  const named = library.match(/(?<=\0)\/[^\0]*\/pam\.d(?=\/%s\0)/g);
  if (!named) return UNKNOWN;
  const serviceFolders = [...new Set([...USUAL_FOLDERS, ...named])];
  // Debian's patch adds `@include`, and supports includes of any form from one folder only.
  const knowsAtInclude = library.includes('@include\0');
  return { serviceFolders, includeFolders: knowsAtInclude ? [PAM_FOLDER] : serviceFolders, knowsAtInclude };
}

/** A machine that also runs 32-bit programs may have several. */
function findLibraries(): string[] {
  const multiarch = readdirSync('/usr/lib').filter((name) => name.includes('-linux-'));
  return ['/usr/lib64', '/usr/lib', ...multiarch.map((name) => join('/usr/lib', name))]
    .map((folder) => join(folder, 'libpam.so.0'))
    .filter(existsSync);
}

/** The folders of every architecture count, since another's may lack the module of a second factor. */
export function moduleFoldersOf(libraries: string[]): Pick<PamBuild, 'moduleFolders'> {
  const beside = libraries.map((library) => join(dirname(library), 'security'));
  const isKnown = beside.some((folder) => existsSync(join(folder, 'pam_permit.so')));
  // Debian's PAM tries /lib/security too.
  return isKnown ? { moduleFolders: [...beside, '/lib/security'] } : {};
}

/** Cached until the library changes, because a lock with the built-in prompt waits for the answer. */
let known: { library: string; stamp: string; build: PamBuild } | undefined;

export function pamBuild(): PamBuild {
  try {
    if (known && known.stamp === stampOf(statSync(known.library, { throwIfNoEntry: false })))
      return known.build;
    const libraries = findLibraries();
    const [library] = libraries;
    if (!library) return UNKNOWN;
    const build = { ...buildOf(readFileSync(library, 'latin1')), ...moduleFoldersOf(libraries) };
    known = { library, stamp: stampOf(statSync(library)), build };
    return known.build;
  } catch {
    return UNKNOWN;
  }
}
