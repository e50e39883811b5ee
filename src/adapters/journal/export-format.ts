// The journal's fields, and the parser of journalctl's export format, which it prints four times as fast as JSON.
import { isAscii } from 'node:buffer';

export interface JournalEntry {
  /** In milliseconds since the epoch. */
  time: number;
  fields: Record<string, string>;
}

const LENGTH_BYTES = 8;
/** The largest that a Date holds. */
const LAST_TIME = 8.64e15;

/**
 * A field is `NAME=text` on one line, or its name on a line, a length and as many bytes. An empty line ends an
 * entry. `rest` is the start of one that is not complete yet. Fields that `names` lacks are dropped.
 */
export function parseExport(
  bytes: Buffer,
  names: readonly string[],
): { entries: JournalEntry[]; rest: Buffer } {
  const text = bytes.toString('latin1');
  const isPlain = isAscii(bytes);
  const byLength: string[][] = [];
  for (const name of names) byLength[name.length] = [...(byLength[name.length] ?? []), name];
  const entries: JournalEntry[] = [];
  let fields: JournalEntry['fields'] = {};
  let parsed = 0;
  for (let at = 0, end = text.indexOf('\n'); end >= 0; at = end + 1, end = text.indexOf('\n', at)) {
    if (end === at) {
      const time = Math.floor(
        Number(fields._SOURCE_REALTIME_TIMESTAMP ?? fields.__REALTIME_TIMESTAMP) / 1000,
      );
      if (Math.abs(time) <= LAST_TIME) entries.push({ time, fields });
      fields = {};
      parsed = end + 1;
      continue;
    }
    const equals = text.indexOf('=', at);
    const isBinary = equals < 0 || equals > end;
    const nameEnd = isBinary ? end : equals;
    const from = nameEnd + 1 + (isBinary ? LENGTH_BYTES : 0);
    if (isBinary && from > text.length) break;
    if (isBinary) end = from + Number(bytes.readBigUInt64LE(nameEnd + 1));
    if (end >= text.length) break;
    const name = byLength[nameEnd - at]?.find((each) => text.startsWith(each, at));
    if (name) fields[name] = isPlain ? text.slice(from, end) : bytes.toString('utf8', from, end);
  }
  return { entries, rest: bytes.subarray(parsed) };
}

/** A record's fields are stored in capitals behind this, as in `SCREENLOCK_EVENT=locked`. */
export const PREFIX = 'SCREENLOCK_';

/** Every record of the history has this field and value, since the journal cannot match on presence alone. */
export const HISTORY_MARK = `${PREFIX}HISTORY=1`;
