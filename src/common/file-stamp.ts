import type { Stats } from 'node:fs';

/** Differs once the file has been changed, replaced or removed. */
export function stampOf(stats: Stats | undefined): string {
  return `${stats?.ino}/${stats?.ctimeMs}`;
}
