import { readHyprlang } from '../../dotfiles/hyprlang.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import { readLua } from '../lua.ts';
import type { Launch } from '../set-up.ts';
import { launchesInShell } from './shell.ts';

export function launchesInHyprland(file: string, reading: Reading): Launch[] {
  return readHyprlang(file, reading)
    .entries.filter(({ key }) => /^execr?(-once)?$/.test(key))
    .flatMap(({ place, value }) => launchesInShell(value.replace(/^\[[^\] ][^\]]*\]/, ''), place, reading));
}

/** Only a command that is written out: the rest would take running the Lua. */
export function launchesInHyprlandLua(file: string, reading: Reading): Launch[] {
  return readLua(file, reading)
    .filter(({ argumentOf }) => argumentOf === 'hl.exec_cmd')
    .flatMap(({ file, line, value }) => launchesInShell(value, { file, line }, reading));
}
