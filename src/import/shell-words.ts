// What a shell would make of a word, as far as that can be told without running anything.
import { dirname } from 'node:path';
import type { Place } from '../dotfiles/place.ts';
import type { Reading } from '../dotfiles/reading.ts';
import { arithmetic } from './arithmetic.ts';
import { endOfPiece } from './shell-syntax.ts';

/** A plain variable has one element. */
export type Variables = Map<string, readonly string[]>;

export interface Scope {
  readonly reading: Reading;
  readonly place: Place;
  readonly variables: Variables;
}

const NAME = /\$(?:[A-Za-z_]\w*|[\d@*])/y;
const WHOLE_LIST = /^"?\$(?:@|\{@\}|\{(\w+)\[@\]\})"?$/;

/** Undefined for what only a running shell knows. That stays as written, for the shell that runs the command. */
function lookUp(piece: string, { variables, place, reading }: Scope): string | undefined {
  if (piece.startsWith('$((')) return arithmetic(piece.slice(3, -2), (name) => variables.get(name)?.[0]);
  if (/^(\$\(|`)/.test(piece))
    return /dirname/.test(piece) && /\$\{?(0|BASH_SOURCE)/.test(piece) ? dirname(place.file) : undefined;
  const [, name = '', otherwise] = /^\$\{?(\w+|[@*])(?::?[-=]([^{}]*))?\}?$/.exec(piece) ?? [];
  const known = variables.get(name)?.join(' ');
  if (otherwise === undefined || known) return known;
  if (reading.env[name] && name !== 'XDG_CONFIG_HOME') return reading.env[name];
  return name === 'XDG_CONFIG_HOME' ? undefined : otherwise.replace(/^(["'])(.*)\1$/, '$2');
}

/** Removes quotes and puts in known variables. An unquoted one may make several words, if `splits`. */
export function expandWord(raw: string, scope: Scope, splits = true): string[] {
  const list = WHOLE_LIST.exec(raw);
  const elements = list && scope.variables.get(list[1] ?? '@');
  if (elements) {
    scope.reading.charge(elements.join(' ').length, elements.join(' ').length, scope.place);
    return [...elements];
  }
  const words: string[] = [];
  let word: string | undefined;
  let isQuoted = false;
  let added = 0;
  const append = (text: string): void => {
    word = (word ?? '') + text;
  };

  for (let at = 0; at < raw.length; ) {
    NAME.lastIndex = at;
    const end = raw[at] === '"' ? at + 1 : endOfPiece(raw, at, scope.place, isQuoted);
    const piece = NAME.exec(raw)?.[0] ?? raw.slice(at, end);
    at += piece.length;
    const value = /^[$`]./s.test(piece) ? lookUp(piece, scope) : undefined;
    if (value !== undefined) {
      added += value.length;
      scope.reading.charge(value.length, added, scope.place);
      for (const [index, field] of (isQuoted || !splits ? [value] : value.split(/[ \t\n]+/)).entries()) {
        if (index > 0 && word !== undefined) words.push(word);
        if (index > 0) word = undefined;
        if (field) append(field);
      }
    } else if (piece === '"') {
      isQuoted = !isQuoted;
      append('');
    } else if (piece.startsWith("'") && !isQuoted) append(piece.slice(1, -1));
    else if (piece.length === 2 && piece.startsWith('\\') && (!isQuoted || /["\\$`\n]/.test(piece.charAt(1))))
      append(piece.slice(1).replace('\n', ''));
    else append(piece);
  }
  return word === undefined ? words : [...words, word];
}

export function unquoted(raw: string, reading: Reading, place: Place): string {
  return expandWord(raw, { reading, place, variables: new Map() }, false).join(' ');
}
