// The native programs that locking needs, held open so that moving or removing the package changes nothing.
import { openSync } from 'node:fs';
import { nativeFile } from '../../common/paths.ts';

export const KEEPERS_PROGRAMS = ['screenlock-witness', 'screenlock-shield', 'screenlock-prompt'] as const;

type Program = 'screenlock-keeper' | (typeof KEEPERS_PROGRAMS)[number];

const held = new Map<Program, string>();

/** A path to the program as it was at the first call, for as long as this process lives. */
export function heldProgram(name: Program): string {
  try {
    if (!held.has(name)) held.set(name, `/proc/${process.pid}/fd/${openSync(nativeFile(name), 'r')}`);
  } catch {
    // Whoever starts it by its own path learns what is wrong.
  }
  return held.get(name) ?? nativeFile(name);
}
