// The config files that a running compositor has read, and how each is searched.
import { isAbsolute, join, resolve } from 'node:path';
import { configHome, homeDir } from '../common/paths.ts';
import { isFile } from '../dotfiles/glob.ts';
import type { Reading } from '../dotfiles/reading.ts';
import type { KeyCommand, Launch } from './set-up.ts';
import {
  keysInHyprland,
  keysInHyprlandLua,
  launchesInHyprland,
  launchesInHyprlandLua,
} from './starters/hyprland.ts';
import { keysInLabwc } from './starters/labwc.ts';
import { keysInNiri, launchesInNiri } from './starters/niri.ts';
import { keysInRiver } from './starters/river.ts';
import { launchesInScript } from './starters/shell.ts';
import { keysInSway, launchesInSway } from './starters/sway.ts';
import { keysInWayfire, launchesInWayfire } from './starters/wayfire.ts';

export interface CompositorFile {
  readonly file: string;
  readonly launches?: (file: string, reading: Reading) => Launch[];
  readonly keys?: (file: string, reading: Reading) => KeyCommand[];
}

export interface RunningCompositor {
  readonly args: readonly string[];
  readonly cwd: string;
  /** The file of Hyprland or Wayfire, which depends on their versions. */
  readonly inForce: string | undefined;
}

function firstOf(places: (string | undefined)[], readers: Omit<CompositorFile, 'file'>): CompositorFile[] {
  const file = places.find((place) => place && isFile(place));
  return file ? [{ file, ...readers }] : [];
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
    return firstOf(named ?? [...own, '/etc/sway/config'], { launches: launchesInSway, keys: keysInSway });
  }
  if (is('niri')) {
    const usual = [env.NIRI_CONFIG, join(config, 'niri/config.kdl'), '/etc/niri/config.kdl'];
    return firstOf(named ?? usual, { launches: launchesInNiri, keys: keysInNiri });
  }
  if (is('labwc')) {
    const system = (env.XDG_CONFIG_DIRS || '/etc/xdg').split(':').filter(isAbsolute);
    const folders = given('-C', '--config-dir') ?? [config, ...system].map((folder) => join(folder, 'labwc'));
    const places = (file: string): string[] => folders.map((folder) => join(folder, file));
    return [
      ...firstOf(places('autostart'), { launches: launchesInScript }),
      ...firstOf(named ?? places('rc.xml'), { keys: keysInLabwc }),
    ];
  }
  if (is('river'))
    return firstOf(named ?? [join(config, 'river/init')], { launches: launchesInScript, keys: keysInRiver });
  if (is('wayfire')) return firstOf([running.inForce], { launches: launchesInWayfire, keys: keysInWayfire });
  if (!is('hyprland')) return [];
  const file = running.inForce;
  return file?.endsWith('.lua')
    ? firstOf([file], { launches: launchesInHyprlandLua, keys: keysInHyprlandLua })
    : firstOf([file], { launches: launchesInHyprland, keys: keysInHyprland });
}
