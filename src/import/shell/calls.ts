// The simple commands in shell text.
import { basename } from 'node:path';
import type { Command, Redirection, SyntaxNode } from 'unbash';
import type { Place } from '../../dotfiles/place.ts';
import { checkDepth, type Reading } from '../../dotfiles/reading.ts';
import { parseShell, visitNodes, wordsOf } from './parse.ts';
import { innerCommand, programIndex } from './programs.ts';

export interface Call {
  /** From the program's name on, without and with their quotes. */
  readonly words: readonly string[];
  readonly raws: readonly string[];
  /** The words on one line, with the program's folder left out. */
  readonly line: string;
  readonly start: number;
  readonly end: number;
  /** The words are the whole call: it sets no variable, redirects only to /dev/null, and its launcher has no option. */
  readonly isPlain: boolean;
  readonly isInBackground: boolean;
  /** The call is inside a word, as in `$(...)`, so `start` and `end` may not count from the start of the text. */
  readonly isInWord: boolean;
  /** The shell text that the call only passes on, as `sh -c` does. */
  readonly inner: string | undefined;
}

function discards(redirection: Redirection): boolean {
  return redirection.type === 'Redirect' && /^(\/dev\/null|[12])$/.test(redirection.target?.value ?? '');
}

export function asCall(command: Command, parents: readonly SyntaxNode[] = []): Call {
  const written = wordsOf(command);
  const all = written.map((word) => (word.type === 'Word' ? word.value : word.text));
  const at = programIndex(all);
  const words = all.slice(at);
  return {
    words,
    raws: written.slice(at).map(({ text }) => text),
    line: [basename(words[0] ?? ''), ...words.slice(1)].join(' '),
    start: command.pos,
    end: command.end,
    isPlain:
      command.prefix.every(({ type }) => type !== 'Assignment') &&
      command.redirects.every(discards) &&
      !all.slice(0, at).some((word) => /^-(?!-$)|=/.test(word)),
    isInBackground: parents.some((node) => node.type === 'Statement' && node.background),
    isInWord: parents.some(({ type }) => type === 'Word' || type === 'HereDoc'),
    inner: innerCommand(words),
  };
}

export function callsIn(text: string, place: Place, reading: Reading): Call[] {
  const calls: Call[] = [];
  visitNodes(parseShell(text, place, reading), place, (node, parents) => {
    if (node.type === 'Command') calls.push(asCall(node, parents));
  });
  return calls;
}

/** With the commands that `sh -c` and its like run, in their place. */
export function innermostCalls(text: string, place: Place, reading: Reading, depth = 0): Call[] {
  checkDepth('commands are nested', depth, place);
  return callsIn(text, place, reading).flatMap((call) =>
    call.inner === undefined ? call : innermostCalls(call.inner, place, reading, depth + 1),
  );
}
