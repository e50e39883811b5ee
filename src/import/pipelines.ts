// The top level of a shell command: pipelines and groups, and the operators between them.
import { basename } from 'node:path';
import { DotfileError, type Place } from '../dotfiles/place.ts';
import type { Reading } from '../dotfiles/reading.ts';
import { innerCommand, keywordCount, programIndex } from './programs.ts';
import { parseShell, type SimpleCommand } from './shell-syntax.ts';
import { unquoted } from './shell-words.ts';

const MAX_COMMAND_LENGTH = 8000;

export interface Call {
  /** From the program's name on, without and with their quotes. */
  readonly words: readonly string[];
  readonly raws: readonly string[];
  /** The words on one line, with the program's folder left out. */
  readonly line: string;
  /** Where it stands in the text, after any keyword. */
  readonly start: number;
  readonly end: number;
  readonly keywords: readonly string[];
  readonly setsVariables: boolean;
  readonly operator: string;
  /** The shell text that it only passes on. */
  readonly inner: string | undefined;
}

export interface Pipeline {
  readonly text: string;
  readonly calls: readonly Call[];
  readonly operator: string;
  /** Brackets, braces, an `if` or a loop. */
  readonly isCompound: boolean;
}

function asCall(command: SimpleCommand, place: Place, reading: Reading): Call {
  const raws = command.words.map(({ raw }) => raw);
  const all = raws.map((raw) => unquoted(raw, reading, place));
  const [keywords, at] = [keywordCount(raws), programIndex(all)];
  const words = all.slice(at);
  return {
    words,
    raws: raws.slice(at),
    line: [basename(words[0] ?? ''), ...words.slice(1)].join(' '),
    start: command.words[keywords]?.start ?? command.end,
    end: command.end,
    keywords: raws.slice(0, keywords),
    setsVariables: all.slice(0, at).some((word) => /^\w+=/.test(word)),
    operator: command.operator,
    inner: innerCommand(words),
  };
}

export function callsIn(text: string, place: Place, reading: Reading): Call[] {
  return parseShell(text, place).commands.map((command) => asCall(command, place, reading));
}

function nestingOf({ keywords, words: [program = ''], operator }: Call): number {
  const opened = [...keywords, program].filter((word) => /^(if|while|until|for|case|\{)$/.test(word)).length;
  return (
    opened - Number(/^(fi|done|esac|\})$/.test(program)) + Number(operator === '(') - Number(operator === ')')
  );
}

/** Undefined if the text is more than this can follow. */
export function pipelinesIn(text: string, place: Place, reading: Reading): Pipeline[] | undefined {
  if (text.length > MAX_COMMAND_LENGTH)
    throw new DotfileError(
      place,
      `a command is over ${MAX_COMMAND_LENGTH} characters long; move it to a script`,
    );
  const { commands, isComplete } = parseShell(text, place);
  const pipelines: Pipeline[] = [];
  let calls: Call[] = [];
  let [start, depth, isCompound] = [0, 0, false];
  for (const [index, command] of commands.entries()) {
    const call = asCall(command, place, reading);
    if (calls.push(call) === 1) start = command.start;
    depth += nestingOf(call);
    isCompound ||= depth > 0;
    if (depth < 0) return undefined;
    const isBracket = call.operator === ')';
    if (depth > 0 || call.operator === '|' || (isBracket && commands[index + 1]?.words.length === 0))
      continue;
    const end = isBracket ? text.indexOf(')', command.end) + 1 : command.end;
    pipelines.push({
      text: text.slice(start, end),
      calls,
      operator: isBracket ? ';' : call.operator,
      isCompound,
    });
    [calls, isCompound] = [[], false];
  }
  return isComplete && calls.length === 0 ? pipelines : undefined;
}
