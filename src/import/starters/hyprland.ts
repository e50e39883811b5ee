import { readHyprlang } from '../hyprlang.ts';
import type { Reading } from '../reading.ts';
import type { Launch } from '../set-up.ts';
import { launchesInShell } from './shell.ts';

export function launchesInHyprland(file: string, reading: Reading): Launch[] {
  return readHyprlang(file, reading)
    .entries.filter(({ key }) => /^execr?(-once)?$/.test(key))
    .flatMap(({ place, value }) => launchesInShell(value.replace(/^\[[^\] ][^\]]*\]/, ''), place, reading));
}

/** Only a command that is one string on one line: the rest would take running the Lua. */
export function launchesInHyprlandLua(file: string, reading: Reading): Launch[] {
  return reading
    .text(file)
    .split('\n')
    .flatMap((text, index) => {
      const [, quote, command] = /\bhl\.exec_cmd\(\s*(["'])((?:\\.|(?!\1)[^\\])*)\1\s*[,)]/.exec(text) ?? [];
      if (!quote || !command || text.trimStart().startsWith('--')) return [];
      return launchesInShell(command.replace(/\\(["'\\])/g, '$1'), { file, line: index + 1 }, reading);
    });
}
