import { dirname } from 'node:path';
import { shellWord } from '../../common/text.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { ConfigCommands } from '../set-up.ts';
import { unescaped } from './escapes.ts';

interface KdlNode {
  readonly line: number;
  readonly words: string[];
  /** The name of the outermost node around it, if there is one. */
  readonly section: string | undefined;
}

// Comments and continuations, a raw string, a string, punctuation, a bare word.
const TOKEN =
  /\/\/[^\n]*|\/\*.*?(?:\*\/|$)|\\[ \t]*(?:\/\/[^\n]*)?\n|r(#{0,9})"(.*?)(?:"\1|$)|"((?:[^"\\]|\\.)*)"?|(\/-|[{};\n])|([^\s{};"\\]+)/gs;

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

export function commandsInNiri(file: string, reading: Reading): ConfigCommands {
  const { starts, keys }: ConfigCommands = { starts: [], keys: [] };
  function readFile(name: string, contents: string): void {
    for (const { line, section, words } of nodesIn(contents)) {
      const [keyword = '', ...args] = words;
      const place: Place = { file: name, line };
      const last = args.at(-1) ?? '';
      const text = keyword.startsWith('spawn-sh') ? last : args.map(shellWord).join(' ');
      if (!section && keyword === 'include')
        reading.include(reading.path(last, dirname(name)), place, readFile);
      if (!section && /^spawn(-sh)?-at-startup$/.test(keyword)) starts.push({ place, text });
      if ((section === 'binds' || section === 'switch-events') && /^spawn(-sh)?$/.test(keyword))
        keys.push({ place, text });
    }
  }
  reading.visit(file, { file, line: 0 }, readFile);
  return { starts, keys };
}
