import { parseIni } from '../../config/ini.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { ConfigCommands, ShellCommand } from '../set-up.ts';

export function commandsInWayfire(file: string, reading: Reading): ConfigCommands {
  const all = [...parseIni(reading.text(file), 'wayfire')].filter((line) => line.type === 'entry');
  const asCommand = ({ number, value }: (typeof all)[number]): ShellCommand => ({
    place: { file, line: number },
    text: value,
  });
  const entries = all.filter(({ section }) => section === 'command');
  // `command_NAME` counts only beside a binding of the same name.
  const bound = new Set(
    entries
      .filter(({ value }) => !/^(none|disabled)?$/.test(value))
      .map(({ key }) => /^(?:repeatable_|always_|release_)?binding_(.+)/.exec(key)?.[1]),
  );
  const keys = entries.filter(
    ({ key }) => key.startsWith('command_') && bound.has(key.slice('command_'.length)),
  );
  return {
    starts: all.filter(({ section }) => section === 'autostart').map(asCommand),
    keys: keys.map(asCommand),
  };
}
