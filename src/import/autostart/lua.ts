// The strings in Hyprland's Lua config, and in the files that it takes in. The Lua is never run.
import { dirname } from 'node:path';
import { matchingFiles } from '../../dotfiles/glob.ts';
import { lineFinder } from '../../dotfiles/lines.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import { unescaped } from './escapes.ts';

interface LuaString {
  readonly line: number;
  readonly value: string;
  /** The function, such as `hl.exec_cmd`, whose whole first argument is this string. */
  readonly argumentOf: string | undefined;
  /** The string is somewhere in the brackets of `hl.bind`. */
  readonly isInBinding: boolean;
}

type Token = { readonly line: number; readonly text: string; readonly isString: boolean };

/** Variables that repeat each other would otherwise fill the memory. */
const MAX_JOINED = 8000;
const TOKEN =
  /(--)?\[(=*)\[\n?(.*?)(?:\]\2\]|$)|--[^\n]*|(["'])((?:\\z\s*|\\.|(?!\4)[^\\\n])*)\4?|[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*|\.\.|\S/gs;

function tokensIn(code: string): Token[] {
  const tokens: Token[] = [];
  const lineAt = lineFinder(code);
  for (const { 0: whole, 3: long, 5: quoted, index } of code.matchAll(TOKEN)) {
    if (whole.startsWith('--')) continue;
    const string = quoted === undefined ? long : unescaped(quoted);
    tokens.push({ line: lineAt(index), text: string ?? whole, isString: string !== undefined });
  }
  return tokens;
}

function isCode(token: Token | undefined, ...texts: string[]): boolean {
  return token?.isString === false && texts.includes(token.text);
}

function nameOf(token: Token | undefined): string | undefined {
  return token?.isString === false && /^[A-Za-z_]/.test(token.text) ? token.text : undefined;
}

/** For the string that the tokens from `first` to `last` make. */
function calleeOf(tokens: Token[], first: number, last: number): string | undefined {
  const before = (count: number): Token | undefined => tokens[first - count];
  const isWhole = isCode(tokens[last + 1], ',', ')');
  if (isWhole && isCode(before(1), '(')) return nameOf(before(2));
  if (isWhole && isCode(before(1), ',') && nameOf(before(4)) === 'pcall') return nameOf(before(2));
  return tokens[first]?.isString ? nameOf(before(1)) : undefined;
}

/** Tables and scopes are not followed: `apps.lock` is the last string that anything named `lock` was given. */
function variableOf(token: Token | undefined): string {
  return nameOf(token)?.split('.').at(-1) ?? '';
}

/** Strings and variables that `..` joins become one. It is lazy, since a `require` may set variables. */
export function* readStrings(code: string, variables: Map<string, string>): Generator<LuaString> {
  const tokens = tokensIn(code);
  const textAt = (at: number): string | undefined => {
    if (tokens[at]?.isString) return tokens[at].text;
    return isCode(tokens[at + 1], '=', '(') ? undefined : variables.get(variableOf(tokens[at]));
  };
  let bindingDepth = 0;
  for (let at = 0; at < tokens.length; at++) {
    const first = at;
    if (isCode(tokens[at], '(') && (bindingDepth > 0 || isCode(tokens[at - 1], 'hl.bind'))) bindingDepth++;
    if (isCode(tokens[at], ')') && bindingDepth > 0) bindingDepth--;
    let value = textAt(at);
    for (; value !== undefined && value.length <= MAX_JOINED && isCode(tokens[at + 1], '..'); at += 2) {
      const next = textAt(at + 2);
      if (next === undefined) break;
      value += next;
    }
    const assigned = isCode(tokens[first - 1], '=') ? variableOf(tokens[first - 2]) : '';
    const isKnown = value !== undefined && value.length <= MAX_JOINED && !isCode(tokens[at + 1], '..');
    if (assigned && isKnown) variables.set(assigned, value ?? '');
    else variables.delete(assigned);
    if (value === undefined) continue;
    const line = tokens[first]?.line ?? 0;
    yield { line, value, argumentOf: calleeOf(tokens, first, at), isInBinding: bindingDepth > 0 };
  }
}

/** Where `require` looks. Ready-made set-ups add the folder above the config's to its search. */
function placesOfModule(name: string): string[] {
  if (/^(\/|\.\.?\/|~\/)/.test(name)) return [name, `${name}.lua`, `${name}/init.lua`];
  const path = name.replaceAll('.', '/');
  return ['.', '..'].flatMap((root) => [`${root}/${path}.lua`, `${root}/${path}/init.lua`]);
}

export function readLua(file: string, reading: Reading): (LuaString & Place)[] {
  const strings: (LuaString & Place)[] = [];
  const variables = new Map<string, string>();
  const readFile = (name: string, code: string): void => {
    for (const string of readStrings(code, variables)) {
      const here = { ...string, file: name };
      strings.push(here);
      const { argumentOf, value } = string;
      const places =
        argumentOf === 'require' ? placesOfModule(value) : argumentOf === 'dofile' ? [value] : [];
      const found = places.map((place) => matchingFiles(reading.path(place, dirname(file)), here));
      for (const module of found.find((files) => files.length > 0) ?? [])
        reading.visit(module, here, readFile);
    }
  };
  reading.visit(file, { file, line: 0 }, readFile);
  return strings;
}
