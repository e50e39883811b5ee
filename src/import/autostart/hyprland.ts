import { readHyprlang } from '../../dotfiles/hyprlang.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { ConfigCommands } from '../set-up.ts';
import { readLua } from './lua.ts';

function withoutRules(command: string): string {
  return command.replace(/^\[[^\] ][^\]]*\]/, '');
}

/** Only a command that is written out, or kept in a variable: the rest would take running the Lua. */
function commandsInLua(config: string, reading: Reading): ConfigCommands {
  const { starts, keys }: ConfigCommands = { starts: [], keys: [] };
  for (const { file, line, value, argumentOf = '', isInBinding } of readLua(config, reading)) {
    if (!/^hl\.(dsp\.)?exec_cmd$/.test(argumentOf)) continue;
    const isKey = isInBinding || argumentOf === 'hl.dsp.exec_cmd';
    (isKey ? keys : starts).push({ place: { file, line }, text: value });
  }
  return { starts, keys };
}

export function commandsInHyprland(file: string, reading: Reading): ConfigCommands {
  if (file.endsWith('.lua')) return commandsInLua(file, reading);
  const { starts, keys }: ConfigCommands = { starts: [], keys: [] };
  for (const { place, key, value } of readHyprlang(file, reading).entries) {
    if (/^execr?(-once)?$/.test(key)) starts.push({ place, text: withoutRules(value) });
    const flags = /^bind([a-z]*)$/.exec(key)?.[1];
    if (flags === undefined) continue;
    // The modifiers and the key come first, and with the flag d a description.
    const [dispatcher = '', ...rest] = value.split(',').slice(flags.includes('d') ? 3 : 2);
    if (/^execr?$/.test(dispatcher.trim())) keys.push({ place, text: withoutRules(rest.join(',').trim()) });
  }
  return { starts, keys };
}
