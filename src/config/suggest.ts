import { distance } from 'fastest-levenshtein';

const MAX_SHOWN = 60;

/** A user's text, short and harmless enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text);
}

/** The name that `typed` is most likely a misspelling of. */
export function nearest(typed: string, names: readonly string[]): string | undefined {
  if (typed.length > MAX_SHOWN) return undefined;
  const lower = typed.toLowerCase();
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(lower.length / 3)) + 1;
  for (const name of names) {
    const edits = distance(lower, name.toLowerCase());
    if (edits < limit) [best, limit] = [name, edits];
  }
  return best;
}

/** Also finds a name from some of its words, as `idle_lock_timeout` from `idle-timeout`. */
export function guess(typed: string, names: readonly string[]): string | undefined {
  const words = typed
    .slice(0, MAX_SHOWN)
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  const hasAllWords = (name: string): boolean =>
    words?.every((word: string): boolean => name.split(/[_-]/).includes(word)) ?? false;
  return names.find(hasAllWords) ?? nearest(typed, names);
}

export function didYouMean(typed: string, names: readonly string[]): string {
  const name = guess(typed, names);
  return name ? `; did you mean ${name}?` : '';
}
