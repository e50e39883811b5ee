import { readHyprlang } from '../../dotfiles/hyprlang.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import { readLua } from '../lua.ts';
import type { KeyCommand, Launch } from '../set-up.ts';
import { launchesInShell } from './shell.ts';

function withoutRules(command: string): string {
  return command.replace(/^\[[^\] ][^\]]*\]/, '');
}

export function launchesInHyprland(file: string, reading: Reading): Launch[] {
  return readHyprlang(file, reading)
    .entries.filter(({ key }) => /^execr?(-once)?$/.test(key))
    .flatMap(({ place, value }) => launchesInShell(withoutRules(value), place, reading));
}

/** Only a command that is written out, or kept in a variable: the rest would take running the Lua. */
export function launchesInHyprlandLua(file: string, reading: Reading): Launch[] {
  return readLua(file, reading)
    .filter(({ argumentOf }) => argumentOf === 'hl.exec_cmd')
    .flatMap(({ file, line, value }) => launchesInShell(value, { file, line }, reading));
}

export function keysInHyprland(file: string, reading: Reading): KeyCommand[] {
  return readHyprlang(file, reading).entries.flatMap(({ place, key, value }) => {
    const flags = /^bind([a-z]*)$/.exec(key)?.[1];
    if (flags === undefined) return [];
    // The modifiers and the key come first, and with the flag d a description.
    const [dispatcher = '', ...rest] = value.split(',').slice(flags.includes('d') ? 3 : 2);
    return /^execr?$/.test(dispatcher.trim()) ? { place, text: withoutRules(rest.join(',').trim()) } : [];
  });
}

export function keysInHyprlandLua(file: string, reading: Reading): KeyCommand[] {
  return readLua(file, reading)
    .filter(
      ({ argumentOf, isInBinding }) =>
        argumentOf === 'hl.dsp.exec_cmd' || (argumentOf === 'hl.exec_cmd' && isInBinding),
    )
    .map(({ file, line, value }) => ({ place: { file, line }, text: value }));
}
