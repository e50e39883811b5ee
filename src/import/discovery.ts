// Where a set-up is when the user names no file.
import { readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { allPids, identify, readProc } from '../adapters/processes.ts';
import { messageOf } from '../common/text.ts';
import { wayfireConfigFile } from '../config/source.ts';
import { isFile, namesIn } from '../dotfiles/glob.ts';
import { hyprlandFiles } from '../dotfiles/hypr-files.ts';
import { DotfileError } from '../dotfiles/place.ts';
import { Reading } from '../dotfiles/reading.ts';
import { type Found, readLaunches, readSetUpFile } from './formats.ts';
import { hypridleConfig } from './hypridle.ts';
import type { Launch } from './set-up.ts';
import { swayidleConfig } from './swayidle.ts';

export interface Running extends Launch {
  readonly pid: number;
  /** Its own systemd unit, if it has one. */
  readonly unit: string | undefined;
}

/** Each compositor's start-up file, with the other places that it is looked for. */
const STARTERS: Readonly<Record<string, readonly string[]>> = {
  sway: ['~/.sway/config', '$XDG_CONFIG_HOME/sway/config'],
  niri: ['$NIRI_CONFIG', '$XDG_CONFIG_HOME/niri/config.kdl'],
  labwc: ['$XDG_CONFIG_HOME/labwc/autostart'],
  river: ['$XDG_CONFIG_HOME/river/init'],
};

function asRunning(pid: number, home: string): Running[] {
  const program = readProc(pid, 'comm').trim();
  if ((program !== 'swayidle' && program !== 'hypridle') || !identify(pid)) return [];
  const itsHome = /(?:^|\0)HOME=([^\0]*)/.exec(readProc(pid, 'environ'))?.[1] ?? home;
  try {
    if (statSync(`/proc/${pid}`).uid !== process.getuid?.() || itsHome !== home) return [];
    const args = readProc(pid, 'cmdline').split('\0').slice(1, -1);
    const unit = /[^/]*idle[^/]*\.service$/.exec(readProc(pid, 'cgroup').trim())?.[0];
    const place = { file: `the running ${program} (pid ${pid})`, line: 0 };
    return [{ program, args, place, pid, unit, cwd: readlinkSync(`/proc/${pid}/cwd`) }];
  } catch {
    // It has ended meanwhile.
    return [];
  }
}

export function runningIdleDaemons(home: string): Running[] {
  return allPids().flatMap((pid) => asRunning(pid, home));
}

/** The likeliest first: the present compositor's, units, other compositors', the daemons' own. */
function candidateFiles(reading: Reading): string[] {
  const { env } = reading;
  const desktop = `${env.XDG_CURRENT_DESKTOP ?? (env.WAYFIRE_CONFIG_FILE ? 'wayfire' : '')}`.toLowerCase();
  const wayfire = [wayfireConfigFile({ env })];
  const hyprland = [hyprlandFiles(env).inForce];
  const starters = (isPresent: boolean): (string | undefined)[] =>
    Object.entries({ ...STARTERS, hyprland, wayfire })
      .filter(([name]) => desktop.includes(name) === isPresent)
      .map(([, paths]) => paths.map((path) => reading.path(path)).find(isFile));
  const folder = reading.path('$XDG_CONFIG_HOME/systemd/user');
  const units = namesIn(folder)
    .filter((name) => name.endsWith('.service'))
    .map((name) => join(folder, name))
    .filter((file) => reading.script(file)?.includes('idle'));
  const own = [hypridleConfig(reading), swayidleConfig(reading)];
  if (!desktop.includes('hyprland')) own.reverse();
  const files = desktop.includes('hyprland')
    ? [...starters(true), ...units, ...own, ...starters(false)]
    : [...starters(true), ...units, ...starters(false), ...own];
  return files.filter((file) => file !== undefined);
}

type Candidate = { readonly file: string } & ({ readonly found: Found } | { readonly error: DotfileError });

function candidates(env: NodeJS.ProcessEnv): Candidate[] {
  return candidateFiles(new Reading(env)).flatMap((file): Candidate[] => {
    try {
      const found = readSetUpFile(file, new Reading(env));
      return found ? [{ file, found }] : [];
    } catch (error) {
      if (!(error instanceof DotfileError)) throw error;
      return [{ file, error }];
    }
  });
}

/** Every line of the usual files that starts an idle daemon. */
export function knownLaunches(env: NodeJS.ProcessEnv): Launch[] {
  return candidates(env).flatMap((each) => ('found' in each ? each.found.launches : []));
}

function contentOf({ setUp }: Found): string {
  return JSON.stringify([setUp.listeners, setUp.hooks]);
}

/** What runs now is what the user knows, so it beats every file. */
export function discover(env: NodeJS.ProcessEnv, running: readonly Running[]): Found | undefined {
  const live = readLaunches(running, new Reading(env));
  if (live) return live;
  const [first, ...others] = candidates(env);
  if (!first) return undefined;
  if ('error' in first) throw first.error;
  for (const other of others) {
    const place = { file: other.file, line: 0 };
    if ('error' in other) first.found.reading.remark(place, `not searched: ${messageOf(other.error)}`);
    else if (
      !other.found.setUp.listeners.every((each) => contentOf(first.found).includes(JSON.stringify(each)))
    )
      first.found.reading.remark(
        place,
        'not carried over: another set-up; name this file to import it instead',
      );
  }
  return first.found;
}
