// The config files that a running compositor has read, and the reader of each.
import { isAbsolute, join, resolve } from 'node:path';
import { configHome, homeDir } from '../../common/paths.ts';
import { isFile } from '../../dotfiles/glob.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { ConfigCommands } from '../set-up.ts';
import { commandsInHyprland } from './hyprland.ts';
import { commandsInLabwc } from './labwc.ts';
import { commandsInNiri } from './niri.ts';
import { startsOf } from './shell.ts';
import { commandsInSway } from './sway.ts';
import { commandsInWayfire } from './wayfire.ts';

export type Reader = (file: string, reading: Reading) => ConfigCommands;

export interface CompositorFile {
  readonly file: string;
  readonly read: Reader;
}

interface RunningCompositor {
  readonly args: readonly string[];
  readonly cwd: string;
  /** The file of Hyprland or Wayfire, which depends on their versions. */
  readonly inForce: string | undefined;
}

function firstOf(places: (string | undefined)[], read: Reader): CompositorFile[] {
  const file = places.find((place) => place && isFile(place));
  return file ? [{ file, read }] : [];
}

function optionIn(args: readonly string[], short: string, long: string): string | undefined {
  const joined = args.findLast((arg) => arg.startsWith(`${long}=`))?.slice(long.length + 1);
  return joined ?? args.findLast((_, at) => args[at - 1] === short || args[at - 1] === long);
}

/** `name` is that of its process, which a distribution's wrapper may have decorated. */
export function compositorFiles(
  name: string,
  env: NodeJS.ProcessEnv,
  running: RunningCompositor,
): CompositorFile[] {
  const [home, config] = [homeDir(env), configHome(env)];
  const is = (compositor: string): boolean => name.toLowerCase().includes(compositor);
  const given = (short: string, long: string): string[] | undefined => {
    const path = optionIn(running.args, short, long);
    return path ? [resolve(running.cwd || home, path)] : undefined;
  };
  const named = given('-c', '--config');

  if (is('sway')) {
    const own = ['sway', 'i3'].flatMap((each) => [
      join(home, `.${each}/config`),
      join(config, each, 'config'),
    ]);
    return firstOf(named ?? [...own, '/etc/sway/config'], commandsInSway);
  }
  if (is('niri')) {
    const usual = [env.NIRI_CONFIG, join(config, 'niri/config.kdl'), '/etc/niri/config.kdl'];
    return firstOf(named ?? usual, commandsInNiri);
  }
  if (is('labwc')) {
    const system = (env.XDG_CONFIG_DIRS || '/etc/xdg').split(':').filter(isAbsolute);
    const folders = given('-C', '--config-dir') ?? [config, ...system].map((folder) => join(folder, 'labwc'));
    const places = (file: string): string[] => folders.map((folder) => join(folder, file));
    return [
      ...firstOf(places('autostart'), commandsInScript),
      ...firstOf(named ?? places('rc.xml'), commandsInLabwc),
    ];
  }
  if (is('river')) return firstOf(named ?? [join(config, 'river/init')], commandsInRiver);
  if (is('wayfire')) return firstOf([running.inForce], commandsInWayfire);
  return is('hyprland') ? firstOf([running.inForce], commandsInHyprland) : [];
}

export function commandsInScript(file: string, reading: Reading): ConfigCommands {
  return { starts: [{ place: { file, line: 1 }, text: reading.text(file) }], keys: [] };
}

/** The keys are those of river-classic. From 0.4 on, they are the window manager's. */
function commandsInRiver(file: string, reading: Reading): ConfigCommands {
  const { starts } = commandsInScript(file, reading);
  const keys = startsOf(['riverctl'], starts, reading).flatMap(({ args, place }) => {
    const at = args.indexOf('spawn');
    return /^map(-switch)?$/.test(args[0] ?? '') && at > 0
      ? { place, text: args.slice(at + 1).join(' ') }
      : [];
  });
  return { starts, keys };
}
