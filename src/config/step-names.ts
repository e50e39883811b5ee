// The header of a step's section, and the name in it.
import { ACTION_SLOTS, type ActionSlot } from '../core/settings.ts';
import type { Dialect } from './ini.ts';
import { nearest, quoted } from './suggest.ts';
import { unquote } from './values.ts';

const HEADERS: Readonly<Record<Dialect, RegExp>> = {
  keyfile: /^step(?:\s(.*))?$/is,
  wayfire: /^screenlock_step\s*(?::(.*))?$/is,
};

const MAX_NAME_LENGTH = 60;
// A leading dash would read as an option of run-step.
const NAME = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_. -]*$/u;
const FLAT_STEP_NAMES: readonly string[] = [
  'idle_lock_timeout',
  'screen_off_timeout',
  ...ACTION_SLOTS.map((slot: ActionSlot): string => `idle_${slot}`),
];

export function stepHeader(dialect: Dialect, name = 'NAME'): string {
  return dialect === 'keyfile' ? `[Step ${name}]` : `[screenlock_step:${name}]`;
}

/** Equal for names of the same step. */
export function stepId(name: string): string {
  return name.normalize().toLowerCase();
}

/** The name in a step's header, good or bad; undefined for any other section. */
export function stepNameIn(section: string, dialect: Dialect): string | undefined {
  const match = HEADERS[dialect].exec(section);
  return match ? tidy(match[1] ?? '') : undefined;
}

function tidy(name: string): string {
  return unquote(name.trim()).trim().replace(/\s+/g, ' ');
}

export function nameMistake(name: string, dialect: Dialect): string | undefined {
  if (name === '') return `a step needs a name; write ${stepHeader(dialect)}`;
  if (FLAT_STEP_NAMES.includes(stepId(name)))
    return `the name ${quoted(name)} belongs to the step of a flat key; choose another`;
  if (name.length <= MAX_NAME_LENGTH && NAME.test(name)) return undefined;
  const allowed = `up to ${MAX_NAME_LENGTH} letters, digits, spaces, "_", "-" and ".", with a letter or digit first`;
  return `${quoted(name)} is not a valid name for a step; allowed: ${allowed}`;
}

/** Splits off the name that follows something like `Step` or `screenlock_step`, in either dialect. */
function nameAfterNearMiss(section: string, dialect: Dialect): string | undefined {
  const [, word = '', rest = ''] =
    /^((?:screen[\s_-]?lock[\s_-]?|idle[\s_-]?)?[a-z]*)(.*)$/is.exec(section) ?? [];
  const name = rest.replace(/^[\s:._/=-]+/, '');
  if (/^screen.?lock.?integration$/i.test(word)) return rest.startsWith(':') ? name : undefined;
  if (/^(idle.?|screen.?lock.?)?steps?$/i.test(word)) return name;
  const [beforeColon = '', afterColon = name] = section.split(':', 2);
  if (nearest(beforeColon, ['screenlock_step'])) return afterColon;
  // wayfire.ini is full of other people's sections, and short words are all near each other.
  const isTypo = /^(stpe|setp|tsep|stp|ste|sep|stepp|steep|sttep|stap|stop)$/i.test(word) && name !== '';
  return dialect === 'keyfile' && isTypo ? name : undefined;
}

/** The header that was probably meant by a line that starts with `[` and is no step's header. */
export function intendedStepHeader(text: string, dialect: Dialect): string | undefined {
  const section = /^\[+([^\]]{0,200})/.exec(text)?.[1]?.trim();
  const name = section === undefined ? undefined : nameAfterNearMiss(section, dialect);
  if (name === undefined) return undefined;
  return stepHeader(dialect, nameMistake(tidy(name), dialect) ? undefined : tidy(name));
}
