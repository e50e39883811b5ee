import { dirname } from 'node:path';
import { beforeBackslash, joinedLines } from '../../dotfiles/lines.ts';
import type { Place } from '../../dotfiles/place.ts';
import { checkDepth, type Reading } from '../../dotfiles/reading.ts';
import { VariableTable } from '../../dotfiles/variable-table.ts';
import type { ConfigCommands, ShellCommand } from '../set-up.ts';
import { plainWords } from '../shell/parse.ts';

/** sway takes the quotes off a command that is one quoted word, and leaves its backslashes. */
function withoutOuterQuotes(command: string): string {
  return /^(?:"((?:[^"\\]|\\.)*)"|'([^']*)')$/s.test(command) ? command.slice(1, -1) : command;
}

const BINDING =
  /^(?:mode\s+(?:--\S+\s+)?(?:"[^"]*"|'[^']*'|\S+)\s+)?bind(?:sym|code|switch|gesture)\s+(?:--\S+\s+)*\S+\s+(.*)/is;
/** One of the commands that commas and semicolons chain. */
const CHAINED = /(?:"(?:[^"\\]|\\.)*"?|'[^']*'?|\\.|[^,;"'\\])+/gs;

function commandsOfBinding({ place, text }: ShellCommand): ShellCommand[] {
  const chain = withoutOuterQuotes(BINDING.exec(text)?.[1] ?? '').match(CHAINED) ?? [];
  return chain.flatMap((each) => {
    const command = /^exec(?:_always)?\s+(?:--no-startup-id\s+)?(.*)/is.exec(each.trim())?.[1];
    return command ? { place, text: withoutOuterQuotes(command) } : [];
  });
}

export function commandsInSway(file: string, reading: Reading): ConfigCommands {
  const variables = new VariableTable(reading);
  const { starts, keys }: ConfigCommands = { starts: [], keys: [] };
  // `$$` is a plain dollar, and `\$` is left to the shell.
  const expand = (text: string, place: Place): string =>
    text
      .split(/(\$\$|\\\$)/)
      .map((part) => (part === '$$' ? '$' : variables.expandOnce(part, place)))
      .join('');

  const readCommand = (text: string, place: Place): void => {
    const [, keyword = '', rest = ''] =
      /^(\S+)\s+(.*)/s.exec(text.startsWith('$') ? expand(text, place) : text) ?? [];
    if (/^exec(_always)?$/i.test(keyword))
      starts.push({ place, text: rest.replace(/^--no-startup-id\s+/, '') });
    if (/^(bind|mode$)/i.test(keyword)) keys.push({ place, text: `${keyword} ${rest}` });
    const [, name, value = ''] = /^set$/i.test(keyword) ? (/^\$(\S+)\s+(.*)/s.exec(rest) ?? []) : [];
    if (name) variables.set(name, expand(value, place).replace(/\\(["'\\])/g, '$1'), place);
    if (!/^include$/i.test(keyword)) return;
    for (const path of plainWords(expand(rest, place), place, reading) ?? []) {
      if (/\$\(|`/.test(path)) reading.note(place, 'not searched: this include would have to run a command');
      else reading.include(reading.path(path, dirname(place.file)), place, readFile);
    }
  };

  function readFile(name: string, contents: string): void {
    const lines = joinedLines(contents, beforeBackslash).filter(({ text }) => text !== '');
    const blocks: string[] = [];
    for (const [index, { line, text }] of lines.entries()) {
      const place = { file: name, line };
      if (text.startsWith('#') || text === '{') continue;
      if (/\s\{$/.test(text) || lines[index + 1]?.text === '{') blocks.push(text.replace(/\{$/, ''));
      else if (text === '}') blocks.pop();
      else readCommand([...blocks, text].join(' '), place);
      checkDepth('blocks are nested', blocks.length, place);
    }
  }

  reading.visit(file, { file, line: 0 }, readFile);
  // sway runs these once the whole config is read, so they see variables that are set further down.
  const expanded = ({ place, text }: ShellCommand): ShellCommand => ({
    place,
    text: withoutOuterQuotes(expand(text, place)),
  });
  return { starts: starts.map(expanded), keys: keys.map(expanded).flatMap(commandsOfBinding) };
}
