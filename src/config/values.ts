import { existsSync } from 'node:fs';
import { messageOf } from '../common/text.ts';
import { ACTIONS, INHIBITOR_VIEWS, LOCKERS } from '../core/settings.ts';
import { MAX_SECONDS, parseDuration, parseTimeout } from './duration.ts';
import { keyNames } from './key-names.ts';
import { BACKEND_CHOICES, type Kind, type Value } from './schema.ts';
import { quoted } from './suggest.ts';
import { splitWords } from './words.ts';

/** A value, a reason why there is none, or neither: the text was empty, which means the default. */
export interface Reading {
  readonly value?: Value;
  readonly error?: string;
}

const MAX_VALUE_LENGTH = 8192;
const MAX_CLOCK_LENGTH = 100;
/** A locker that has not asked for the lock by then is given up anyway. */
const MAX_MILLISECONDS = 10_000;

// `custom` needs `backend_command`, which a fallback never gets.
const FALLBACKS: readonly string[] = LOCKERS.filter((name: string): boolean => name !== 'custom');
const QUOTED = /^(?:"([^"]*)"|'([^']*)'|“([^”]*)”|‘([^’]*)’)$/;
const BINDING = /^(?:none|disabled|(?=.)(?:<(?:ctrl|alt|shift|super)> ?)*(?:KEY_[A-Z0-9_]+)?)$/;

export function unquote(text: string): string {
  return QUOTED.test(text) ? text.slice(1, -1) : text;
}

function parseBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  return /^(false|no|off|0)$/i.test(text) ? false : undefined;
}

function parseMilliseconds(text: string): number | undefined {
  const [, number, unit = 'ms'] = /^\+?(\d+(?:\.\d+)?) ?(ms|s)?$/i.exec(text) ?? [];
  const ms = Number((Number(number) * (unit.toLowerCase() === 's' ? 1000 : 1)).toFixed(3));
  // 1.000 may mean a thousand.
  const isAmbiguous = /\.\d{3}$/.test(text);
  return Number.isInteger(ms) && ms <= MAX_MILLISECONDS && !isAmbiguous ? ms : undefined;
}

function parseFallback(text: string): string | undefined {
  const names = [...new Set(text.toLowerCase().match(/[^,;\s]+/g))];
  const list = names.join(',');
  const areLockers = names.length > 0 && names.every((name: string): boolean => FALLBACKS.includes(name));
  return areLockers || list === 'auto' || list === 'none' ? list : undefined;
}

function parseBinding(text: string): string | undefined {
  const binding = text.replace(/>/g, '> ').replace(/\s+/g, ' ').trim();
  const key = /KEY_.*/.exec(binding)?.[0];
  return BINDING.test(binding) && (!key || keyNames().includes(key)) ? binding : undefined;
}

interface Grammar {
  readonly parse: (text: string) => Value | undefined;
  readonly allowed: string;
}

function oneOf(names: readonly string[]): Grammar {
  return {
    parse: (text: string): string | undefined =>
      names.find((name: string): boolean => name === text.toLowerCase()),
    allowed: names.join(', '),
  };
}

const GRAMMARS: Partial<Record<Kind, Grammar>> = {
  boolean: { parse: parseBoolean, allowed: 'true or false' },
  time: {
    parse: parseTimeout,
    allowed: `whole seconds up to ${MAX_SECONDS}, a time such as 90s, 5m or 1h, or 0 for never`,
  },
  milliseconds: {
    parse: parseMilliseconds,
    allowed: `whole milliseconds from 0 to ${MAX_MILLISECONDS}, or a time such as 500ms or 2s`,
  },
  interval: {
    parse: (text: string): number | undefined => parseDuration(text) || undefined,
    allowed: `whole seconds from 1 to ${MAX_SECONDS}, or a time such as 90s, 5m or 1h`,
  },
  action: oneOf(ACTIONS),
  inhibitors: oneOf(INHIBITOR_VIEWS),
  backend: oneOf(BACKEND_CHOICES),
  fallback: { parse: parseFallback, allowed: `auto, none, or a comma list of ${FALLBACKS.join(', ')}` },
  binding: {
    parse: parseBinding,
    allowed: 'any of <ctrl> <alt> <shift> <super> and then a key such as KEY_L or KEY_ESC, or none',
  },
};

export function isFreeText(kind: Kind): boolean {
  return GRAMMARS[kind] === undefined;
}

function readByGrammar({ parse, allowed }: Grammar, text: string): Reading {
  const bare = unquote(text.replace(/(#|(^|\s);|;$).*/s, '').trim()).trim();
  if (bare === '') return {};
  const value = parse(bare);
  return value === undefined ? { error: `${quoted(bare)} is not valid; allowed: ${allowed}` } : { value };
}

/** Quotes around a whole command are decoration, except where the shell needs them to keep a path in one piece. */
function unquoteCommand(text: string): string {
  const inner = unquote(text);
  return inner !== text && /^[$/]/.test(inner) && (inner.startsWith('$') || existsSync(inner)) ? text : inner;
}

function readFreeText(kind: Kind, text: string): Reading {
  if (text === '') return {};
  if (/[\0\ufffd]/.test(text)) return { error: 'the value is not UTF-8 text; save the file as UTF-8' };
  const value = kind === 'command' ? unquoteCommand(text) : unquote(text);
  if (value.replace(/"[^"]*"|'[^']*'/g, '').includes('\u00a0')) {
    return {
      error: 'the value has a no-break space, as text copied from a web page does; retype its spaces',
    };
  }
  try {
    if (kind === 'arguments') splitWords(value, '');
  } catch (error) {
    return { error: `${messageOf(error)}; close it, or put a backslash before it` };
  }
  return { value };
}

function readBackground(text: string): Reading {
  if (/^#?[0-9a-f]{6}$/i.test(text)) return { value: `#${text.slice(-6).toLowerCase()}` };
  if (/^~?\//.test(text)) return { value: text };
  const allowed = 'a colour such as #1c2129, or the path of a PNG or JPEG that starts with / or ~/';
  return { error: `${quoted(text)} is not valid; allowed: ${allowed}` };
}

function readClock(text: string): Reading {
  if (text.toLowerCase() === 'none') return { value: 'none' };
  if (text.includes('%') && text.length <= MAX_CLOCK_LENGTH) return { value: text };
  const allowed = `none, or a strftime format of up to ${MAX_CLOCK_LENGTH} characters, such as %H:%M`;
  return { error: `${quoted(text)} is not valid; allowed: ${allowed}` };
}

/** Reads the text after `=`. In commands and arguments `#` and `;` are text; elsewhere they start a comment. */
export function readValue(kind: Kind, text: string): Reading {
  if (text.length > MAX_VALUE_LENGTH)
    return { error: `the value is over ${MAX_VALUE_LENGTH} characters long` };
  const grammar = GRAMMARS[kind];
  if (grammar) return readByGrammar(grammar, text);
  if (kind !== 'patterns' && kind !== 'background' && kind !== 'clock') return readFreeText(kind, text);
  // A reason may hold "#1" and a colour starts with #, so only a # or ; that stands alone starts a comment.
  const reading = readFreeText(kind, text.replace(/(^|\s)[#;](\s.*)?$/s, '').trimEnd());
  if (kind === 'patterns' || !reading.value) return reading;
  return (kind === 'background' ? readBackground : readClock)(String(reading.value));
}
