// What to say about a key that does not exist where it was written.
import type { Dialect } from './ini.ts';
import { isKey, KEYS, type Key } from './schema.ts';
import { stepHeader } from './step-names.ts';
import { isStepKey, STEP_KEYS } from './step-schema.ts';
import { didYouMean, guess, nearest } from './suggest.ts';

/** What only a step can do: a fifth action, or a step's key on one of the flat keys' steps. */
const STEP_FEATURE =
  /^(?:idle_(?<slot>\d+|n)|idle_lock|idle|screen_off)_(?<rest>.+)$|^(?:idle_)?(?:suspend|hibernate|sleep|dim)_timeout/;

/** The words of hypridle and swayidle. */
const STEP_SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['on-timeout', 'command'],
  ['on_timeout', 'command'],
  ['exec', 'command'],
  ['cmd', 'command'],
  ['on-resume', 'resume'],
  ['on_resume', 'resume'],
  ['ignore_inhibit', 'inhibitors = none'],
]);

function stepKeyMeant(key: string): string | undefined {
  // These names are more often short for a flat key.
  if (isStepKey(key)) return /^(timeout|command|timeout_on_battery)$/.test(key) ? undefined : key;
  const match = STEP_FEATURE.exec(key);
  if (!match) return undefined;
  const { slot, rest = 'timeout' } = match.groups ?? {};
  if (slot === undefined && /^idle_(lock_)?timeout(_on_battery)?$/.test(key)) return undefined;
  const meant = isStepKey(rest) ? rest : slot === undefined ? undefined : stepKeyLike(rest);
  if (slot === undefined) return meant;
  if (!/^[1-4n]$/.test(slot)) return meant ?? 'timeout';
  return /^(timeout|command|resume)$/.test(meant ?? '') ? undefined : meant;
}

function stepKeyLike(typed: string): string | undefined {
  if (typed.includes('batt')) return 'timeout_on_battery';
  return typed.includes('locked') ? 'timeout_when_locked' : nearest(typed, STEP_KEYS);
}

/** The flat key that `key`, in lower case, is or was meant to be. */
export function keyMeant(key: string): Key | undefined {
  const meant = isKey(key) ? key : stepKeyMeant(key) ? undefined : guess(key, KEYS);
  return meant && isKey(meant) ? meant : undefined;
}

/** `key` is in lower case. */
export function flatKeyHint(key: string, dialect: Dialect): string {
  const meant = stepKeyMeant(key);
  return meant
    ? `; for that, write a step: a section ${stepHeader(dialect)} with ${meant}`
    : didYouMean(key, KEYS);
}

/** `key` is in lower case. */
export function stepKeyHint(key: string): string {
  const meant = STEP_SYNONYMS.get(key) ?? stepKeyLike(key);
  if (meant) return `; did you mean ${meant}?`;
  return didYouMean(key, STEP_KEYS) || `; a step has ${STEP_KEYS.join(', ')}`;
}
