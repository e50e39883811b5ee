// The native programs that locking needs, held open so that moving or removing the package changes nothing.
import { openSync } from 'node:fs';
import { nativeFile } from '../../common/paths.ts';

export const KEEPERS_PROGRAMS = ['screenlock-witness', 'screenlock-shield', 'screenlock-prompt'] as const;

type Program = 'screenlock-keeper' | (typeof KEEPERS_PROGRAMS)[number];

const opened = new Map<Program, string>();

/** A path to the program as it was at the first call, for as long as this process lives. */
export function openedProgram(name: Program): string {
  try {
    if (!opened.has(name)) opened.set(name, `/proc/${process.pid}/fd/${openSync(nativeFile(name), 'r')}`);
  } catch {
    // Whoever starts it by its own path learns what is wrong.
  }
  return opened.get(name) ?? nativeFile(name);
}
