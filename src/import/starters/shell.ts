// Finds starts of an idle daemon, or of another program, in shell text, and in the scripts that it runs.
import { basename } from 'node:path';
import { DotfileError, type Place } from '../../dotfiles/place.ts';
import { MAX_DEPTH, type Reading } from '../../dotfiles/reading.ts';
import { ASSIGNMENT, innerCommand, keywordCount, programIndex, scriptOf } from '../programs.ts';
import type { IdleProgram, Launch } from '../set-up.ts';
import { parseShell, type SimpleCommand, type Word } from '../shell-syntax.ts';
import { expandWord, type Scope, type Variables } from '../shell-words.ts';

const DECLARATION = /^(export|local|readonly|declare|typeset|-[a-zA-Z]+)$/;

const IDLE_PROGRAMS: readonly IdleProgram[] = ['swayidle', 'hypridle'];

function startsInWords<Program extends string>(
  sought: readonly Program[],
  words: readonly string[],
  place: Place,
  reading: Reading,
  depth = 0,
  lines?: readonly number[],
): Launch<Program>[] {
  if (depth > MAX_DEPTH) throw new DotfileError(place, `commands are nested more than ${MAX_DEPTH} deep`);
  const at = programIndex(words);
  const command = words.slice(at);
  const program = sought.find((name) => name === basename(command[0] ?? ''));
  if (program) return [{ program, args: command.slice(1), lines: lines?.slice(at + 1), place }];
  const inner = innerCommand(command);
  if (inner !== undefined) return startsInShell(sought, inner, place, reading, depth + 1);
  // A search of PATH for every line of a long script would be slow.
  const script = /\/|idle|sh$|start/.test(command[0] ?? '') ? scriptOf(command, reading) : undefined;
  const launches: Launch<Program>[] = [];
  if (!script || !sought.some((name) => script.text.includes(name))) return launches;
  reading.visit(script.file, place, (file, text) => {
    const variables: Variables = new Map(script.args.map((arg, index) => [`${index + 1}`, [arg]]));
    launches.push(
      ...startsInShell(sought, text, { file, line: 1 }, reading, depth + 1, variables.set('@', script.args)),
    );
  });
  return launches;
}

/** Returns whether the command was nothing but assignments. */
function assign(words: readonly Word[], list: SimpleCommand | undefined, scope: Scope): boolean {
  const assignments = words.filter(({ raw }) => !DECLARATION.test(raw));
  if (!assignments.every(({ raw }) => ASSIGNMENT.test(raw))) return false;
  for (const { raw } of assignments) {
    const [head = '', name = '', appends] = ASSIGNMENT.exec(raw) ?? [];
    const before = appends ? (scope.variables.get(name) ?? []) : [];
    const value = list
      ? [...before, ...list.words.flatMap((word) => expandWord(word.raw, scope))]
      : [[...before, ...expandWord(raw.slice(head.length), scope, false)].join('')];
    scope.reading.charge(0, value.join(' ').length, scope.place);
    scope.variables.set(name, value);
  }
  return true;
}

/** Makes one command of the elements of an array that is written over several lines. */
function withWholeArrays(commands: readonly SimpleCommand[]): SimpleCommand[] {
  const whole: SimpleCommand[] = [];
  let elements: Word[] | undefined;
  for (const command of commands) {
    if (elements) for (const word of command.words) elements.push(word);
    if (elements && command.operator !== ')') continue;
    whole.push(elements ? { ...command, words: elements } : command);
    elements = opensArray(command) ? [] : undefined;
  }
  return whole;
}

function opensArray(command: SimpleCommand | undefined): boolean {
  return command?.operator === '(' && /^\w+\+?=$/.test(command.words.at(-1)?.raw ?? '');
}

function startsInShell<Program extends string>(
  sought: readonly Program[],
  text: string,
  start: Place,
  reading: Reading,
  depth = 0,
  variables: Variables = new Map(),
): Launch<Program>[] {
  const syntax = parseShell(text, start);
  const commands = withWholeArrays(syntax.commands);
  const launches: Launch<Program>[] = [];
  /** For each open `if` or `case`: the launches before it, and whether a branch that has one is over. */
  const choices: { before: number; isSettled: boolean }[] = [];

  for (const [index, command] of commands.entries()) {
    const raws = command.words.map(({ raw }) => raw);
    const [first = ''] = raws;
    const choice = choices.at(-1);
    const isNewBranch = /^(else|elif)$/.test(first) || commands[index - 1]?.operator === ';;';
    if (choice && isNewBranch) choice.isSettled ||= launches.length > choice.before;
    if (/^(fi|esac)$/.test(first)) choices.pop();
    if (raws.slice(0, keywordCount(raws) + 1).some((raw) => /^(if|case)$/.test(raw)))
      choices.push({ before: launches.length, isSettled: false });
    if (choices.length > 4 * MAX_DEPTH) throw new DotfileError(start, 'conditions are nested too deep');

    const words = command.words.slice(keywordCount(raws));
    const place = { ...start, line: words[0]?.line ?? start.line };
    const scope = { reading, place, variables };
    if (
      opensArray(commands[index - 1]) ||
      assign(words, opensArray(command) ? commands[index + 1] : undefined, scope)
    )
      continue;
    const expanded = words.flatMap(({ raw, line }) => expandWord(raw, scope).map((word) => ({ word, line })));
    const argv = expanded.map(({ word }) => word);
    reading.charge(0, argv.join('').length, place);
    const found: Launch<Program>[] = [];
    if (argv[0] === 'set' && argv[1] === '--') variables.set('@', argv.slice(2));
    else if (argv[0] === 'eval')
      found.push(...startsInWords(sought, ['sh', '-c', argv.slice(1).join(' ')], place, reading, depth));
    else if (argv[0] === '.' || argv[0] === 'source')
      reading.include(reading.path(argv[1] ?? ''), place, (file, included) => {
        found.push(...startsInShell(sought, included, { file, line: 1 }, reading, depth + 1, variables));
      });
    else
      found.push(
        ...startsInWords(
          sought,
          argv,
          place,
          reading,
          depth,
          expanded.map(({ line }) => line),
        ),
      );

    if (found.length > 0 && !syntax.isComplete && index === commands.length - 1)
      throw new DotfileError(place, 'a quote in this command is never closed');
    if (!choices.some(({ isSettled }) => isSettled)) launches.push(...found);
    else if (found.length > 0)
      reading.remark(
        place,
        `not carried over: this ${found[0]?.program} is an alternative to an earlier one`,
      );
  }
  return launches;
}

export function startsInScript<Program extends string>(
  sought: readonly Program[],
  file: string,
  reading: Reading,
): Launch<Program>[] {
  const start = { file, line: 1 };
  const launches: Launch<Program>[] = [];
  reading.visit(file, start, (_, text) => launches.push(...startsInShell(sought, text, start, reading)));
  return launches;
}

export function launchesInWords(words: readonly string[], place: Place, reading: Reading): Launch[] {
  return startsInWords(IDLE_PROGRAMS, words, place, reading);
}

export function launchesInShell(text: string, start: Place, reading: Reading): Launch[] {
  return startsInShell(IDLE_PROGRAMS, text, start, reading);
}

export function launchesInScript(file: string, reading: Reading): Launch[] {
  return startsInScript(IDLE_PROGRAMS, file, reading);
}
