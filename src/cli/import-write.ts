// Replaces a config file in one step, after keeping a copy of it.
import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { isUntouchedStarter } from '../config/starter.ts';

function backUp(file: string): string {
  for (let count = 1; ; count++) {
    const backup = count === 1 ? `${file}.bak` : `${file}.bak.${count}`;
    try {
      copyFileSync(file, backup, constants.COPYFILE_EXCL);
      return backup;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

/** Returns the backup's path, if there was a file worth keeping. A symlink stays one, as dotfile managers need. */
export function writeWithBackup(file: string, text: string): string | undefined {
  if (!existsSync(file)) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    return undefined;
  }
  const target = realpathSync(file);
  const draft = `${target}.${process.pid}.new`;
  try {
    writeFileSync(draft, text, { flag: 'wx', mode: 0o600 });
    chmodSync(draft, statSync(target).mode);
    const backup = isUntouchedStarter(file) ? undefined : backUp(file);
    renameSync(draft, target);
    return backup;
  } finally {
    rmSync(draft, { force: true });
  }
}
