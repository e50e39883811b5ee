// Turns the journal's entries into the events of the history: the daemon's own, PAM's and systemd's.
import { HISTORY_MARK, PREFIX } from '../../adapters/journal/fields.ts';
import type { JournalEntry } from '../../adapters/journal/reader.ts';
import { NAME, UNIT } from '../../common/product.ts';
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

/** The journal holds only text. */
const CONVERSIONS: Record<string, (text: string) => number | boolean> = {
  ms: Number,
  seconds: Number,
  covered: (text) => text === 'true',
};
const LOCK_BEGINS = ['locking', 'locked', 'covered', 'shielded', 'foreign'];
const SERVICES: string[] = [...LOCKERS, NAME];
const PAM_FAILURE = /^pam_\w+\(([^:)]+):auth\): authentication failure/;
/** pam_unix repeats what its helper has just said, but only for a locker's first wrong password. */
const ECHO_MS = 1000;

const iso = (time: number): string => new Date(time).toISOString();

function ownEvent({ time, fields }: JournalEntry): HistoryEvent | null {
  const own = Object.entries(fields)
    .filter(([name, text]) => name.startsWith(PREFIX) && `${name}=${text}` !== HISTORY_MARK)
    .map(([name, text]): [string, string] => [name.slice(PREFIX.length).toLowerCase(), text]);
  const { event, time: stamp, ...rest } = Object.fromEntries(own);
  if (event === undefined) return null;
  const converted = Object.entries(rest).map(([name, text]) => [
    name,
    Object.hasOwn(CONVERSIONS, name) ? CONVERSIONS[name]?.(text) : text,
  ]);
  const isSound = !Number.isNaN(new Date(Number(stamp)).getTime());
  return {
    time: iso(isSound ? Number(stamp) : time),
    event,
    ...Object.fromEntries(converted),
    message: fields.MESSAGE ?? '',
  };
}

/** The helper names no service, and may be gone before journald has looked up its unit. */
function reporterOfWrongPassword({ fields }: JournalEntry, isLocked: boolean): 'helper' | 'module' | null {
  const { MESSAGE = '', SYSLOG_IDENTIFIER, _SYSTEMD_USER_UNIT = '' } = fields;
  const isOurs = _SYSTEMD_USER_UNIT.startsWith(NAME);
  if (SYSLOG_IDENTIFIER === 'unix_chkpwd' && MESSAGE.startsWith('password check failed'))
    return isOurs || isLocked ? 'helper' : null;
  const service = PAM_FAILURE.exec(MESSAGE)?.[1];
  return service !== undefined && (isOurs || SERVICES.includes(service)) ? 'module' : null;
}

/** The oldest first. */
export function eventsIn(entries: JournalEntry[]): HistoryEvent[] {
  const events: HistoryEvent[] = [];
  let isLocked = false;
  let echoUntil = 0;
  for (const entry of entries) {
    const { time, fields } = entry;
    const own = ownEvent(entry);
    const reporter = reporterOfWrongPassword(entry, isLocked);
    if (own) {
      events.push(own);
      isLocked = LOCK_BEGINS.includes(own.event) || (isLocked && own.event !== 'unlocked');
    } else if (reporter) {
      if (reporter === 'helper' || time > echoUntil)
        events.push({ time: iso(time), event: 'wrong-password', message: 'A wrong password was entered' });
      echoUntil = reporter === 'helper' ? time + ECHO_MS : 0;
    } else if (fields.MESSAGE_ID === UNIT_FAILED) {
      const result = fields.UNIT_RESULT ?? 'unknown';
      events.push({
        time: iso(time),
        event: 'daemon-crash',
        result,
        message: `The daemon failed (${result})`,
      });
    }
  }
  return events.sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
}
