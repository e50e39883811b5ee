// Reads from a run's processes whether its locker has a grace period or a fade, however a script has started it.

import { basename, resolve } from 'node:path';
import {
  commandLineOf,
  environmentOf,
  type ProcessId,
  processName,
  programsUnder,
} from '../adapters/system/processes.ts';
import { homeDir } from '../common/paths.ts';
import { readConfigFile } from '../config/file.ts';
import { expandHome } from '../config/words.ts';
import type { Installed } from '../core/choice/backend.ts';
import { isOlder, LOCKER_TABLE, lockerNamed } from '../core/choice/locker-table.ts';
import type { Leniency } from '../core/events.ts';
import type { Locker } from '../core/settings.ts';
import { configOf, hyprlockSettings, isOff } from './configs.ts';
import { configNamedIn, lenientSeconds, optionsIn } from './grace.ts';
import { askVersions, findProgram, versionOf } from './installed.ts';

interface RunningProgram {
  /** Null for a program that is not a known locker. */
  locker: Locker | null;
  args: string[];
  env: NodeJS.ProcessEnv;
}

export interface Examination {
  leniency: Leniency | null;
  /** The known lockers check passwords outside their event loop. An unknown one may block in PAM. */
  neverBlocks: boolean;
}

interface Background {
  env: NodeJS.ProcessEnv;
  installed: Pick<Installed, 'locker' | 'path' | 'version'>[];
  /** The run's `backend_command`, or nothing. */
  script: string;
}

/** A fade of up to this is over before another locker could be up. */
const BRIEF_FADE_S = 1;
const HYPRLOCK_FADE_S = 5;
const INTERPRETER = /^(env|\w*sh|python[\d.]*|perl|ruby|node)$/;
const ADVICE = 'Have it start the locker by name, with no path, so that those can be turned off';
const UNKNOWN: Leniency = {
  ms: 60_000,
  isCertain: false,
  why: 'starts a locker that may have a grace period, which is not trusted across a sleep. Make that locker itself the backend_command, and put its options in backend_args',
};

function programsOf(ancestor: ProcessId, env: NodeJS.ProcessEnv): RunningProgram[] {
  return programsUnder(ancestor).map(({ pid, name }) => {
    const locker = lockerNamed(name) ?? lockerNamed(processName(pid));
    // A locker's environment may be unreadable.
    const own = locker ? environmentOf(pid) : {};
    return { locker, args: commandLineOf(pid).slice(1), env: own.HOME ? own : env };
  });
}

function lasting(grace: number, fade: number, isFadeCertain: boolean = fade > BRIEF_FADE_S): Leniency | null {
  if (grace + fade === 0) return null;
  const why = `keeps a grace period or a fade that only an idle lock may have. ${ADVICE}`;
  return { ms: Math.max(grace, fade) * 1000, isCertain: grace > 0 || isFadeCertain, why };
}

function ofHyprlock(
  { args, env }: RunningProgram,
  file: string | undefined,
  given: Background,
): Leniency | null {
  const version = given.installed.find(({ locker }) => locker === 'hyprlock')?.version ?? null;
  const settings = hyprlockSettings(file, env);
  const configured = isOlder(version, [0, 9]) ? (settings.get('general:grace') ?? '0') : '0';
  const { grace } = lenientSeconds(LOCKER_TABLE.hyprlock, ['--grace', configured, ...args]);
  const fades = !args.includes('--no-fade-in') && !isOff(settings.get('animations:enabled'));
  return lasting(args.includes('--immediate') ? 0 : grace, fades ? HYPRLOCK_FADE_S : 0, false);
}

function ofProgram(program: RunningProgram, given: Background): Leniency | null {
  const { args, env } = program;
  const locker = program.locker ?? 'custom';
  const row = LOCKER_TABLE[locker];
  if (!row.lenientOptions) return null;
  const named = configNamedIn(row, args);
  const path = named && resolve(env.PWD ?? homeDir(env), named);
  const file = path ?? configOf(locker, [], env);
  // Such a path would name a descriptor of our own.
  const isClosed = /^\/(proc\/|dev\/(fd|stdin))/.test(file ?? '');
  if (locker === 'hyprlock') return ofHyprlock(program, isClosed ? undefined : file, given);
  const config = file && file !== '/dev/null' && !isClosed ? readConfigFile(file) : null;
  const options = config?.state === 'read' ? optionsIn(config.text) : [];
  const { grace, fade } = lenientSeconds(row, [...options, ...args]);
  return lasting(grace, fade) ?? (isClosed || (config && config.state !== 'read') ? UNKNOWN : null);
}

function isScript({ script, env }: Background): boolean {
  const home = homeDir(env);
  const path = script.includes('/') ? resolve(home, expandHome(script, home)) : findProgram(script, env);
  const file = script && path ? readConfigFile(path) : null;
  return INTERPRETER.test(basename(script)) || (file?.state === 'read' && !file.text.startsWith('\x7fELF'));
}

/** Null if the locker has neither a grace period nor a fade. */
export function leniencyIn(programs: RunningProgram[], given: Background): Leniency | null {
  const lockers = programs.filter(({ locker }) => locker !== null);
  const found = (lockers.length > 0 ? lockers : programs).flatMap((each) => ofProgram(each, given) ?? []);
  if (found.length === 0) return lockers.length === 0 && isScript(given) ? UNKNOWN : null;
  const gravest = found.find(({ isCertain }) => isCertain) ?? (found[0] as Leniency);
  return { ...gravest, ms: Math.max(...found.map(({ ms }) => ms)) };
}

export async function examine(ancestor: ProcessId, given: Background): Promise<Examination> {
  const programs = programsOf(ancestor, given.env);
  // hyprlock's version decides whether its config can give a grace period, and a new daemon has yet to learn that
  // version.
  const runsHyprlock = programs.some(({ locker }) => locker === 'hyprlock');
  const hyprlock = given.installed.filter(({ locker }) => runsHyprlock && locker === 'hyprlock');
  await Promise.all(askVersions(hyprlock, given.env));
  const installed = hyprlock.map((each) => ({ ...each, version: versionOf(each.path) }));
  return {
    leniency: leniencyIn(programs, { ...given, installed }),
    neverBlocks: programs.some(({ locker }) => locker !== null),
  };
}
