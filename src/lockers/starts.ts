// How the keeper is told to start a locker or the shield: the words that follow `spawn RUN`.

import { nativeFile } from '../common/paths.ts';
import type { StartLocker } from '../core/effects.ts';
import type { Command } from './direct-command.ts';
import { READY_FD, type Words } from './keeper-link.ts';

export function lockerStart(
  { locker, label, witness }: Pick<StartLocker, 'locker' | 'label' | 'witness'>,
  { argv, variables, blocksTerm }: Command,
): Words {
  const watched = { none: locker === 'builtin' ? 'r' : '', passing: 'w', holding: 'wh' }[witness];
  const settings = Object.entries(variables).map((variable) => variable.join('='));
  return [locker, label, watched + (blocksTerm ? 't' : ''), ...settings, '--', ...argv];
}

export function shieldStart(program: 'shield' | 'cover', lines: string[], later?: string[]): Words {
  const argv = [nativeFile('screenlock-shield'), READY_FD, ...lines, ...(later ? ['--later', ...later] : [])];
  return [program, 'the shield', program === 'cover' ? 'rpc' : 'rp', '--', ...argv];
}
