// The files that `install` and `uninstall` place for Wayfire. Both return the lines to print.
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { packageRoot } from '../../common/paths.ts';
import { messageOf } from '../../common/text.ts';
import { BUILD_PACKAGES, wcmCommand } from './checks.ts';
import { removeLauncher, writeLauncher } from './launcher.ts';
import {
  buildOf,
  describe,
  findWayfire,
  firstExisting,
  fits,
  ICON,
  isOurMetadata,
  LIBRARY,
  METADATA,
  userFolder,
  type Wayfire,
} from './system.ts';

export { wayfireFindings } from './checks.ts';

const sources = (): string => join(packageRoot(), 'native', 'wayfire-plugin');

/** Places the file by renaming, because writing into a library that Wayfire has loaded would crash it. */
function place(file: string, folder: string): string {
  const target = join(folder, basename(file));
  mkdirSync(folder, { recursive: true });
  copyFileSync(file, `${target}.new`);
  renameSync(`${target}.new`, target);
  return target;
}

function buildPlugin(env: NodeJS.ProcessEnv, wayfire: Wayfire): string {
  if (!wayfire.hasHeaders) throw new Error(`Wayfire's development files are missing. ${BUILD_PACKAGES}`);
  // The package's own folder may be read-only.
  const workshop = mkdtempSync(join(tmpdir(), 'screenlock-plugin-'));
  try {
    cpSync(sources(), workshop, { recursive: true, filter: (path) => path !== join(sources(), 'build') });
    const make = spawnSync('make', ['--silent', 'BUILD=build'], { cwd: workshop, env, encoding: 'utf8' });
    if (make.status !== 0) {
      const why = make.error?.message ?? make.stderr.trim().split('\n').slice(-12).join('\n');
      throw new Error(`it does not compile:\n${why}\n${BUILD_PACKAGES}`);
    }
    const library = join(workshop, 'build', LIBRARY);
    const build = buildOf(library);
    if (build && !fits(build, wayfire)) {
      throw new Error(`the development files are those of ${describe(build)}, not ${wayfire.release}.`);
    }
    return place(library, userFolder(env, 'plugins'));
  } finally {
    rmSync(workshop, { recursive: true, force: true });
  }
}

function installPlugin(env: NodeJS.ProcessEnv, wayfire: Wayfire, insist: boolean): string[] {
  const present = firstExisting(wayfire.pluginFolders, LIBRARY);
  // A copy of a distribution's plugin would hide that one's upgrades.
  const rebuilds = wayfire.hasHeaders && present === join(userFolder(env, 'plugins'), LIBRARY);
  if (present && !rebuilds && fits(buildOf(present), wayfire)) return [`Kept ${present}`];
  try {
    return [`Built ${buildPlugin(env, wayfire)} for ${describe(wayfire)}`];
  } catch (error) {
    if (insist) throw new Error(`cannot build the Wayfire plugin: ${messageOf(error)}`);
    return [
      `Under Wayfire, the desktop can show while a locker starts. The plugin was not built: ${messageOf(error)}`,
    ];
  }
}

function installPanel(env: NodeJS.ProcessEnv, wayfire: Wayfire): string[] {
  if (isOurMetadata(join(wayfire.systemMetadata, METADATA))) return [];
  place(join(sources(), ICON), userFolder(env, 'icons'));
  const metadata = place(join(sources(), METADATA), userFolder(env, 'metadata'));
  const from = writeLauncher(env) ? 'from the menu, or ' : '';
  return [`Installed the WCM panel as ${metadata}`, `To see it, start WCM ${from}with: ${wcmCommand(env)}`];
}

/** Undefined if Wayfire is to be left alone, or is not installed. */
export function wayfireToSetUp(env: NodeJS.ProcessEnv, wanted: boolean | undefined): Wayfire | undefined {
  const wayfire = wanted === false ? undefined : findWayfire(env);
  if (!wayfire && wanted) throw new Error('--wayfire was given, but there is no working `wayfire` in PATH.');
  return wayfire;
}

/** With `insist`, a missing plugin is an error. */
export function installWayfire(env: NodeJS.ProcessEnv, wayfire: Wayfire, insist: boolean): string[] {
  return [...installPlugin(env, wayfire, insist), ...installPanel(env, wayfire)];
}

export function uninstallWayfire({ env }: { env: NodeJS.ProcessEnv }): string[] {
  const library = join(userFolder(env, 'plugins'), LIBRARY);
  const metadata = join(userFolder(env, 'metadata'), METADATA);
  const ours = [
    ...(existsSync(library) && buildOf(library) ? [library] : []),
    ...(isOurMetadata(metadata) ? [metadata, join(userFolder(env, 'icons'), ICON)] : []),
  ];
  for (const file of ours) rmSync(file, { force: true });
  return [...ours, removeLauncher(env)].filter(Boolean).map((file) => `Removed ${file}`);
}
