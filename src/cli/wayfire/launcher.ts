// WCM reads panels from a system folder and from $WAYFIRE_PLUGIN_XML_PATH, never from the user's data folder.
// A copy of its menu entry sets that variable, which needs no root.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { dataHome } from '../../common/paths.ts';
import { foldersIn, userFolder } from './system.ts';

const MARK = '# Written by screenlockctl install, so that WCM finds the lock screen panel.';

function entriesIn(dataFolder: string): string[] {
  const folder = join(dataFolder, 'applications');
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names
    .filter((name) => /^(.*\.)?(wcm|wayfire-config-manager)\.desktop$/.test(name))
    .map((name) => join(folder, name))
    .filter(existsSync);
}

/** The Desktop Entry rules: quoting first, then the escapes of any string value, and `%` doubled. */
function desktopWord(text: string): string {
  const quoted = `"${text.replace(/["`$\\]/g, '\\$&')}"`;
  return quoted.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('%', '%%');
}

export function ourLauncher(env: NodeJS.ProcessEnv): string | undefined {
  return entriesIn(dataHome(env)).find((file) => readFileSync(file, 'utf8').startsWith(MARK));
}

/** Returns the entry's path, unless WCM is not installed or the user keeps an entry of their own. */
export function writeLauncher(env: NodeJS.ProcessEnv): string | undefined {
  const [original] = foldersIn(env.XDG_DATA_DIRS || '/usr/local/share:/usr/share')
    .filter((folder) => folder !== dataHome(env))
    .flatMap(entriesIn);
  if (!original) return undefined;
  const folder = join(dataHome(env), 'applications');
  const file = join(folder, basename(original));
  if (existsSync(file) && file !== ourLauncher(env)) return undefined;

  const path = new Set([...foldersIn(env.WAYFIRE_PLUGIN_XML_PATH), userFolder(env, 'metadata')]);
  const start = `Exec=env ${desktopWord(`WAYFIRE_PLUGIN_XML_PATH=${[...path].join(':')}`)} `;
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, `${MARK}\n${readFileSync(original, 'utf8').replace(/^Exec=/gm, () => start)}`);
  return file;
}

export function removeLauncher(env: NodeJS.ProcessEnv): string | undefined {
  const file = ourLauncher(env);
  if (file) rmSync(file);
  return file;
}
