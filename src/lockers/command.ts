// The command line and the environment that one locker is started with.
import { join, resolve } from 'node:path';
import { homeDir, nativeFile } from '../common/paths.ts';
import { printable } from '../common/text.ts';
import { readConfigFile } from '../config/file.ts';
import { expandHome, splitWords } from '../config/words.ts';
import { type Installed, isSound } from '../core/backend-choice.ts';
import type { StartLocker } from '../core/effects.ts';
import { LOCKER_TABLE } from '../core/locker-table.ts';
import type { Session } from '../core/session-choice.ts';
import type { Backend, Locker, Settings } from '../core/settings.ts';
import { promptRecoveryText } from '../core/shield-text.ts';
import { configOf } from './configs.ts';
import { withoutLenientArgs, withoutLenientLines } from './grace.ts';
import { READY_FD } from './keeper-link.ts';
import { putFile, shimText } from './launch-files.ts';
import { reachingShell, writeShellShims } from './shell-commands.ts';
import { findProgram } from './survey.ts';

export interface Command {
  argv: string[];
  variables: Record<string, string>;
  blocksTerm: boolean;
}

export interface Circumstances {
  env: NodeJS.ProcessEnv;
  launchFolder: string;
  installed: Installed[];
  settings: Settings;
  chosen: Backend | null;
}

const CHANGES_PATH = /\bPATH=|(^|[\s;&|(])(\.|source|env|sudo|--login|-[a-z]*l[a-z]*)\s/;
const NO_BUS = { DBUS_SESSION_BUS_ADDRESS: 'disabled:' };
const MAX_NOTICE = 200;

function isStrict({ reason, beforeSleep }: StartLocker): boolean {
  return beforeSleep || reason === 'recovered';
}

export function promptCommand(
  { reason, failure }: StartLocker,
  installed: Installed[],
  session: Pick<Session, 'vt'>,
): Command {
  const usable = installed.find(({ locker }) => locker === 'builtin')?.pam.filter(isSound) ?? [];
  const services = usable.map(({ service }) => service).join('/') || 'login';
  const why = printable((failure ?? '').replace(/\s+/g, ' ').trim());
  const notice = why && [...`Your locker failed: ${why}`].slice(0, MAX_NOTICE).join('');
  return {
    argv: [nativeFile('screenlock-prompt'), READY_FD, services, notice, ...promptRecoveryText(session)],
    variables: { SCREENLOCK_REASON: reason },
    blocksTerm: false,
  };
}

export function commandFor(start: StartLocker, given: Circumstances): Command {
  const { locker, reason } = start;
  const { env, settings, installed, chosen } = given;
  const row = LOCKER_TABLE[locker];
  const home = homeDir(env);
  // backend_command may be the only copy that there is.
  const isPlain = start.plain && installed.some((each) => each.locker === locker && each.path !== null);
  const isOwn = locker === chosen && !isPlain;
  const script = isOwn ? expandHome(settings.backend_command, home) : '';
  const texts = isOwn ? [settings.backend_args] : [];
  if (isOwn && reason === 'idle' && !isStrict(start)) texts.push(settings.backend_args_idle);
  const written = texts
    .flatMap((text) => splitWords(text, home))
    .map((word) => word.replaceAll('{ready_fd}', READY_FD));
  const own = isStrict(start) ? withoutLenientArgs(row, written) : written;

  const shims = script ? writeShims(start, given) : null;
  const needsGuard = Boolean(row.unlocksWithoutBus) && !(shims && needsItsSignals(script, locker, env));
  // Where Unlock needs the signal, the locker has to do without the bus instead.
  const lacksBus = needsGuard && settings.allow_unlock;
  return {
    argv: reachingShell(
      [script || locker, ...(row.args ?? []), ...own, ...occasionArgs(locker, own, start, given)],
      env,
    ),
    variables: {
      SCREENLOCK_REASON: reason,
      ...(lacksBus && NO_BUS),
      ...(shims && { PATH: `${shims}:${env.PATH}` }),
    },
    blocksTerm: needsGuard && !lacksBus,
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

function occasionArgs(locker: Locker, own: string[], start: StartLocker, given: Circumstances): string[] {
  const version = given.installed.find((each) => each.locker === locker)?.version ?? null;
  const occasion = { version, isStrict: isStrict(start) };
  const args = LOCKER_TABLE[locker].argsFor?.(occasion) ?? [];
  return isStrict(start) ? [...args, ...strictConfigArgs(locker, own, given)] : args;
}

/** A copy of the config, since a locker that does not know an option would refuse it on the command line. */
function strictConfigArgs(locker: Locker, own: string[], { env, launchFolder }: Circumstances): string[] {
  const row = LOCKER_TABLE[locker];
  if (!row.configOption || !row.configHoldsOptions) return [];
  const file = configOf(locker, own, env);
  const config = file === undefined ? null : readConfigFile(file);
  if (config?.state !== 'read') return [];
  const strict = withoutLenientLines(row, config.text);
  if (strict === config.text) return [];
  const copy = join(launchFolder, `${locker}-${own.length > 0 ? 'chosen' : 'usual'}.config`);
  return [row.configOption[0], putFile(copy, strict) ? copy : '/dev/null'];
}

/** Shims make up for a shell that unblocks signals or drops arguments. Gives their folder, if they are there. */
function writeShims(start: StartLocker, given: Circumstances): string | null {
  const folder = join(given.launchFolder, 'bin');
  const busGuard = given.settings.allow_unlock
    ? ['env', ...Object.entries(NO_BUS).map((variable) => variable.join('='))]
    : [nativeFile('screenlock-keeper'), '--block-term'];
  for (const { locker, path } of given.installed) {
    const { unlocksWithoutBus, lenientOptions = [] } = LOCKER_TABLE[locker];
    const zeroed = isStrict(start) ? lenientOptions : [];
    const isNeeded = path !== null && (unlocksWithoutBus || zeroed.length > 0);
    const shim = (program: string): string => {
      const command = [
        ...(unlocksWithoutBus ? busGuard : []),
        program,
        ...occasionArgs(locker, [], start, given),
      ];
      return shimText({ command, zeroed, path: given.env.PATH ?? '' });
    };
    if (!putFile(join(folder, locker), isNeeded ? shim(path) : null)) return null;
  }
  writeShellShims(folder, given.env);
  return folder;
}
