// The strings in Hyprland's Lua config, and in the files that it takes in. The Lua is never run.
import { dirname } from 'node:path';
import { matchingFiles } from '../dotfiles/glob.ts';
import type { Place } from '../dotfiles/place.ts';
import type { Reading } from '../dotfiles/reading.ts';

export interface LuaString {
  readonly line: number;
  readonly value: string;
  /** The function, such as `hl.exec_cmd`, whose whole first argument it is. */
  readonly argumentOf: string | undefined;
}

type Token = { readonly line: number; readonly text: string; readonly isString: boolean };

const TOKEN =
  /(--)?\[(=*)\[\n?(.*?)(?:\]\2\]|$)|--[^\n]*|(["'])((?:\\z\s*|\\.|(?!\4)[^\\\n])*)\4?|[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*|\.\.|\S/gs;
const ESCAPE = /\\(?:z\s*|x([\da-fA-F]{2})|(\d{1,3})|u\{([\da-fA-F]{1,5})\}|(.))/gs;
const CONTROLS: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

function unescaped(text: string): string {
  return text.replace(ESCAPE, (_, byte?: string, decimal?: string, point?: string, letter = '') => {
    const hex = byte ?? point;
    if (hex !== undefined) return String.fromCodePoint(Number.parseInt(hex, 16));
    return decimal === undefined ? (CONTROLS[letter] ?? letter) : String.fromCodePoint(Number(decimal));
  });
}

/** Strings that `..` joins become one. */
function tokensIn(code: string): Token[] {
  const tokens: Token[] = [];
  let [line, counted] = [1, 0];
  for (const { 0: whole, 3: long, 5: quoted, index } of code.matchAll(TOKEN)) {
    for (; counted < index; counted++) if (code[counted] === '\n') line++;
    if (whole.startsWith('--')) continue;
    const string = quoted === undefined ? long : unescaped(quoted);
    const [head, joint] = tokens.slice(-2);
    if (string !== undefined && head?.isString && isCode(joint, '..')) {
      tokens.splice(-2, 2, { ...head, text: head.text + string });
    } else tokens.push({ line, text: string ?? whole, isString: string !== undefined });
  }
  return tokens;
}

function isCode(token: Token | undefined, ...texts: string[]): boolean {
  return token?.isString === false && texts.includes(token.text);
}

function calleeOf(tokens: Token[], at: number): string | undefined {
  const nameAt = (index: number): string | undefined => {
    const token = tokens[index];
    return token?.isString === false && /^[A-Za-z_]/.test(token.text) ? token.text : undefined;
  };
  const isWhole = isCode(tokens[at + 1], ',', ')');
  if (isWhole && isCode(tokens[at - 1], '(')) return nameAt(at - 2);
  if (isWhole && isCode(tokens[at - 1], ',') && nameAt(at - 4) === 'pcall') return nameAt(at - 2);
  return nameAt(at - 1);
}

export function stringsInLua(code: string): LuaString[] {
  const tokens = tokensIn(code);
  return tokens.flatMap(({ line, text, isString }, at) =>
    isString ? [{ line, value: text, argumentOf: calleeOf(tokens, at) }] : [],
  );
}

/** Where `require` looks. Ready-made set-ups add the folder above the config's to its search. */
function placesOfModule(name: string): string[] {
  if (/^(\/|\.\.?\/|~\/)/.test(name)) return [name, `${name}.lua`, `${name}/init.lua`];
  const path = name.replaceAll('.', '/');
  return ['.', '..'].flatMap((root) => [`${root}/${path}.lua`, `${root}/${path}/init.lua`]);
}

export function readLua(file: string, reading: Reading): (LuaString & Place)[] {
  const strings: (LuaString & Place)[] = [];
  const readFile = (name: string, code: string): void => {
    for (const string of stringsInLua(code)) {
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
