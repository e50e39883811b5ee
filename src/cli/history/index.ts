import { once } from 'node:events';
import { BadTime, readJournal } from '../../adapters/journal/reader.ts';
import { parseDuration } from '../../config/duration.ts';
import { quoted } from '../../config/suggest.ts';
import { refuseSudo } from '../install/user-manager.ts';
import { eventsIn, FIELDS, MATCHES } from './events.ts';
import { historyJson, historyText } from './text.ts';

const EXIT_USAGE = 2;
/** journalctl checks the units. */
const SPAN = /^(\d+(\.\d+)? ?[a-zA-Z]+ ?)+$/;

/** journalctl wants a minus before a span, and before systemd 255 it knows no ISO 8601. */
export function journalTime(text: string, now: Date = new Date()): string {
  const time = text.trim();
  // In the morning, 22:00 means last night.
  const [, hours, minutes, secs = 0] = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(time) ?? [];
  if (hours !== undefined) {
    const moment = new Date(now);
    moment.setHours(Number(hours), Number(minutes), Number(secs), 0);
    if (moment > now) moment.setDate(moment.getDate() - 1);
    return `@${moment.getTime() / 1000}`;
  }
  if (/^\d{4}-\d\d-\d\dT/.test(time) && !Number.isNaN(Date.parse(time)))
    return `@${(Date.parse(time) / 1000).toFixed(3)}`;
  const seconds = parseDuration(time);
  if (seconds !== undefined) return `-${seconds}s`;
  return SPAN.test(time) ? `-${time}` : time;
}

export async function history({ since, json }: { since: string; json?: boolean }): Promise<number> {
  refuseSudo();
  const events = eventsIn(readJournal(MATCHES, FIELDS, journalTime(since)));
  let isEmpty = true;
  try {
    for await (const text of (json ? historyJson : historyText)(events)) {
      isEmpty = false;
      if (!process.stdout.write(text)) await once(process.stdout, 'drain');
    }
  } catch (error) {
    if (!(error instanceof BadTime)) throw error;
    console.error(
      `screenlockctl: --since ${quoted(since)} is not a time. Give one such as 12h, 7d, yesterday, 22:00 or "2026-03-02 22:00".`,
    );
    return EXIT_USAGE;
  }
  if (isEmpty) console.error(`The journal has no history for that time (--since ${since}).`);
  return 0;
}
