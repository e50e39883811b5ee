import { parseIni } from '../../config/ini.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { KeyCommand, Launch } from '../set-up.ts';
import { launchesInShell } from './shell.ts';

export function launchesInWayfire(file: string, reading: Reading): Launch[] {
  return [...parseIni(reading.text(file), 'wayfire')].flatMap((line) =>
    line.type === 'entry' && line.section === 'autostart'
      ? launchesInShell(line.value, { file, line: line.number }, reading)
      : [],
  );
}

/** `command_NAME` counts only beside a binding of the same name. */
export function keysInWayfire(file: string, reading: Reading): KeyCommand[] {
  const entries = [...parseIni(reading.text(file), 'wayfire')].flatMap((line) =>
    line.type === 'entry' && line.section === 'command' ? line : [],
  );
  const bound = new Set(
    entries
      .filter(({ value }) => !/^(none|disabled)?$/.test(value))
      .map(({ key }) => /^(?:repeatable_|always_|release_)?binding_(.+)/.exec(key)?.[1]),
  );
  return entries
    .filter(({ key }) => key.startsWith('command_') && bound.has(key.slice('command_'.length)))
    .map(({ number, value }) => ({ place: { file, line: number }, text: value }));
}
