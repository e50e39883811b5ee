import { parseIni } from '../../config/ini.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { Launch } from '../set-up.ts';
import { launchesInShell } from './shell.ts';

export function launchesInWayfire(file: string, reading: Reading): Launch[] {
  return [...parseIni(reading.text(file), 'wayfire')].flatMap((line) =>
    line.type === 'entry' && line.section === 'autostart'
      ? launchesInShell(line.value, { file, line: line.number }, reading)
      : [],
  );
}
