import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { shellWord } from '../../common/text.ts';
import { type Finding, failure, ok, warning } from '../doctor/finding.ts';
import {
  configFile,
  enabledPlugins,
  entryFor,
  hasSessionLock,
  howToEnable,
  IPC_PLUGINS,
  keyPlugins,
  libraryOf,
  SESSION_LOCK,
} from './enable.ts';
import { ourLauncher } from './launcher.ts';
import {
  buildOf,
  describe,
  findWayfire,
  firstExisting,
  fits,
  foldersIn,
  isOurMetadata,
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
const NO_BACKDROP = 'The desktop can show while a locker starts';

export function wcmCommand(env: NodeJS.ProcessEnv): string {
  return `WAYFIRE_PLUGIN_XML_PATH=${shellWord(userFolder(env, 'metadata'))} wcm`;
}

export function checkSessionLock(env: NodeJS.ProcessEnv, wayfire: Wayfire): Finding {
  const check = 'wayfire-session-lock';
  const loss = 'Nothing can lock the screen';
  if (!hasSessionLock(wayfire))
    return failure(check, `${loss}: Wayfire ${wayfire.release} has no session lock`, {
      fix: 'Upgrade to Wayfire 0.9.',
    });
  const enabled = enabledPlugins(env, wayfire);
  if (entryFor(SESSION_LOCK, enabled)) return ok(check, "Wayfire's session-lock plugin is enabled");
  return failure(check, `${loss}: Wayfire's session-lock plugin is off`, {
    fix: howToEnable(configFile(env, wayfire), [SESSION_LOCK], enabled),
    command: 'screenlockctl install --wayfire',
  });
}

function checkPlugin(wayfire: Wayfire, enabled: string[]): Finding[] {
  const check = 'wayfire-plugin';
  const wanted = entryFor(PLUGIN, enabled) !== undefined;
  const library = libraryOf(wayfire, enabled);
  if (!library && wanted)
    return [failure(check, `${NO_BACKDROP}: ${PLUGIN} is enabled but not installed`, REBUILD)];
  if (!library) return [];
  const build = buildOf(library);
  const replace = { ...REBUILD, fix: `Replace ${library}, then log in again.` };
  if (!build)
    return [warning(check, `${NO_BACKDROP}: the installed ${PLUGIN} is another project's`, replace)];
  if (!fits(build, wayfire)) {
    const message = `${NO_BACKDROP}: the plugin is for ${describe(build)}, not ${describe(wayfire)}`;
    return [(wanted ? failure : warning)(check, message, replace)];
  }
  if (wanted) return [ok(check, `${library} is built for ${describe(build)}`)];
  return [warning(check, `${NO_BACKDROP}: the plugin ${PLUGIN} is off`, { ...REBUILD, fix: 'Enable it.' })];
}

function checkKey(env: NodeJS.ProcessEnv, wayfire: Wayfire, enabled: string[]): Finding {
  const check = 'wayfire-key';
  const lacking = (names: string[]): string[] => names.filter((name) => !entryFor(name, enabled));
  const missing = lacking(keyPlugins(wayfire, enabled));
  if (missing.length === 0 || lacking(IPC_PLUGINS).length === 0)
    return ok(check, 'Wayfire can bind the lock key');
  return warning(check, 'The lock key does nothing: no plugin binds it', {
    fix: howToEnable(configFile(env, wayfire), missing, enabled),
  });
}

function checkPanel(env: NodeJS.ProcessEnv, wayfire: Wayfire): Finding[] {
  const check = 'wayfire-panel';
  if (!firstExisting(foldersIn(env.PATH), 'wcm')) return [];
  const system = join(wayfire.systemMetadata, METADATA);
  if (existsSync(system) && !isOurMetadata(system)) {
    const fix = `Uninstall the project that ${system} came with.`;
    return [
      warning(check, "WCM saves the wrong defaults: its lock screen panel is another project's", { fix }),
    ];
  }
  const installed = existsSync(join(userFolder(env, 'metadata'), METADATA));
  const found = firstExisting([...foldersIn(env.WAYFIRE_PLUGIN_XML_PATH), wayfire.systemMetadata], METADATA);
  if (found) return [ok(check, `WCM finds its panel at ${found}`)];
  if (installed && ourLauncher(env)) return [ok(check, 'WCM shows its panel when started from the menu')];
  const remedy = installed
    ? { fix: 'Tell WCM where to look.', command: wcmCommand(env) }
    : { fix: 'Install the panel.', command: 'screenlockctl install' };
  return [warning(check, 'The settings are missing from WCM: it does not find their panel', remedy)];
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
    checkSessionLock(env, wayfire),
    ...checkPlugin(wayfire, enabled),
    checkKey(env, wayfire, enabled),
    ...checkPanel(env, wayfire),
  ];
}
