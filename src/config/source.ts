import { existsSync } from 'node:fs';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { configHome, homeDir } from '../common/paths.ts';
import { NAME } from '../common/product.ts';
import { readConfigFile } from './file.ts';
import { type Dialect, parseIni } from './ini.ts';
import { isUntouchedStarter } from './starter.ts';
import { readValue } from './values.ts';

export interface SourceQuery {
  readonly env: NodeJS.ProcessEnv;
  /** A file named on the command line. */
  readonly configFile?: string | undefined;
  /** Read wf-config syntax, whatever the file is called. */
  readonly wayfire?: boolean;
  /** Such as `0.9.0`. Unknown counts as recent. */
  readonly wayfireRelease?: string | undefined;
  /** `name` is the process's comm, or '' if unknown. */
  readonly compositor?: { readonly name: string; readonly cwd: string } | undefined;
}

export interface Source {
  /** The user's file, which need not exist. */
  readonly file: string;
  readonly dialect: Dialect;
  /** The file was asked for by name, so its absence is a problem. */
  readonly required: boolean;
  /** Files that `file` overrides, the weakest first. */
  readonly defaults: readonly string[];
  /** Other files whose change can lead to another choice. */
  readonly deciders: readonly string[];
  /** What is ignored, and why. */
  readonly notes: readonly string[];
}

const SWITCH_FILE = 'screenlock_integration.ini';
export const WAYFIRE_DEFAULTS = '/etc/wayfire/defaults.ini';

/** Our file of that name in each config folder, the strongest first. */
function candidates(env: NodeJS.ProcessEnv, name: string): [user: string, ...system: string[]] {
  const inFolder = (folder: string): string => join(folder, NAME, name);
  const system = (env.XDG_CONFIG_DIRS || '/etc/xdg').split(':').filter(isAbsolute);
  return [inFolder(configHome(env)), ...system.map(inFolder)];
}

/** Wayfire exports the path as it was given, so a relative one starts in the compositor's folder. */
export function wayfireConfigFile({ env, compositor, wayfireRelease = '' }: SourceQuery): string {
  if (env.WAYFIRE_CONFIG_FILE) return resolve(compositor?.cwd || homeDir(env), env.WAYFIRE_CONFIG_FILE);
  const preferred = join(configHome(env), 'wayfire', 'wayfire.ini');
  const isBefore10 = /^0\.\d\./.test(wayfireRelease);
  return !isBefore10 && existsSync(preferred) ? preferred : join(configHome(env), 'wayfire.ini');
}

function readSwitch(file: string): boolean | undefined {
  const contents = readConfigFile(file);
  let isOn: boolean | undefined;
  for (const line of parseIni(contents.state === 'read' ? contents.text : '', 'keyfile')) {
    if (
      line.type !== 'entry' ||
      `${line.section}/${line.key}`.toLowerCase() !== 'compositor_integration/wayfire'
    )
      continue;
    const { value } = readValue('boolean', line.value);
    if (typeof value === 'boolean') isOn = value;
  }
  return isOn;
}

function sourceAt(file: string, dialect: Dialect, env: NodeJS.ProcessEnv): Source {
  const [, ...system] = candidates(env, 'config.ini');
  // WCM writes every default into wayfire.ini, so only defaults that it knows too may lie under that file.
  const defaults = dialect === 'wayfire' ? [WAYFIRE_DEFAULTS].filter(existsSync) : system.reverse();
  const others = [...new Set(defaults)].filter((other: string): boolean => other !== file);
  return { file, dialect, required: false, defaults: others, deciders: [], notes: [] };
}

/** The file that `install` wrote must not change which file is read. */
function isWrittenByUser(config: string): boolean {
  return existsSync(config) && !isUntouchedStarter(config);
}

function chooseWithWayfireVariable(query: SourceQuery): Source {
  const configs = candidates(query.env, 'config.ini');
  const switches = candidates(query.env, SWITCH_FILE);
  const wayfireFile = wayfireConfigFile(query);
  const existing = configs.find(isWrittenByUser);
  const compositor = query.compositor?.name ?? '';
  const isOtherCompositor = compositor !== '' && !/wayfire/i.test(compositor);
  const deciders = isOtherCompositor ? [...switches, ...configs] : switches;
  const ownFile = (reason: string): Source => ({
    ...sourceAt(configs[0], 'keyfile', query.env),
    deciders,
    notes: [`${wayfireFile} is ignored: ${reason}`],
  });

  const decisive = switches.find((file: string): boolean => readSwitch(file) !== undefined);
  if (decisive && !readSwitch(decisive)) return ownFile(`${decisive} says wayfire = false`);
  if (isOtherCompositor && existing) return ownFile(`the compositor is ${compositor}, not Wayfire`);
  const remedy = `to use it, put "wayfire = false" under [compositor_integration] in ${switches[0]}`;
  const notes = existing ? [`${existing} is ignored because WAYFIRE_CONFIG_FILE is set; ${remedy}`] : [];
  return { ...sourceAt(wayfireFile, 'wayfire', query.env), deciders, notes };
}

/** A service that the socket has started gets no WAYFIRE_CONFIG_FILE, since Wayfire sets it only for its children. */
function chooseUnderWayfire(query: SourceQuery): Source {
  const configs = candidates(query.env, 'config.ini');
  const source = configs.some(isWrittenByUser)
    ? sourceAt(configs[0], 'keyfile', query.env)
    : chooseWithWayfireVariable(query);
  return { ...source, deciders: [...source.deciders, ...configs] };
}

export function chooseSource(query: SourceQuery): Source {
  const { env, configFile, wayfire } = query;
  if (configFile !== undefined) {
    const dialect = wayfire || basename(configFile) === 'wayfire.ini' ? 'wayfire' : 'keyfile';
    return { ...sourceAt(resolve(configFile), dialect, env), required: true };
  }
  if (wayfire) return sourceAt(wayfireConfigFile(query), 'wayfire', env);
  if (env.WAYFIRE_CONFIG_FILE) return chooseWithWayfireVariable(query);
  if (/wayfire/i.test(query.compositor?.name ?? '')) return chooseUnderWayfire(query);
  return sourceAt(candidates(env, 'config.ini')[0], 'keyfile', env);
}
