import type { Reading } from '../../dotfiles/reading.ts';
import type { ConfigCommands } from '../set-up.ts';
import { startsOf } from './shell.ts';

export function commandsInScript(file: string, reading: Reading): ConfigCommands {
  return { starts: [{ place: { file, line: 1 }, text: reading.text(file) }], keys: [] };
}

/** The keys are those of river-classic. From 0.4 on, they are the window manager's. */
export function commandsInRiver(file: string, reading: Reading): ConfigCommands {
  const { starts } = commandsInScript(file, reading);
  const keys = startsOf(['riverctl'], starts, reading).flatMap(({ args, place }) => {
    const at = args.indexOf('spawn');
    return /^map(-switch)?$/.test(args[0] ?? '') && at > 0
      ? { place, text: args.slice(at + 1).join(' ') }
      : [];
  });
  return { starts, keys };
}
