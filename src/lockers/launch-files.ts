// The files that a locker is started with, in the runtime folder: shims, and copies of its config.
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { log } from '../common/log.ts';
import { messageOf, shellWord } from '../common/text.ts';

/** Writes the file, or with null removes it. False if that failed, which must not stop the lock. */
export function putFile(path: string, text: string | Buffer | null): boolean {
  try {
    if (text === null) {
      rmSync(path, { force: true });
      return true;
    }
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    // By rename, since an earlier script may be running the old one.
    writeFileSync(`${path}.new`, text, { mode: 0o700 });
    renameSync(`${path}.new`, path);
    return true;
  } catch (error) {
    log.warn(`Cannot prepare the locker's start: ${messageOf(error)}`);
    return false;
  }
}

interface Shim {
  /** What a script's own arguments are added to. */
  command: string[];
  /** If the script gives one of these options, it is given again with 0. */
  zeroed: [string, ...string[]][];
  /** The option that names a config. A `zeroed` option in that config is overridden with 0 too. */
  configOption: string[] | undefined;
  /** The search path without the shims, so that a wrapper with the locker's name does not run the shim again. */
  path: string;
}

/** A program that stands in a script's PATH under a locker's name. */
export function shimText({ command, zeroed, configOption = [], path }: Shim): string {
  const prefixOf = (option: string): string => (option.startsWith('--') ? `${option}=` : option);
  const findConfig = [
    'config=/dev/null last=; for word do',
    `case $last in ${configOption.join(' | ')}) config=$word ;; esac; last=$word`,
    ...configOption
      .map(prefixOf)
      .map((start) => `case $word in ${start}?*) config=\${word#${start}} ;; esac`),
    // Reading a pipe would use it up.
    'done; [ -f "$config" ] || config=/dev/null',
  ];
  const readsConfig = configOption.length > 0 && zeroed.length > 0;
  const zero = (spellings: [string, ...string[]]): string[] => {
    const patterns = spellings.flatMap((option) => [option, `${prefixOf(option)}*`]).join(' | ');
    const lines = `^(${spellings.map((option) => option.slice(2)).join('|')})=`;
    return [
      `found=; for word do case $word in ${patterns}) found=1 ;; esac; done`,
      ...(readsConfig ? [`grep -Eqs '${lines}' -- "$config" && found=1`] : []),
      `[ -z "$found" ] || set -- "$@" ${spellings[0]} 0`,
    ];
  };
  const lines = [
    `PATH=${shellWord(path)}`,
    ...(readsConfig ? findConfig : []),
    ...zeroed.flatMap(zero),
    `exec ${command.map(shellWord).join(' ')} "$@"`,
  ];
  return `#!/bin/sh\n${lines.join('\n')}\n`;
}
