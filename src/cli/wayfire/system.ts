// The Wayfire on this machine, and where it and WCM look for our files.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { dirname, join } from 'node:path';
import { dataHome } from '../../common/paths.ts';

export const PLUGIN = 'screenlock_integration';
export const LIBRARY = `lib${PLUGIN}.so`;
export const METADATA = `${PLUGIN}.xml`;
export const ICON = `plugin-${PLUGIN}.svg`;

/** The layout of `BuildStamp` in the plugin. */
const STAMP = { marker: 'screenlock-plugin-built-for\0', release: 32, abi: 64 };

export interface Build {
  /** Such as `0.9.0`. */
  release: string;
  /** Known only from Wayfire's headers. It tells builds from git apart, which share a release number. */
  abi?: number;
}

export interface Wayfire extends Build {
  prefix: string;
  hasHeaders: boolean;
  /** In the order of Wayfire's own search. */
  pluginFolders: string[];
  systemMetadata: string;
}

function outputOf(env: NodeJS.ProcessEnv, program: string, ...args: string[]): string | undefined {
  const { status, stdout } = spawnSync(program, args, { env, encoding: 'utf8', timeout: 10_000 });
  return status === 0 ? stdout.trim() : undefined;
}

export function foldersIn(list: string | undefined): string[] {
  return (list ?? '').split(':').filter(Boolean);
}

export function firstExisting(folders: string[], name: string): string | undefined {
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

export function userFolder(env: NodeJS.ProcessEnv, kind: 'plugins' | 'metadata' | 'icons'): string {
  return join(dataHome(env), 'wayfire', kind);
}

function systemPluginFolders(prefix: string): string[] {
  const lib = join(prefix, 'lib');
  const multiarch = existsSync(lib) ? readdirSync(lib).filter((name) => name.includes('-linux-')) : [];
  return [...multiarch, '../lib64', '.'].map((name) => join(lib, name, 'wayfire'));
}

function abiIn(header: string): number | undefined {
  const text = existsSync(header) ? readFileSync(header, 'utf8') : '';
  const digits = /WAYFIRE_API_ABI_VERSION\w*[ =]+(\d[\d']+)/.exec(text)?.[1];
  return digits ? Number(digits.replaceAll("'", '')) : undefined;
}

export function findWayfire(env: NodeJS.ProcessEnv): Wayfire | undefined {
  const program = firstExisting(foldersIn(env.PATH), 'wayfire');
  const release = program && /\d+\.\d+\.\d+/.exec(outputOf(env, program, '--version') ?? '')?.[0];
  if (!program || !release) return undefined;
  const prefix = dirname(dirname(program));
  const variable = (name: string): string | undefined =>
    outputOf(env, 'pkg-config', `--variable=${name}`, 'wayfire');
  const includes = variable('includedir');
  const plugins = variable('plugindir');
  return {
    release,
    abi: includes ? abiIn(join(includes, 'wayfire', 'plugin.hpp')) : undefined,
    prefix,
    hasHeaders: includes !== undefined,
    pluginFolders: [
      ...foldersIn(env.WAYFIRE_PLUGIN_PATH),
      userFolder(env, 'plugins'),
      ...(plugins ? [plugins] : systemPluginFolders(prefix)),
    ],
    systemMetadata: variable('metadatadir') ?? join(prefix, 'share', 'wayfire', 'metadata'),
  };
}

/** What a plugin library was built for; undefined for a library of the same name that is not ours. */
export function buildOf(library: string): Build | undefined {
  const bytes = readFileSync(library);
  const start = bytes.indexOf(STAMP.marker);
  if (start < 0 || start + STAMP.abi + 4 > bytes.length) return undefined;
  const release = bytes.toString('latin1', start + STAMP.release, start + STAMP.abi).split('\0')[0] ?? '';
  return { release, abi: bytes[`readUInt32${endianness()}`](start + STAMP.abi) };
}

export function fits(build: Build | undefined, wayfire: Wayfire): boolean {
  return build?.release === wayfire.release && build.abi === (wayfire.abi ?? build.abi);
}

export function describe({ release, abi }: Build): string {
  return `Wayfire ${release}${abi === undefined ? '' : ` (ABI ${abi})`}`;
}

export function isOurMetadata(file: string): boolean {
  return existsSync(file) && readFileSync(file, 'utf8').includes('name="lock_on_sleep"');
}
