// Changes a config file of the user's in one step, after keeping a copy of it.
import {
  accessSync,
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
import { readConfigFile } from '../../config/file.ts';
import { isUntouchedStarter } from '../../config/starter.ts';

export class ManagedElsewhere extends Error {
  constructor(
    message: string,
    /** The tool that generates the file. */
    readonly owner: string,
  ) {
    super(message);
  }
}

/** Throws unless the text can be written back without loss. A missing file has none. */
export function editableText(file: string): string {
  const old = readConfigFile(file);
  if (old.state === 'refused') throw new Error(`${file} is left as it is, because ${old.reason}`);
  const text = old.state === 'read' ? old.text : '';
  if (text.includes('\ufffd')) throw new Error(`${file} is left as it is, because it is not UTF-8 text`);
  return text;
}

/** Appends the sections with the text's own line ends. The blank line also ends a continued line. */
export function withSections(text: string, sections: string): string {
  const end = /\r?\n/.exec(text)?.[0] ?? (text.includes('\r') ? '\r' : '\n');
  const gap = text === '' ? '' : end.repeat(text.endsWith(end) ? 1 : 2);
  return text + gap + sections.replaceAll('\n', end);
}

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

/** A symlink stays one, as dotfile managers need. */
function replace(file: string, text: string): string | undefined {
  if (!existsSync(file)) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    return undefined;
  }
  const target = realpathSync(file);
  // Renaming would get round a file that was made read-only.
  accessSync(target, constants.W_OK);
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

/** Returns the backup's path, if there was a file worth keeping. */
export function writeWithBackup(file: string, text: string): string | undefined {
  try {
    return replace(file, text);
  } catch (error) {
    if (!/^(EACCES|EPERM|EROFS)$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
    const target = existsSync(file) ? realpathSync(file) : file;
    const why =
      target === file ? 'it or its folder is read-only' : `it links to ${target}, which cannot be replaced`;
    const owner = target.startsWith('/nix/store/') ? 'your Nix configuration' : 'whatever makes that file';
    throw new ManagedElsewhere(`${file} is managed elsewhere: ${why}. Nothing was changed`, owner);
  }
}
