// Which plugins wayfire.ini enables, and how `install` adds those that locking needs.
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { messageOf, printable } from '../../common/text.ts';
import { readIniValue } from '../../config/file.ts';
import { lookUp, parseIni } from '../../config/ini.ts';
import { WAYFIRE_DEFAULTS, wayfireConfigFile } from '../../config/source.ts';
import { editableText, withSections, writeWithBackup } from '../import/config-write.ts';
import { agrees } from '../install/first-run.ts';
import { buildOf, firstExisting, fits, LIBRARY, PLUGIN, type Wayfire } from './system.ts';

export const SESSION_LOCK = 'session-lock';
export const IPC_PLUGINS = ['ipc', 'command'];

export function configFile(env: NodeJS.ProcessEnv, { release }: Wayfire): string {
  return wayfireConfigFile({ env, wayfireRelease: release });
}

function defaultPlugins(wayfire: Wayfire): string | undefined {
  const core = join(wayfire.systemMetadata, 'core.xml');
  if (!existsSync(core)) return undefined;
  return /name="plugins".*?<default>(.*?)<\/default>/s.exec(readFileSync(core, 'utf8'))?.[1];
}

function pluginListIn(file: string): string | undefined {
  return readIniValue(file, 'wayfire', 'core', 'plugins');
}

/** The entries of `core/plugins`: names, or absolute paths of libraries. */
export function enabledPlugins(env: NodeJS.ProcessEnv, wayfire: Wayfire): string[] {
  const list =
    pluginListIn(configFile(env, wayfire)) ?? pluginListIn(WAYFIRE_DEFAULTS) ?? defaultPlugins(wayfire);
  return list?.match(/\S+/g) ?? [];
}

export function entryFor(name: string, enabled: string[]): string | undefined {
  return enabled.find((entry) => entry === name || basename(entry) === `lib${name}.so`);
}

export function libraryOf(wayfire: Wayfire, enabled: string[]): string | undefined {
  const entry = entryFor(PLUGIN, enabled);
  if (entry?.startsWith('/')) return existsSync(entry) ? entry : undefined;
  return firstExisting(wayfire.pluginFolders, LIBRARY);
}

/** What gives a lock key: our plugin, or else the two that let the daemon bind it over IPC. */
export function keyPlugins(wayfire: Wayfire, enabled: string[]): string[] {
  const library = libraryOf(wayfire, enabled);
  return library && fits(buildOf(library), wayfire) ? [PLUGIN] : IPC_PLUGINS;
}

export function hasSessionLock({ release }: Wayfire): boolean {
  return !/^0\.[0-8]\./.test(release);
}

export function howToEnable(file: string, names: string[], enabled: string[]): string {
  // A new line replaces Wayfire's default list, so it has to repeat that.
  const byHand =
    pluginListIn(file) === undefined
      ? `write this under [core] in ${file}: plugins = ${[...enabled, ...names].join(' ')}`
      : `add to \`plugins\` under [core] in ${file}.`;
  return `Enable ${names.join(' and ')} in WCM, or ${byHand}`;
}

/** `defaults` are in force while the text has no list. Names go at a list's start, which no comment can hide. */
export function withPlugins(text: string, names: string[], defaults: string[]): string {
  const list = [...parseIni(text, 'wayfire')].findLast(
    (line) => line.type === 'entry' && line.section === 'core' && line.key === 'plugins',
  );
  if (!list && defaults.length === 0) throw new Error("Wayfire's default list of plugins was not found");
  const header = [...parseIni(text, 'wayfire')].find((line) => line.section === 'core');
  const line = `plugins = ${[...names, ...defaults].join(' ')}`;
  const edit = (each: string, index: number): string => {
    if (index + 1 !== (list ?? header)?.number) return each;
    return list
      ? each.replace(/= ?/, `= ${names.join(' ')} `)
      : each.replace(/(\r?)$/, (end) => `${end}\n${line}${end}`);
  };
  const edited = header ? text.split('\n').map(edit).join('\n') : withSections(text, `[core]\n${line}\n`);
  const listOf = (ini: string): string[] | undefined =>
    lookUp(ini, 'wayfire', 'core', 'plugins')?.split(/\s+/).filter(Boolean);
  if (String(listOf(edited)) !== String([...names, ...(listOf(text) ?? defaults)]))
    throw new Error('its list of plugins is written in a way that cannot be edited safely');
  return edited;
}

const PURPOSES: Record<string, string> = {
  [SESSION_LOCK]: 'without it, nothing can lock the screen',
  [PLUGIN]: 'binds the lock key, and hides the desktop while a locker starts',
};

/** Returns the plugins that were enabled. */
export async function offerPlugins(
  env: NodeJS.ProcessEnv,
  wayfire: Wayfire,
  consent: 'given' | 'ask' | 'none',
): Promise<string[]> {
  const file = configFile(env, wayfire);
  const enabled = enabledPlugins(env, wayfire);
  const missing = [SESSION_LOCK, ...keyPlugins(wayfire, enabled)].filter((name) => !entryFor(name, enabled));
  if (missing.length === 0 || !hasSessionLock(wayfire)) return [];
  if (consent !== 'none') {
    console.log('\nThese plugins of Wayfire are off:');
    for (const name of missing)
      console.log(`  ${name}: ${PURPOSES[name] ?? 'lets the daemon bind the lock key'}`);
  }
  const question = printable(`Enable them in ${file}, and keep a backup?`);
  if (consent === 'given' || (consent === 'ask' && (await agrees(question)))) {
    try {
      const backup = writeWithBackup(file, withPlugins(editableText(file), missing, enabled));
      const kept = backup ? ` The earlier one is now ${backup}.` : '';
      console.log(printable(`Enabled ${missing.join(' and ')} in ${file}.${kept}`));
      return missing;
    } catch (error) {
      console.log(printable(`They were not enabled: ${messageOf(error)}`));
    }
  }
  console.log(printable(`For Wayfire: ${howToEnable(file, missing, enabled)}`));
  return [];
}
