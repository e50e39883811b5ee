// Finds starts of an idle daemon, or of another program, in shell text, and in the scripts that it runs.
import { basename } from 'node:path';
import type { AndOr, Assignment, Command, SyntaxNode } from 'unbash';
import { lineFinder } from '../../dotfiles/lines.ts';
import { DotfileError, type Place } from '../../dotfiles/place.ts';
import { checkDepth, type Reading } from '../../dotfiles/reading.ts';
import { IDLE_PROGRAMS, type Launch, type ShellCommand } from '../set-up.ts';
import { parseShell, wordsOf } from '../shell/parse.ts';
import { innerCommand, programIndex, scriptOf } from '../shell/programs.ts';
import { expandWord, hasSubstitution, type Scope, type Variables } from '../shell/words.ts';

type Start = Launch<string>;

const ALTERNATIVE = 'is an alternative to an earlier one; if one is for the battery, add its times by hand';

interface Search {
  readonly sought: readonly string[];
  readonly reading: Reading;
  readonly depth: number;
}

/** One text that is being searched. */
interface Source extends Search {
  readonly variables: Variables;
  readonly placeAt: (position: number) => Place;
  /** The names that have been assigned, in order. */
  readonly assigned: string[];
}

function startsInWords(
  words: readonly string[],
  place: Place,
  { sought, reading, depth }: Search,
  lines?: readonly number[],
): Start[] {
  checkDepth('commands are nested', depth, place);
  const deeper = { sought, reading, depth: depth + 1 };
  const at = programIndex(words);
  const command = words.slice(at);
  const program = sought.find((name) => name === basename(command[0] ?? ''));
  if (program) return [{ program, args: command.slice(1), lines: lines?.slice(at + 1), place }];
  const inner = command[0] === 'eval' ? command.slice(1).join(' ') : innerCommand(command);
  if (inner !== undefined) return startsInShell(inner, place, deeper);
  // A search of PATH for every line of a long script would be slow.
  const script = /\/|idle|sh$|start/.test(command[0] ?? '') ? scriptOf(command, reading) : undefined;
  let launches: Start[] = [];
  if (!script || !sought.some((name) => script.text.includes(name))) return launches;
  reading.visit(script.file, place, (file, text) => {
    launches = startsInShell(text, { file, line: 1 }, deeper, new Map([['@', script.args]]));
  });
  return launches;
}

function assign({ name, value, append, index }: Assignment, scope: Scope): void {
  const before = append ? scope.variables.get(name) : [];
  if (!before || index) return void scope.variables.delete(name);
  const after =
    value.type === 'ArrayValue'
      ? [...before, ...value.elements.flatMap((word) => expandWord(word, scope))]
      : [[...before, ...expandWord(value, scope, false)].join('')];
  const { length } = after.join(' ');
  scope.reading.charge(length, length, scope.place);
  scope.variables.set(name, after);
}

function startsInCommand(node: Command, source: Source): Start[] {
  const { reading, variables, assigned, placeAt } = source;
  const place = placeAt(node.pos);
  const scope = { reading, place, variables };
  for (const each of node.name ? node.args : node.prefix) {
    if (each.type !== 'Assignment') continue;
    assign(each, scope);
    assigned.push(each.name);
  }
  const words = wordsOf(node).filter((word) => word.type === 'Word');
  const expanded = words.flatMap((word) => expandWord(word, scope).map((text) => ({ text, at: word.pos })));
  const argv = expanded.map(({ text }) => text);
  const [program = '', ...args] = argv;
  reading.charge(0, argv.join('').length, place);

  const changed = /^(read|unset)$/.test(program) ? args : variables.get(`${program}()`);
  for (const name of changed ?? []) variables.delete(name);
  if (program === 'let' || program === 'eval') variables.clear();
  if (program === 'shift') variables.delete('@');
  if (program === 'set' && args[0] === '--') {
    variables.set('@', args.slice(1));
    assigned.push('@');
  }
  if (program === '.' || program === 'source') {
    const included: Start[][] = [];
    const path = reading.path(args[0] ?? '');
    if (/[$`]/.test(path)) variables.clear();
    reading.include(path, place, (file, text) => {
      included.push(startsInShell(text, { file, line: 1 }, source, variables, assigned));
    });
    return included.flat();
  }
  const lines = expanded.map(({ at }) => placeAt(at).line);
  const launches = startsInWords(argv, place, source, lines);
  if (launches.length > 0 && words.some(hasSubstitution))
    reading.note(place, 'a $(...) here ran once at the start, and now runs each time its command does');
  return launches;
}

/** Code that may or may not run. Afterwards nobody knows the variables that it sets. */
function startsInBranch(node: SyntaxNode, source: Source): Start[] {
  const { variables, assigned } = source;
  const before = assigned.length;
  const launches = startsInNode(node, source);
  for (const name of assigned.splice(before)) variables.delete(name);
  return launches;
}

/** Only one of the branches runs, and the first that starts something is taken. */
function startsInChoice(branches: readonly (SyntaxNode | undefined)[], source: Source): Start[] {
  const [first = [], ...others] = branches
    .map((branch) => (branch ? startsInBranch(branch, source) : []))
    .filter((launches) => launches.length > 0);
  for (const { place, program } of others.flat())
    source.reading.gap(place, `not carried over: this ${program} ${ALTERNATIVE}`);
  return first;
}

function startsInList(list: AndOr, source: Source): Start[] {
  const mayStopAfter = list.commands.findIndex(
    (node, at) => node.type !== 'Command' || node.name !== undefined || list.operators[at] !== '&&',
  );
  const certain = list.commands.slice(0, mayStopAfter + 1).flatMap((node) => startsInNode(node, source));
  return [...certain, ...startsInChoice(list.commands.slice(mayStopAfter + 1), source)];
}

function startsInNode(node: SyntaxNode, source: Source): Start[] {
  switch (node.type) {
    case 'Command':
      return startsInCommand(node, source);
    case 'Script':
    case 'CompoundList':
    case 'Pipeline':
      return node.commands.flatMap((each) => startsInNode(each, source));
    case 'Statement':
    case 'Redirected':
      return startsInNode(node.command, source);
    case 'BraceGroup':
      return startsInNode(node.body, source);
    case 'AndOr':
      return startsInList(node, source);
    case 'If':
      return startsInChoice(
        [node.clause, node.then, ...node.elif.map(({ then }) => then), node.else],
        source,
      );
    case 'Case':
      return startsInChoice(
        node.items.map(({ body }) => body),
        source,
      );
    case 'For':
      source.variables.delete(node.name.value);
      return startsInBranch(node.body, source);
    case 'While':
    case 'Subshell':
      return startsInBranch(node.body, source);
    case 'Function': {
      // A function's arguments are unknown, and so is every variable, since it may be called at any time.
      const assigned: string[] = [];
      const launches = startsInNode(node.body, { ...source, variables: new Map(), assigned });
      source.variables.set(`${node.name.value}()`, assigned);
      for (const { place } of launches) source.reading.gap(place, 'cannot tell how this function is called');
      return launches;
    }
    case 'ArithmeticCommand':
      if (/=|\+\+|--/.test(node.body)) source.variables.clear();
      return [];
    default:
      return [];
  }
}

function startsInShell(
  text: string,
  start: Place,
  search: Search,
  variables: Variables = new Map(),
  assigned: string[] = [],
): Start[] {
  const script = parseShell(text, start, search.reading);
  const lineAt = lineFinder(text);
  const placeAt = (at: number): Place => ({
    file: start.file,
    line: start.line && start.line + lineAt(at) - 1,
  });
  const launches = startsInNode(script, { ...search, variables, assigned, placeAt });
  const [error] = launches.length > 0 ? (script.errors ?? []) : [];
  if (error && /quote/.test(error.message))
    throw new DotfileError(placeAt(error.pos), 'a quote in this command is never closed');
  if (error) search.reading.gap(placeAt(error.pos), `cannot read this as shell text: ${error.message}`);
  return launches;
}

export function startsOf(
  sought: readonly string[],
  commands: readonly ShellCommand[],
  reading: Reading,
): Start[] {
  return commands.flatMap(({ text, place }) => startsInShell(text, place, { sought, reading, depth: 0 }));
}

export function launchesIn(commands: readonly ShellCommand[], reading: Reading): Launch[] {
  return startsOf(IDLE_PROGRAMS, commands, reading) as Launch[];
}
