// How the keeper is told to start a locker or the shield: the words that follow `spawn RUN`.

import { openSync } from 'node:fs';
import { nativeFile } from '../../common/paths.ts';
import type { StartLocker } from '../../core/effects.ts';
import type { Command } from '../direct-command.ts';
import { READY_FD, type Words } from './link.ts';

/** The place of NOTICE in the built-in prompt's command line. */
const NOTICE_AT = 3;

/** `notice` takes the place of the one in the built-in prompt's command. */
export function lockerStart(
  { locker, label, witness }: Pick<StartLocker, 'locker' | 'label' | 'witness'>,
  { argv, variables, blocksTerm }: Command,
  notice?: string,
): Words {
  const flags = { none: '', passing: 'w', holding: 'wh' }[witness] + (locker === 'builtin' ? 'r' : '');
  if (locker === 'builtin' && witness !== 'none') {
    // The notice comes with the order, so that one parked prompt serves every occasion.
    const order = `ask ${notice ?? argv[NOTICE_AT]}`;
    return [locker, label, `${flags}k`, order, '--', ...argv.with(NOTICE_AT, '--parked')];
  }
  const settings = Object.entries(variables).map((variable) => variable.join('='));
  return [locker, label, flags + (blocksTerm ? 't' : ''), ...settings, '--', ...argv];
}

export function shieldStart(program: 'shield' | 'cover', lines: string[], later?: string[]): Words {
  const argv = [nativeFile('screenlock-shield'), READY_FD, ...lines, ...(later ? ['--later', ...later] : [])];
  return [program, 'the shield', program === 'cover' ? 'rpc' : 'rp', '--', ...argv];
}

// The native programs that locking needs, kept open so that moving or removing the package changes nothing.

export const KEEPERS_PROGRAMS = ['screenlock-witness', 'screenlock-shield', 'screenlock-prompt'] as const;

type NativeProgram = 'screenlock-keeper' | (typeof KEEPERS_PROGRAMS)[number];

const opened = new Map<NativeProgram, string>();

/** A path to the program as it was at the first call, for as long as this process lives. */
export function openedProgram(name: NativeProgram): string {
  try {
    if (!opened.has(name)) opened.set(name, `/proc/${process.pid}/fd/${openSync(nativeFile(name), 'r')}`);
  } catch {
    // Starting the program by its real path will report the error.
  }
  return opened.get(name) ?? nativeFile(name);
}
