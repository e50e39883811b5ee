// How the keeper is told to start a locker or the shield: the words that follow `spawn RUN`.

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
