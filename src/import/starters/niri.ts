import { dirname } from 'node:path';
import { shellWord } from '../../common/shell-word.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { KeyCommand, Launch } from '../set-up.ts';
import { launchesInShell, launchesInWords } from './shell.ts';

interface KdlNode {
  readonly line: number;
  readonly words: string[];
  /** The name of the outermost node around it, if there is one. */
  readonly section: string | undefined;
}

// Comments and continuations, a raw string, a string, punctuation, a bare word.
const TOKEN =
  /\/\/[^\n]*|\/\*.*?(?:\*\/|$)|\\[ \t]*(?:\/\/[^\n]*)?\n|r(#{0,9})"(.*?)(?:"\1|$)|"((?:[^"\\]|\\.)*)"?|(\/-|[{};\n])|([^\s{};"\\]+)/gs;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' };

function unescaped(text: string): string {
  return text.replace(/\\(?:u\{((?:10|[\da-f])?[\da-f]{1,4})\}|(.))/gis, (_, code, letter) =>
    code ? String.fromCodePoint(Number.parseInt(code, 16)) : (ESCAPES[letter] ?? letter),
  );
}

/** `/-` comments out the word after it, or the node with all that is in its braces. */
function nodesIn(text: string): KdlNode[] {
  const nodes: KdlNode[] = [];
  /** For each open brace, the name of its node; null if it is commented out. */
  const open: (string | null)[] = [];
  let node: KdlNode | undefined;
  let [line, isDashed, isLive] = [1, false, true];
  for (const [token, , raw, string, mark, bare] of text.matchAll(TOKEN)) {
    const word = raw ?? bare ?? (string === undefined ? undefined : unescaped(string));
    if (mark === '/-') isDashed = true;
    else if (mark) {
      if (mark === '{') open.push(isLive && !isDashed ? (node?.words[0] ?? null) : null);
      if (mark === '}') open.pop();
      if (node || mark !== '\n') isDashed = false;
      node = undefined;
    } else if (word !== undefined) {
      if (!node) {
        node = { line, words: [word], section: open[0] ?? undefined };
        isLive = !isDashed && open.at(-1) !== null;
        if (isLive) nodes.push(node);
      } else if (!isDashed) node.words.push(word);
      isDashed = false;
    }
    line += token.split('\n').length - 1;
  }
  return nodes;
}

function readNiri(file: string, reading: Reading): (KdlNode & { place: Place })[] {
  const nodes: (KdlNode & { place: Place })[] = [];
  function readFile(name: string, text: string): void {
    for (const node of nodesIn(text)) {
      const place: Place = { file: name, line: node.line };
      nodes.push({ ...node, place });
      if (node.section === undefined && node.words[0] === 'include')
        reading.include(reading.path(node.words.slice(1).at(-1) ?? '', dirname(name)), place, readFile);
    }
  }
  reading.visit(file, { file, line: 0 }, readFile);
  return nodes;
}

export function launchesInNiri(file: string, reading: Reading): Launch[] {
  return readNiri(file, reading).flatMap(({ section, place, words: [keyword, ...args] }) => {
    if (section !== undefined) return [];
    if (keyword === 'spawn-at-startup') return launchesInWords(args, place, reading);
    return keyword === 'spawn-sh-at-startup' ? launchesInShell(args.at(-1) ?? '', place, reading) : [];
  });
}

export function keysInNiri(file: string, reading: Reading): KeyCommand[] {
  return readNiri(file, reading).flatMap(({ section, place, words: [keyword, ...args] }) => {
    if (section !== 'binds' && section !== 'switch-events') return [];
    if (keyword === 'spawn') return { place, text: args.map(shellWord).join(' ') };
    return keyword === 'spawn-sh' ? { place, text: args.at(-1) ?? '' } : [];
  });
}
