import { writeSync } from 'node:fs';
import type { Logger } from 'pino';
// pino's light build. The other brings streams and worker threads, for output that we never ask for.
import pino from 'pino/browser.js';
import { printable } from './text.ts';

export type Level = 'debug' | 'info' | 'warn' | 'error';

export type Fields = Record<string, string | number | boolean>;

export interface LogRecord {
  level: Level;
  /** One line, without control characters. */
  message: string;
  /** Only the records of the history have any. */
  fields: Fields;
}

export const SYSLOG_PRIORITY: Record<Level, number> = { debug: 7, info: 6, warn: 4, error: 3 };

const MAX_LINE = 2000;
const BURST = { lines: 200, ms: 10_000 };

export function toStderr({ level, message }: LogRecord): void {
  const underJournal = process.env.JOURNAL_STREAM !== undefined && process.env.NOTIFY_SOCKET !== undefined;
  const prefix = underJournal
    ? `<${SYSLOG_PRIORITY[level]}>`
    : `${new Date().toTimeString().slice(0, 8)} ${level}: `;
  try {
    writeSync(2, `${prefix}${message}\n`);
  } catch {
    // A closed terminal must not stop the lock.
  }
}

let sink = toStderr;

export function logTo(next: (record: LogRecord) => void): void {
  sink = next;
}

/** By event, so that a flood of one kind cannot push a lock out of the history. */
const bursts = new Map<unknown, { start: number; lines: number }>();

function countLine(event: unknown): number {
  const last = bursts.get(event);
  const burst =
    last && Math.abs(Date.now() - last.start) <= BURST.ms ? last : { start: Date.now(), lines: 0 };
  bursts.set(event, burst);
  burst.lines += 1;
  return burst.lines;
}

function write(record: object): void {
  const { level, msg, ...fields } = record as Fields & { level: Level; msg: string };
  const lines = countLine(fields.event);
  if (lines <= BURST.lines || log.level === 'debug') {
    sink({ level, message: printable(msg.slice(0, MAX_LINE)), fields });
  } else if (lines === BURST.lines + 1) {
    sink({ level: 'warn', message: 'Too many messages; dropping them for a few seconds', fields: {} });
  }
}

/** Error is our bug or a lock that cannot work, warn is trouble outside us, info is what a user cares about. */
export const log: Logger = pino({
  timestamp: false,
  browser: { write, formatters: { level: (level) => ({ level }) } },
});
