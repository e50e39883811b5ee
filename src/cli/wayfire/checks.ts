import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { shellWord } from '../../common/shell-word.ts';
import { readIniValue } from '../../config/file.ts';
import { WAYFIRE_DEFAULTS, wayfireConfigFile } from '../../config/source.ts';
import { type Finding, failure, ok, warning } from '../finding.ts';
import { ourLauncher } from './launcher.ts';
import {
  buildOf,
  describe,
  findWayfire,
  firstExisting,
  fits,
  foldersIn,
  isOurMetadata,
  LIBRARY,
  METADATA,
  PLUGIN,
  userFolder,
  type Wayfire,
} from './system.ts';

export const BUILD_PACKAGES =
  'Install wayfire-dev (wayfire-devel on Fedora), g++, make and pkgconf, and run `screenlockctl install` again.';

const REBUILD = {
  fix: 'Build it for this Wayfire, then log in again.',
  command: 'screenlockctl install --wayfire',
};
const IPC_PLUGINS = ['ipc', 'command'];

export function wcmCommand(env: NodeJS.ProcessEnv): string {
  return `WAYFIRE_PLUGIN_XML_PATH=${shellWord(userFolder(env, 'metadata'))} wcm`;
}

function configFile(env: NodeJS.ProcessEnv, { release }: Wayfire): string {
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
function enabledPlugins(env: NodeJS.ProcessEnv, wayfire: Wayfire): string[] {
  const list =
    pluginListIn(configFile(env, wayfire)) ?? pluginListIn(WAYFIRE_DEFAULTS) ?? defaultPlugins(wayfire);
  return list?.match(/\S+/g) ?? [];
}

function entryFor(name: string, enabled: string[]): string | undefined {
  return enabled.find((entry) => entry === name || basename(entry) === `lib${name}.so`);
}

function libraryOf(wayfire: Wayfire, enabled: string[]): string | undefined {
  const entry = entryFor(PLUGIN, enabled);
  if (entry?.startsWith('/')) return existsSync(entry) ? entry : undefined;
  return firstExisting(wayfire.pluginFolders, LIBRARY);
}

/** What gives a lock key: our plugin, or else the two that let the daemon bind it over IPC. */
function keyPlugins(wayfire: Wayfire, enabled: string[]): string[] {
  const library = libraryOf(wayfire, enabled);
  return library && fits(buildOf(library), wayfire) ? [PLUGIN] : IPC_PLUGINS;
}

function howToEnable(file: string, names: string[], enabled: string[]): string {
  // A new line replaces Wayfire's default list, so it has to repeat that.
  const byHand =
    pluginListIn(file) === undefined
      ? `write this under [core] in ${file}: plugins = ${[...enabled, ...names].join(' ')}`
      : `add to \`plugins\` under [core] in ${file}.`;
  return `Enable ${names.join(' and ')} in WCM, or ${byHand}`;
}

export function enablingAdvice(env: NodeJS.ProcessEnv, wayfire: Wayfire): string[] {
  const enabled = enabledPlugins(env, wayfire);
  const missing = ['session-lock', ...keyPlugins(wayfire, enabled)].filter(
    (name) => !entryFor(name, enabled),
  );
  return missing.length > 0
    ? [`For Wayfire: ${howToEnable(configFile(env, wayfire), missing, enabled)}`]
    : [];
}

function checkSessionLock(env: NodeJS.ProcessEnv, wayfire: Wayfire, enabled: string[]): Finding {
  const check = 'wayfire-session-lock';
  if (/^0\.[0-8]\./.test(wayfire.release)) {
    return failure(check, `Wayfire ${wayfire.release} has no session lock`, {
      fix: 'Upgrade to Wayfire 0.9.',
    });
  }
  if (entryFor('session-lock', enabled)) return ok(check, "Wayfire's session-lock plugin is enabled");
  return failure(check, "Wayfire's session-lock plugin is off, so nothing can lock the screen", {
    fix: howToEnable(configFile(env, wayfire), ['session-lock'], enabled),
  });
}

function checkPlugin(wayfire: Wayfire, enabled: string[]): Finding[] {
  const check = 'wayfire-plugin';
  const wanted = entryFor(PLUGIN, enabled) !== undefined;
  const library = libraryOf(wayfire, enabled);
  if (!library) return wanted ? [failure(check, `${PLUGIN} is enabled but not installed`, REBUILD)] : [];
  const build = buildOf(library);
  if (!build) return [warning(check, `${library} is another project's plugin of the same name`, REBUILD)];
  if (fits(build, wayfire)) return [ok(check, `${library} is built for ${describe(build)}`)];
  const message = `${library} was built for ${describe(build)}, but this is ${describe(wayfire)}`;
  return [(wanted ? failure : warning)(check, message, REBUILD)];
}

function checkKey(env: NodeJS.ProcessEnv, wayfire: Wayfire, enabled: string[]): Finding {
  const check = 'wayfire-key';
  const lacking = (names: string[]): string[] => names.filter((name) => !entryFor(name, enabled));
  const missing = lacking(keyPlugins(wayfire, enabled));
  if (missing.length === 0 || lacking(IPC_PLUGINS).length === 0)
    return ok(check, 'Wayfire can bind the lock key');
  return warning(check, 'No plugin binds the lock key', {
    fix: howToEnable(configFile(env, wayfire), missing, enabled),
  });
}

function checkPanel(env: NodeJS.ProcessEnv, wayfire: Wayfire): Finding[] {
  const check = 'wayfire-panel';
  if (!firstExisting(foldersIn(env.PATH), 'wcm')) return [];
  const system = join(wayfire.systemMetadata, METADATA);
  if (existsSync(system) && !isOurMetadata(system)) {
    const fix = 'Uninstall the project that it came with.';
    return [warning(check, `${system} is another project's panel, and WCM saves its defaults`, { fix })];
  }
  const installed = existsSync(join(userFolder(env, 'metadata'), METADATA));
  const found = firstExisting([...foldersIn(env.WAYFIRE_PLUGIN_XML_PATH), wayfire.systemMetadata], METADATA);
  if (found) return [ok(check, `WCM finds its panel at ${found}`)];
  if (installed && ourLauncher(env)) return [ok(check, 'WCM shows its panel when started from the menu')];
  const remedy = installed
    ? { fix: 'Tell WCM where to look.', command: wcmCommand(env) }
    : { fix: 'Install the panel.', command: 'screenlockctl install' };
  return [warning(check, 'WCM does not find the lock screen panel', remedy)];
}

/** `compositor` is the running compositor's process name, or null when there is none. */
export function wayfireFindings({
  env,
  compositor,
}: {
  env: NodeJS.ProcessEnv;
  compositor: string | null;
}): Finding[] {
  const wayfire = compositor === null || compositor === 'wayfire' ? findWayfire(env) : undefined;
  if (!wayfire) return [];
  const enabled = enabledPlugins(env, wayfire);
  if (compositor === null) return entryFor(PLUGIN, enabled) ? checkPlugin(wayfire, enabled) : [];
  return [
    checkSessionLock(env, wayfire, enabled),
    ...checkPlugin(wayfire, enabled),
    checkKey(env, wayfire, enabled),
    ...checkPanel(env, wayfire),
  ];
}
