import type { Reading } from '../../dotfiles/reading.ts';
import type { KeyCommand } from '../set-up.ts';
import { startsInScript } from './shell.ts';

/** Those of river-classic. From 0.4 on, keys are the window manager's. */
export function keysInRiver(file: string, reading: Reading): KeyCommand[] {
  return startsInScript(['riverctl'], file, reading).flatMap(({ args, place }) => {
    const at = args.indexOf('spawn');
    return /^map(-switch)?$/.test(args[0] ?? '') && at > 0
      ? { place, text: args.slice(at + 1).join(' ') }
      : [];
  });
}
