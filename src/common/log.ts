import { writeSync } from 'node:fs';
import pino from 'pino';
import { printable } from './text.ts';

export type Level = 'debug' | 'info' | 'warn' | 'error';

const JOURNAL_PRIORITY: Record<Level, number> = { debug: 7, info: 6, warn: 4, error: 3 };
const MAX_LINE = 2000;
const BURST = { lines: 200, ms: 10_000 };

function prefix(level: Level): string {
  const underJournal = process.env.JOURNAL_STREAM !== undefined && process.env.NOTIFY_SOCKET !== undefined;
  return underJournal
    ? `<${JOURNAL_PRIORITY[level]}>`
    : `${new Date().toTimeString().slice(0, 8)} ${level}: `;
}

function emit(level: Level, text: string): void {
  try {
    writeSync(2, `${prefix(level)}${printable(text.slice(0, MAX_LINE))}\n`);
  } catch {
    // A closed terminal must not stop the lock.
  }
}

let burst = { start: 0, lines: 0 };

function write(record: string): void {
  const { level, msg } = JSON.parse(record) as { level: Level; msg: string };
  if (Math.abs(Date.now() - burst.start) > BURST.ms) burst = { start: Date.now(), lines: 0 };
  burst.lines += 1;
  if (burst.lines <= BURST.lines || log.level === 'debug') emit(level, msg);
  else if (burst.lines === BURST.lines + 1)
    emit('warn', 'Too many messages; dropping them for a few seconds');
}

/** Error is our bug or a lock that cannot work, warn is trouble outside us, info is what a user cares about. */
export const log: pino.Logger = pino(
  { base: null, timestamp: false, formatters: { level: (level: string): object => ({ level }) } },
  { write },
);
