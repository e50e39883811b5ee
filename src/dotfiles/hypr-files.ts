// Where Hyprland and its companions look for their configs.
import { isAbsolute, join, resolve } from 'node:path';
import { configHome, homeDir } from '../common/paths.ts';
import { isFile } from './glob.ts';

export function findHyprFile(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const system = (env.XDG_CONFIG_DIRS ?? '').split(':').filter(isAbsolute);
  const folders = [configHome(env), join(homeDir(env), '.config'), ...system, '/etc/xdg'];
  return folders.map((folder) => join(folder, 'hypr', name)).find(isFile);
}

/** What is known of a running Hyprland. */
interface HyprlandLaunch {
  args?: readonly string[];
  cwd?: string;
  /** False before 0.55. */
  knowsLua?: boolean;
}

export interface HyprlandFiles {
  /** The config in force, which need not exist. It is Lua exactly if its name ends in `.lua`. */
  inForce: string;
  /** The usual files that exist, and that Hyprland does not start from. */
  ignored: string[];
}

export function hyprlandFiles(
  env: NodeJS.ProcessEnv,
  { args = [], cwd = '', knowsLua = true }: HyprlandLaunch = {},
): HyprlandFiles {
  const [lua, conf] = ['hyprland.lua', 'hyprland.conf'].map((name) => findHyprFile(name, env));
  const named = args.findLast((_, at) => /^(-c|--config)$/.test(args[at - 1] ?? '')) || env.HYPRLAND_CONFIG;
  const usual =
    (knowsLua && lua) || conf || join(configHome(env), 'hypr', `hyprland.${knowsLua ? 'lua' : 'conf'}`);
  const inForce = named ? resolve(cwd || homeDir(env), named) : usual;
  return { inForce, ignored: [lua, conf].flatMap((file) => (file && file !== inForce ? file : [])) };
}
