// The lines, words and controls of a PAM file, as Linux-PAM parses them.
import { type Action, type Control, RESULTS } from '../../core/pam/stack.ts';

export interface Line {
  /** Where it starts, counted from 1. */
  number: number;
  /** The type, the control, the module and its arguments. A word in brackets comes without them. */
  words: string[];
}

function wordsOf(text: string): string[] {
  return [...text.matchAll(/\[((?:\\\]|[^\]])*)\]?|[^ \t]+/g)].map(
    ([word, bracketed]) => bracketed?.replaceAll('\\]', ']') ?? word,
  );
}

/** The line that PAM reads as these words. */
export function textOf(words: string[]): string {
  const written = (word: string): string =>
    /^$|^\[|[ \t]/.test(word) ? `[${word.replaceAll(']', '\\]')}]` : word;
  return words.map(written).join(' ');
}

/** `isCutShort`: the file ends within a continued line, which makes PAM give up on it. */
export function linesIn(text: string): { lines: Line[]; isCutShort: boolean } {
  const lines: Line[] = [];
  let begun: { number: number; text: string } | undefined;
  for (const [at, whole] of text.split('\n').entries()) {
    const [part = '', comment] = whole.split('#', 2);
    const words = part.slice(0, part.search(/(?<![ \t])[ \t]*$/));
    if (words === '') continue;
    const goesOn = comment === undefined && words.endsWith('\\');
    begun ??= { number: at + 1, text: '' };
    begun.text += goesOn ? `${words.slice(0, -1)} ` : words;
    if (goesOn) continue;
    lines.push({ number: begun.number, words: wordsOf(begun.text) });
    begun = undefined;
  }
  return { lines, isCutShort: begun !== undefined };
}

/** In lower case, without the dash that only silences PAM's log. */
export const typeOf = ({ words }: Line): string => (words[0] ?? '').replace(/^-/, '').toLowerCase();

/** Which word of the line names a file to include, or null. `@include` is Debian's form, for every type. */
export function includeIndex(line: Line): 1 | 2 | null {
  if (typeOf(line) === '@include') return 1;
  return /^(include|substack)$/i.test(line.words[1] ?? '') ? 2 : null;
}

const KEYWORDS = new Map<string, Control>([
  ['required', { success: 'ok', new_authtok_reqd: 'ok', ignore: 'ignore', default: 'bad' }],
  ['requisite', { success: 'ok', new_authtok_reqd: 'ok', ignore: 'ignore', default: 'die' }],
  ['sufficient', { success: 'done', new_authtok_reqd: 'done', default: 'ignore' }],
  ['optional', { success: 'ok', new_authtok_reqd: 'ok', default: 'ignore' }],
]);

const PAIR = new RegExp(
  `\\s*(${RESULTS.join('|')}|default)\\s*=\\s*(?:(ignore|ok|done|bad|die|reset)|(0*[1-9]\\d*))\\s*`,
  'gy',
);

/** Null if PAM cannot parse it. PAM then still calls the module, and takes every result as `bad`. */
export function controlOf(word: string): Control | null {
  const keyword = KEYWORDS.get(word.toLowerCase());
  if (keyword) return keyword;
  const pairs = [...word.matchAll(PAIR)];
  const parsed = pairs.map(([pair]) => pair).join('');
  if (parsed.trim() !== word.trim()) return null;
  const control: Record<string, Action> = {};
  for (const [, result = '', action, jump] of pairs) {
    // A later pair overrides an earlier one, but a second default finds nothing left to fill.
    if (result !== 'default' || !(result in control)) control[result] = (action as Action) ?? Number(jump);
  }
  return { default: 'bad', ...control };
}
