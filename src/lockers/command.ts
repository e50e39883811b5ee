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

export interface Circumstances extends LockerFacts {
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
 * A script inherits its locker's guard, which keeps `kill` in it from working. So one that kills is left to the
 * shim alone, unless it may get past that: by a path to the locker, or by a PATH of its own or from elsewhere.
 */
function needsItsSignals(script: string, locker: Locker, env: NodeJS.ProcessEnv): boolean {
  const file = readConfigFile(
    script.includes('/') ? resolve(homeDir(env), script) : (findProgram(script, env) ?? ''),
  );
  if (file.state !== 'read' || !file.text.startsWith('#!')) return false;
  const says = (pattern: string): boolean => new RegExp(`${pattern}(?![\\w./-])`).test(file.text);
  return says('\\bkill') && says(`\\s${locker}`) && !says(`/${locker}`) && !CHANGES_PATH.test(file.text);
}

/** A copy of the config, since a locker that does not know an option would refuse it on the command line. */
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

/** A config that sets the one key and then reads the user's, which may set it back. */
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

/** Shims make up for a shell that unblocks signals or drops arguments. Gives their folder, if they are there. */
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
