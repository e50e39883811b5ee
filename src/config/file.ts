import { closeSync, constants, fstatSync, openSync, readFileSync, type Stats, statSync } from 'node:fs';
import { messageOf } from '../common/text.ts';
import { type Dialect, lookUp } from './ini.ts';

export const MAX_FILE_BYTES = 1024 * 1024;

type Contents =
  | { readonly state: 'read'; readonly text: string }
  | { readonly state: 'missing' }
  | { readonly state: 'refused'; readonly reason: string };

function assertReadable(stats: Stats): void {
  if (!stats.isFile()) throw new Error('it is not a regular file');
  if (stats.size > MAX_FILE_BYTES)
    throw new Error(`it is too large (${stats.size} bytes; the limit is 1 MiB)`);
}

/** Node has the WHATWG decoders, but not the step that picks one by the byte order mark. */
const MARKED_ENCODINGS: Record<string, string> = { fffe: 'utf-16le', feff: 'utf-16be' };

function decodeByMark(bytes: Buffer): string {
  return new TextDecoder(MARKED_ENCODINGS[bytes.toString('hex', 0, 2)]).decode(bytes);
}

/** Never throws, and never blocks on a FIFO or a device. */
export function readConfigFile(path: string, decode: (bytes: Buffer) => string = decodeByMark): Contents {
  let fd: number | undefined;
  try {
    // Checked before opening, which a device may act on, and after, because the file may have been swapped.
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return { state: 'missing' };
    assertReadable(stats);
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    assertReadable(fstatSync(fd));
    return { state: 'read', text: decode(readFileSync(fd)) };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return { state: 'missing' };
    return { state: 'refused', reason: messageOf(error) };
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** One value from another program's file; undefined if the file or the key is not there. */
export function readIniValue(
  path: string,
  dialect: Dialect,
  section: string,
  key: string,
): string | undefined {
  const contents = readConfigFile(path);
  return contents.state === 'read' ? lookUp(contents.text, dialect, section, key) : undefined;
}
