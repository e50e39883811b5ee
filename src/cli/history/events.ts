// Turns the journal's entries into the events of the history: the daemon's own, PAM's and systemd's.

import type { JournalEntry } from '../../adapters/journal/export-format.ts';
import { HISTORY_MARK, PREFIX } from '../../adapters/journal/export-format.ts';
import { NAME, UNIT } from '../../common/product.ts';
import type { Entry } from '../../core/problems/history.ts';
import { LOCKERS } from '../../core/settings.ts';

/** An element of `history --json`. */
export interface HistoryEvent {
  /** ISO 8601. */
  time: string;
  event: string;
  message: string;
  [field: string]: string | number | boolean;
}

/** systemd's "Failed with result", which is all that a crashed daemon leaves. */
const UNIT_FAILED = 'd9b373ed55a64feb8242e02dbe79a49c';

export const MATCHES: string[][] = [
  [HISTORY_MARK],
  // auth and authpriv
  ['SYSLOG_FACILITY=4', 'SYSLOG_FACILITY=10'],
  [`USER_UNIT=${UNIT}`, `MESSAGE_ID=${UNIT_FAILED}`],
];

type KeysOf<Union> = Union extends unknown ? keyof Union : never;
type Detail = Exclude<KeysOf<Entry>, 'event'> | 'ms';

/** How each further field of an entry is read, since the journal holds only text. */
const DETAILS: Record<Detail, (text: string) => string | number | boolean> = {
  reason: String,
  locker: String,
  next: String,
  cause: String,
  covered: (text) => text === 'true',
  step: String,
  action: String,
  command: String,
  seconds: Number,
  source: String,
  by: String,
  ms: Number,
};
const OWN_FIELDS = Object.entries(DETAILS).map(([name, read]) => ({
  name,
  field: PREFIX + name.toUpperCase(),
  read,
}));
const [EVENT, TIME] = [`${PREFIX}EVENT`, `${PREFIX}TIME`];

/** journalctl prints only these, which halves the text to parse. */
export const FIELDS: string[] = [
  'MESSAGE',
  EVENT,
  TIME,
  ...OWN_FIELDS.map(({ field }) => field),
  'SYSLOG_IDENTIFIER',
  '_SYSTEMD_USER_UNIT',
  'MESSAGE_ID',
  'UNIT_RESULT',
];
/**
 * The daemon's records wait while journald stalls, and so arrive after PAM's. They are sorted past at most this many
 * events.
 */
const REORDERED = 200;
const LOCK_BEGINS = ['locking', 'locked', 'covered', 'shielded', 'foreign'];
const SERVICES: string[] = [...LOCKERS, NAME];
const PAM_FAILURE = /^pam_\w+\(([^:)]+):auth\): authentication failure/;
/** pam_unix repeats what its helper has just said, but only for a locker's first wrong password. */
const ECHO_MS = 1000;

const iso = (time: number): string => new Date(time).toISOString();

function ownEvent({ time, fields }: JournalEntry): HistoryEvent | null {
  const event = fields[EVENT];
  if (event === undefined) return null;
  const stamp = new Date(Number(fields[TIME]));
  const own: HistoryEvent = {
    time: Number.isNaN(stamp.getTime()) ? iso(time) : stamp.toISOString(),
    event,
    message: fields.MESSAGE ?? '',
  };
  for (const { name, field, read } of OWN_FIELDS) {
    const text = fields[field];
    if (text !== undefined) own[name] = read(text);
  }
  return own;
}

/** PAM's helper names no service, and may be gone before journald has looked up its unit. */
function reporterOfWrongPassword({ fields }: JournalEntry, isLocked: boolean): 'helper' | 'module' | null {
  const { MESSAGE = '', SYSLOG_IDENTIFIER, _SYSTEMD_USER_UNIT = '' } = fields;
  const isOurs = _SYSTEMD_USER_UNIT.startsWith(NAME);
  if (SYSLOG_IDENTIFIER === 'unix_chkpwd' && MESSAGE.startsWith('password check failed'))
    return isOurs || isLocked ? 'helper' : null;
  const service = PAM_FAILURE.exec(MESSAGE)?.[1];
  return service !== undefined && (isOurs || SERVICES.includes(service)) ? 'module' : null;
}

/** Remembers what the next entry's meaning depends on. */
function eventReader(): (entry: JournalEntry) => HistoryEvent | null {
  let isLocked = false;
  let echoUntil = 0;
  return (entry) => {
    const { time, fields } = entry;
    const own = ownEvent(entry);
    if (own) {
      isLocked = LOCK_BEGINS.includes(own.event) || (isLocked && own.event !== 'unlocked');
      return own;
    }
    const reporter = reporterOfWrongPassword(entry, isLocked);
    if (reporter) {
      const isEcho = reporter === 'module' && time <= echoUntil;
      echoUntil = reporter === 'helper' ? time + ECHO_MS : 0;
      return isEcho
        ? null
        : { time: iso(time), event: 'wrong-password', message: 'A wrong password was entered' };
    }
    if (fields.MESSAGE_ID !== UNIT_FAILED) return null;
    const result = fields.UNIT_RESULT ?? 'unknown';
    return { time: iso(time), event: 'daemon-crash', result, message: `The daemon failed (${result})` };
  };
}

const byTime = (a: HistoryEvent, b: HistoryEvent): number => (a.time < b.time ? -1 : Number(a.time > b.time));

/** The oldest first, in batches that are never empty. */
export async function* eventsIn(batches: AsyncIterable<JournalEntry[]>): AsyncGenerator<HistoryEvent[]> {
  const eventOf = eventReader();
  const events: HistoryEvent[] = [];
  for await (const entries of batches) {
    events.push(...entries.map(eventOf).filter((event) => event !== null));
    if (events.length >= 2 * REORDERED) yield events.sort(byTime).splice(0, events.length - REORDERED);
  }
  if (events.length > 0) yield events.sort(byTime);
}
