// Which config file a locker reads, and what hyprlock's says about PAM.
import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { configHome, homeDir } from '../common/paths.ts';
import { LOCKER_TABLE } from '../core/choice/locker-table.ts';
import type { Locker } from '../core/settings.ts';
import { readHyprlang } from '../dotfiles/hyprlang.ts';
import { Reading } from '../dotfiles/reading.ts';
import { configNamedIn } from './grace.ts';
import { PAM_FOLDER } from './pam/build.ts';

const DIRS = '$XDG_CONFIG_DIRS/';

function placesOf(name: string, env: NodeJS.ProcessEnv): string[] {
  if (name.startsWith('~/')) return [join(homeDir(env), name.slice(2))];
  if (!name.startsWith(DIRS)) return [resolve(configHome(env), name)];
  const folders = (env.XDG_CONFIG_DIRS || '/etc/xdg').split(':').filter(isAbsolute);
  return folders.map((folder) => join(folder, name.slice(DIRS.length)));
}

export function hasUserConfig(locker: Locker, env: NodeJS.ProcessEnv): boolean {
  const { userConfigs, userThemes = [] } = LOCKER_TABLE[locker];
  return [...userConfigs, ...userThemes].flatMap((name) => placesOf(name, env)).some(existsSync);
}

/** The file that the locker reads when it is started with `args`, if that exists. */
export function configOf(locker: Locker, args: string[], env: NodeJS.ProcessEnv): string | undefined {
  const row = LOCKER_TABLE[locker];
  const named = configNamedIn(row, args);
  const usual = [...row.userConfigs, ...(row.systemConfigs ?? [])].flatMap((name) => placesOf(name, env));
  return (named === undefined ? usual : [resolve(homeDir(env), named)]).find(existsSync);
}

export function isOff(value: string = ''): boolean {
  return /^(0+$|false|off|no)/.test(value);
}

export function hyprlockSettings(file: string | undefined, env: NodeJS.ProcessEnv): Map<string, string> {
  try {
    const entries = file === undefined ? [] : readHyprlang(file, new Reading(env)).entries;
    return new Map(entries.map(({ key, value }) => [key, value]));
  } catch {
    // hyprlock cannot parse such a file either.
    return new Map();
  }
}

/** The service that hyprlock's config names, and the one that it then uses. Null if it uses none. */
export function hyprlockService(
  file: string | undefined,
  env: NodeJS.ProcessEnv,
): { named: string; used: string } | null {
  const settings = hyprlockSettings(file, env);
  if (isOff(settings.get('auth:pam:enabled'))) return null;
  const named = settings.get('auth:pam:module') ?? 'hyprlock';
  // PAM takes only the last part of a path.
  return { named, used: existsSync(resolve(PAM_FOLDER, named)) ? named.replace(/.*\//, '') : 'su' };
}
