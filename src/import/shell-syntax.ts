// Splits shell text into simple commands. It keeps every word as written, and runs nothing.
import { DotfileError, type Place } from '../dotfiles/place.ts';

const MAX_NESTING = 64;

export interface Word {
  readonly raw: string;
  readonly start: number;
  readonly line: number;
}

export interface SimpleCommand {
  /** Without redirections. */
  readonly words: readonly Word[];
  readonly start: number;
  readonly end: number;
  /** The operator after it, with `;` for a line end and '' at the end of the text. */
  readonly operator: string;
}

export interface Syntax {
  readonly commands: readonly SimpleCommand[];
  /** False if a quote or a substitution is never closed. */
  readonly isComplete: boolean;
}

const GAP = /(?:[ \t]|\\\n)+|#[^\n]*/y;
const REDIRECTION = /(?:\d{0,2}(?:<<<|<<-?|>>|[<>]&|>\||<>|[<>])|&>>?)[ \t]*/y;
const OPERATOR = /&&|\|\||;;|[;&|()\n]/y;
const CLOSERS: Readonly<Record<string, string>> = { '"': '"', '`': '`', '(': ')', '{': '}' };

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? '';
}

/** Where the quote, escape, substitution or letter at `start` ends; past the text's end if it never does. */
export function endOfPiece(text: string, start: number, place: Place, isQuoted = false): number {
  const awaited: string[] = [];
  let at = start;
  do {
    if (at >= text.length) return text.length + 1;
    const letter = text.charAt(at++);
    const inner = awaited.at(-1) ?? (isQuoted ? '"' : '');
    if (letter === '\\') at = Math.min(at + 1, text.length);
    else if (letter === awaited.at(-1)) awaited.pop();
    else if (letter === '$' && /[({]/.test(text.charAt(at))) awaited.push(CLOSERS[text.charAt(at++)] ?? '');
    else if (letter === "'" && inner !== '"') at = text.indexOf("'", at) + 1 || text.length + 1;
    else if (letter === '`' || (letter === '"' && inner !== '"') || (letter === '(' && inner === ')'))
      awaited.push(CLOSERS[letter] ?? '');
    if (awaited.length > MAX_NESTING)
      throw new DotfileError(place, `quotes and substitutions are nested more than ${MAX_NESTING} deep`);
  } while (awaited.length > 0);
  return at;
}

function endOfWord(text: string, start: number, place: Place): number {
  let at = start;
  while (at < text.length && !/[ \t\n;&|()<>]/.test(text.charAt(at))) at = endOfPiece(text, at, place);
  return at;
}

function endOfHereDocument(text: string, start: number, mark: string): number {
  for (let at = start; at < text.length; ) {
    const end = text.indexOf('\n', at) + 1 || text.length;
    if (text.slice(at, end).trim() === mark) return end;
    at = end;
  }
  return text.length;
}

export function parseShell(text: string, place: Place): Syntax {
  const commands: SimpleCommand[] = [];
  const hereMarks: string[] = [];
  let words: Word[] = [];
  let [at, start, end, line] = [0, -1, 0, place.line];
  const advance = (to: number): void => {
    for (; at < to; at++) if (text[at] === '\n' && line > 0) line++;
  };
  const finish = (operator: string): void => {
    if (start >= 0) commands.push({ words, start, end, operator });
    else if (/[()&|]|;;/.test(operator)) commands.push({ words, start: at, end: at, operator });
    [words, start] = [[], -1];
  };

  while (at < text.length) {
    const gap = matchAt(GAP, text, at);
    const redirection = gap ? '' : matchAt(REDIRECTION, text, at);
    const operator = gap || redirection ? '' : matchAt(OPERATOR, text, at);
    if (gap || operator) {
      if (operator) finish(operator === '\n' ? ';' : operator);
      advance(at + gap.length + operator.length);
      if (operator === '\n')
        for (const mark of hereMarks.splice(0)) advance(endOfHereDocument(text, at, mark));
      continue;
    }
    if (start < 0) start = at;
    end = endOfWord(text, at + redirection.length, { ...place, line });
    const raw = text.slice(at + redirection.length, end);
    if (!redirection) words.push({ raw, start: at, line });
    else if (/^<<(?!<)/.test(redirection)) hereMarks.push(raw.replace(/["'\\]/g, ''));
    advance(end);
  }
  finish('');
  return { commands, isComplete: at <= text.length };
}
