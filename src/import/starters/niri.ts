import { dirname } from 'node:path';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { Launch } from '../set-up.ts';
import { launchesInShell, launchesInWords } from './shell.ts';

interface KdlNode {
  readonly line: number;
  readonly words: string[];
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

/** The nodes outside any braces. `/-` comments out the node or the word after it. */
function topNodes(text: string): KdlNode[] {
  const nodes: KdlNode[] = [];
  let node: KdlNode | undefined;
  let [line, depth, isDashed] = [1, 0, false];
  for (const [token, , raw, string, mark, bare] of text.matchAll(TOKEN)) {
    const word = raw ?? bare ?? (string === undefined ? undefined : unescaped(string));
    if (mark === '/-') isDashed = true;
    else if (mark) {
      if (node || mark !== '\n') isDashed = false;
      node = undefined;
      depth += Number(mark === '{') - Number(mark === '}');
    } else if (word !== undefined) {
      if (!node) {
        node = { line, words: [word] };
        if (depth === 0 && !isDashed) nodes.push(node);
      } else if (!isDashed) node.words.push(word);
      isDashed = false;
    }
    line += token.split('\n').length - 1;
  }
  return nodes;
}

export function launchesInNiri(file: string, reading: Reading): Launch[] {
  const launches: Launch[] = [];
  function readFile(name: string, text: string): void {
    for (const { line, words } of topNodes(text)) {
      const place: Place = { file: name, line };
      const [keyword, ...args] = words;
      const last = args.at(-1) ?? '';
      if (keyword === 'spawn-at-startup') launches.push(...launchesInWords(args, place, reading));
      if (keyword === 'spawn-sh-at-startup') launches.push(...launchesInShell(last, place, reading));
      if (keyword === 'include') reading.include(reading.path(last, dirname(name)), place, readFile);
    }
  }
  reading.visit(file, { file, line: 0 }, readFile);
  return launches;
}
