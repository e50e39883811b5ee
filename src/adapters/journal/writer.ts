// Sends log records to journald, with their fields. It never waits, so a stalled journal cannot delay a lock.
import { fstatSync } from 'node:fs';
import { type LogRecord, SYSLOG_PRIORITY, toStderr } from '../../common/log.ts';
import { NAME, UNIT } from '../../common/product.ts';
import { printable } from '../../common/text.ts';
import { doublingMs } from '../../core/restart/back-off.ts';
import { type Addon, addon } from '../native/addon.ts';
import { isService } from '../systemd/manager.ts';
import { HISTORY_MARK, PREFIX } from './export-format.ts';

const MAX_BACKLOG = 1000;
const MAX_FIELD = 1000;
const RETRY_MS = { first: 20, longest: 30_000 };

/** Every warning and error belongs in the history, even one that has no event of its own. */
function historyFields({ level, fields }: LogRecord): string[] {
  if (fields.event === undefined && level !== 'warn' && level !== 'error') return [];
  // The journal's own time is that of the arrival, which a backlog delays.
  const pairs = Object.entries({ event: 'warning', ...fields, time: Date.now() }).map(
    ([name, value]) => `${PREFIX}${name.toUpperCase()}=${printable(String(value).slice(0, MAX_FIELD))}`,
  );
  return [HISTORY_MARK, ...pairs];
}

function datagramOf(record: LogRecord, history: string[]): string {
  const lines = [
    `MESSAGE=${record.message}`,
    `PRIORITY=${SYSLOG_PRIORITY[record.level]}`,
    `SYSLOG_IDENTIFIER=${NAME}`,
    // journald cannot find the unit of a process that has exited since.
    ...(isService() ? [`USER_UNIT=${UNIT}`] : []),
    ...history,
  ];
  return `${lines.join('\n')}\n`;
}

/** An addon that does not load is the very thing that has to be logged. */
function send(datagram: string): ReturnType<Addon['sendToJournal']> {
  try {
    return addon().sendToJournal(datagram);
  } catch {
    return 'absent';
  }
}

/** The variable is inherited, also by programs whose stderr has been redirected. */
function isStderrTheJournal(): boolean {
  try {
    const { dev, ino } = fstatSync(2);
    return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
  } catch {
    return false;
  }
}

/** In a terminal, everything goes there, and the history goes to the journal as well. */
export function journalSink(): (record: LogRecord) => void {
  const replacesStderr = isStderrTheJournal();
  const backlog: { record: LogRecord; datagram: string }[] = [];
  let dropped = 0;

  const flush = (retries: number): void => {
    for (let next = backlog[0]; next; next = backlog[0]) {
      const outcome = send(next.datagram);
      if (outcome === 'busy') {
        setTimeout(flush, doublingMs(RETRY_MS, retries), retries + 1).unref();
        return;
      }
      if (outcome === 'absent' && replacesStderr) toStderr(next.record);
      backlog.shift();
    }
    if (dropped === 0) return;
    const message = `The journal stalled, and ${dropped} messages were lost`;
    dropped = 0;
    write({ level: 'warn', message, fields: {} });
  };

  const write = (record: LogRecord): void => {
    if (!replacesStderr) toStderr(record);
    const history = historyFields(record);
    if (!replacesStderr && history.length === 0) return;
    if (backlog.length >= MAX_BACKLOG) dropped += 1;
    else if (backlog.push({ record, datagram: datagramOf(record, history) }) === 1) flush(0);
  };
  return write;
}
