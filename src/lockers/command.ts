// The command line and the environment that one locker is started with, and the files that those need.
import { basename, join, resolve } from 'node:path';
import { homeDir, nativeFile } from '../common/paths.ts';
import { readConfigFile } from '../config/file.ts';
import { expandHome } from '../config/words.ts';
import { LOCKER_TABLE, lockerNamed } from '../core/choice/locker-table.ts';
import type { StartLocker } from '../core/effects.ts';
import type { Locker } from '../core/settings.ts';
import { configOf } from './configs.ts';
import {
  type Command,
  countsEmpty,
  dialectOf,
  directCommand,
  ignoreEmptyArgs,
  isCustomised,
  type LockerFacts,
  NO_BUS,
  occasionArgs,
  ownArgs,
} from './direct-command.ts';
import { withoutLenientLines } from './grace.ts';
import { findProgram } from './installed.ts';
import { putFile, shimText } from './launch-files.ts';
import { reachingShell, writeShellShims } from './shell-commands.ts';

interface Circumstances extends LockerFacts {
  launchFolder: string;
}

const CHANGES_PATH = /\bPATH=|(^|[\s;&|(])(\.|source|env|sudo|--login|-[a-z]*l[a-z]*)\s/;

export function commandFor(start: StartLocker, given: Circumstances): Command {
  const { locker } = start;
  const { env, settings } = given;
  const script = isCustomised(start, given) ? expandHome(settings.backend_command, homeDir(env)) : '';
  const shims = script ? writeShims(start, given) : null;
  const isShimmed = Boolean(
    LOCKER_TABLE[locker].unlocksWithoutBus && shims && needsItsSignals(script, locker, env),
  );
  const { argv, variables, blocksTerm } = directCommand(start, given, isShimmed);
  const [dialect, own] = [dialectOf(start, given), ownArgs(start, given)];
  // A script may name a config of its own, which must win.
  const isDirect = script === '' || lockerNamed(basename(script)) !== null;
  const configArgs = [
    ...strictConfigArgs(dialect, own, start, given),
    ...(isDirect ? ignoreEmptyConfigArgs(dialect, own, given) : []),
  ];
  return {
    argv: reachingShell([script || locker, ...argv.slice(1), ...configArgs], env),
    variables: { ...variables, ...(shims && { PATH: `${shims}:${env.PATH}` }) },
    blocksTerm,
  };
}

/**
 * Whether SIGTERM must stay unblocked in the script. A script inherits the block that protects its locker, and then
 * its own `kill` fails. So a script that kills leaves the block to the shim, unless it could bypass the shim by a path
 * or a PATH of its own.
 */
function needsItsSignals(script: string, locker: Locker, env: NodeJS.ProcessEnv): boolean {
  const file = readConfigFile(
    script.includes('/') ? resolve(homeDir(env), script) : (findProgram(script, env) ?? ''),
  );
  if (file.state !== 'read' || !file.text.startsWith('#!')) return false;
  const says = (pattern: string): boolean => new RegExp(`${pattern}(?![\\w./-])`).test(file.text);
  return says('\\bkill') && says(`\\s${locker}`) && !says(`/${locker}`) && !CHANGES_PATH.test(file.text);
}

/**
 * Names a copy of the config without its grace period and fade. A locker that lacks those options would refuse them as
 * arguments.
 */
function strictConfigArgs(locker: Locker, own: string[], start: StartLocker, given: Circumstances): string[] {
  const { env, launchFolder } = given;
  const row = LOCKER_TABLE[locker];
  if (!start.strict || !row.configOption || !row.configListsOptions) return [];
  const file = configOf(locker, own, env);
  const config = file === undefined ? null : readConfigFile(file);
  if (config?.state !== 'read') return [];
  const strict = withoutLenientLines(row, config.text);
  if (strict === config.text) return [];
  const copy = join(launchFolder, `${locker}-${own.length > 0 ? 'chosen' : 'usual'}.config`);
  return [row.configOption[0], putFile(copy, strict) ? copy : '/dev/null'];
}

/** Names a config that sets the key to ignore empty input, and then reads the user's config, which may override it. */
function ignoreEmptyConfigArgs(locker: Locker, own: string[], given: Circumstances): string[] {
  const { ignoreEmpty, configOption } = LOCKER_TABLE[locker];
  if (!ignoreEmpty || !('line' in ignoreEmpty) || !configOption || !countsEmpty(locker, given)) return [];
  const file = configOf(locker, own, given.env);
  if (file === undefined) return [];
  // `source` takes a pattern, in which ? stands in for what hyprlang or the pattern would misread.
  const text = `${ignoreEmpty.line}\nsource = ${file.replace(/[#$*[\]{}\\\n]|\s$/g, '?')}\n`;
  const wrapper = join(given.launchFolder, `${locker}-${own.length > 0 ? 'chosen' : 'usual'}.conf`);
  return putFile(wrapper, text) ? [configOption[0], wrapper] : [];
}

/**
 * Writes the shims, which restore the blocked signal and the arguments that a script may drop. Returns their folder,
 * or null if a write failed.
 */
function writeShims(start: StartLocker, given: Circumstances): string | null {
  const folder = join(given.launchFolder, 'bin');
  const busGuard = given.settings.allow_unlock
    ? ['env', ...Object.entries(NO_BUS).map((variable) => variable.join('='))]
    : [nativeFile('screenlock-keeper'), '--block-term'];
  const programs = given.installed.flatMap(({ locker, path }) => [
    { locker, name: locker, path },
    ...(LOCKER_TABLE[locker].forks ?? []).map((name) => ({
      locker,
      name,
      path: findProgram(name, given.env),
    })),
  ]);
  for (const { locker, name, path } of programs) {
    const { unlocksWithoutBus, lenientOptions = [], configOption, configListsOptions } = LOCKER_TABLE[locker];
    const zeroed = start.strict ? lenientOptions : [];
    const ignoringEmpty = [...ignoreEmptyArgs(locker, given), ...ignoreEmptyConfigArgs(locker, [], given)];
    const isNeeded = path !== null && (unlocksWithoutBus || zeroed.length + ignoringEmpty.length > 0);
    const shim = (program: string): string => {
      const command = [
        ...(unlocksWithoutBus ? busGuard : []),
        program,
        ...occasionArgs(locker, start, given),
        ...strictConfigArgs(locker, [], start, given),
        ...ignoringEmpty,
      ];
      return shimText({
        command,
        zeroed,
        configOption: configListsOptions ? configOption : undefined,
        path: given.env.PATH ?? '',
      });
    };
    if (!putFile(join(folder, name), isNeeded ? shim(path) : null)) return null;
  }
  writeShellShims(folder, given.env);
  return folder;
}
