// Reads this user's journal through journalctl, which knows where the files are and who may open them.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

export interface JournalEntry {
  /** In milliseconds since the epoch. */
  time: number;
  fields: Record<string, string>;
}

export class BadTime extends Error {}

const MAX_COMPLAINT = 2000;
const NO_ACCESS =
  'Without /var/log/journal, only the groups systemd-journal and adm may read it, and it ends at a reboot. ' +
  'To keep it and read your own part: sudo mkdir -p /var/log/journal && sudo journalctl --flush';

/** journalctl gives text with unprintable characters as an array of bytes. */
function textOf(value: unknown): string | null {
  if (typeof value === 'string') return value;
  const isBytes = Array.isArray(value) && value.every((byte) => typeof byte === 'number');
  return isBytes ? Buffer.from(value).toString() : null;
}

/** Null for a line that is no entry. */
export function parseEntry(line: string): JournalEntry | null {
  try {
    const texts = Object.entries(JSON.parse(line)).map(([name, value]) => [name, textOf(value)]);
    const fields: JournalEntry['fields'] = Object.fromEntries(texts.filter(([, text]) => text !== null));
    const time = Math.floor(Number(fields._SOURCE_REALTIME_TIMESTAMP ?? fields.__REALTIME_TIMESTAMP) / 1000);
    return Number.isNaN(new Date(time).getTime()) ? null : { time, fields };
  } catch {
    return null;
  }
}

/** An entry is taken if it matches all of one group. `since` is in the words of journalctl's option. */
export async function readJournal(groups: string[][], since: string): Promise<JournalEntry[]> {
  const matches = groups.flatMap((group) => ['+', `_UID=${process.getuid?.()}`, ...group]).slice(1);
  const child = spawn(
    'journalctl',
    ['--output=json', '--all', '--no-pager', `--since=${since}`, ...matches],
    {
      env: { ...process.env, LC_ALL: 'C', SYSTEMD_COLORS: '0', SYSTEMD_LOG_TARGET: 'console' },
      stdio: ['ignore', 'pipe', 'pipe'],
    },
  );
  let complaint = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    complaint = (complaint + text).slice(-MAX_COMPLAINT);
  });
  const entries: JournalEntry[] = [];
  createInterface({ input: child.stdout }).on('line', (line: string) => {
    const entry = parseEntry(line);
    if (entry) entries.push(entry);
  });
  const code = await new Promise<number | null>((resolve, reject) => {
    child.on('error', (error) =>
      reject(new Error(`cannot read the journal without journalctl: ${error.message}`)),
    );
    child.on('close', resolve);
  });
  if (/Failed to parse timestamp/.test(complaint)) throw new BadTime(since);
  // Where it finds no file at all, it says so and succeeds.
  const [noFiles] = /No journal files were [^\n.]*/.exec(complaint) ?? [];
  if (noFiles) throw new Error(`cannot read the journal: ${noFiles}. ${NO_ACCESS}`);
  if (code !== 0) throw new Error(`cannot read the journal: ${complaint.trim() || 'journalctl failed'}`);
  return entries;
}
