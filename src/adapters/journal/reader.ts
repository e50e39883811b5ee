// Reads this user's journal through journalctl, which knows where the files are and who may open them.
import { spawn } from 'node:child_process';
import { type JournalEntry, parseExport } from './export-format.ts';

export class BadTime extends Error {}

const MAX_COMPLAINT = 2000;
const NO_ACCESS =
  'Without /var/log/journal, only the groups systemd-journal and adm may read it, and it ends at a reboot. ' +
  'To keep it and read your own part: sudo mkdir -p /var/log/journal && sudo journalctl --flush';

/**
 * Gives these fields of the entries, in batches as they come. An entry is taken if it matches all of one group.
 * `since` is in the words of journalctl's option.
 */
export async function* readJournal(
  groups: string[][],
  fields: string[],
  since: string,
): AsyncGenerator<JournalEntry[]> {
  const matches = groups.flatMap((group) => ['+', `_UID=${process.getuid?.()}`, ...group]).slice(1);
  const names = [...fields, '_SOURCE_REALTIME_TIMESTAMP'];
  const options = ['--output=export', `--output-fields=${names}`, '--all', '--no-pager', `--since=${since}`];
  const child = spawn('journalctl', [...options, ...matches], {
    env: { ...process.env, LC_ALL: 'C', SYSTEMD_COLORS: '0', SYSTEMD_LOG_TARGET: 'console' },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let complaint = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    complaint = (complaint + text).slice(-MAX_COMPLAINT);
  });
  const ended = new Promise<number | null | Error>((resolve) =>
    child.on('error', resolve).on('close', resolve),
  );
  let pending: Buffer = Buffer.alloc(0);
  for await (const chunk of child.stdout) {
    const { entries, rest } = parseExport(Buffer.concat([pending, chunk]), [
      '__REALTIME_TIMESTAMP',
      ...names,
    ]);
    pending = rest;
    yield entries;
  }
  const code = await ended;
  if (code instanceof Error) throw new Error(`cannot read the journal without journalctl: ${code.message}`);
  if (/Failed to parse timestamp/.test(complaint)) throw new BadTime(since);
  // Where it finds no file at all, it says so and succeeds.
  const [noFiles] = /No journal files were [^\n.]*/.exec(complaint) ?? [];
  if (noFiles) throw new Error(`cannot read the journal: ${noFiles}. ${NO_ACCESS}`);
  if (code !== 0) throw new Error(`cannot read the journal: ${complaint.trim() || 'journalctl failed'}`);
}
