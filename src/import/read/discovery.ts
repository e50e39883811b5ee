// Where a set-up is when the user names no file.

import { readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { allPids, commandLineOf, identify, processName, readProc } from '../../adapters/system/processes.ts';
import { messageOf } from '../../common/text.ts';
import { wayfireConfigFile } from '../../config/source.ts';
import { isNameOf } from '../../core/choice/shells.ts';
import { namesIn } from '../../dotfiles/glob.ts';
import { hyprlandFiles } from '../../dotfiles/hypr-files.ts';
import { DotfileError } from '../../dotfiles/place.ts';
import { Reading } from '../../dotfiles/reading.ts';
import { compositorFiles } from '../autostart/compositor-files.ts';
import { IDLE_PROGRAMS, type Launch } from '../set-up.ts';
import { type Found, readLaunches, readSetUpFile, UnfollowedError } from './formats.ts';
import { hypridleConfig } from './hypridle.ts';
import { swayidleConfig } from './swayidle.ts';

export interface Running extends Launch {
  readonly pid: number;
  readonly env: NodeJS.ProcessEnv;
  /** The idle daemon's own systemd unit, if it has one. */
  readonly unit: string | undefined;
}

const COMPOSITORS = ['sway', 'niri', 'labwc', 'river', 'hyprland', 'wayfire'];

function asRunning(pid: number, home: string): Running[] {
  const name = processName(pid);
  const program = IDLE_PROGRAMS.find((each) => isNameOf(name, each));
  if (!program || !identify(pid)) return [];
  const variables = readProc(pid, 'environ').split('\0');
  const env = { HOME: home, ...Object.fromEntries(variables.map((each) => each.split(/=(.*)/s, 2))) };
  try {
    if (statSync(`/proc/${pid}`).uid !== process.getuid?.() || env.HOME !== home) return [];
    const args = commandLineOf(pid).slice(1, -1);
    const unit = /[^/]*idle[^/]*\.service$/.exec(readProc(pid, 'cgroup').trim())?.[0];
    const place = { file: `the running ${program} (pid ${pid})`, line: 0 };
    return [{ program, args, place, pid, env, unit, cwd: readlinkSync(`/proc/${pid}/cwd`) }];
  } catch {
    // The process has ended meanwhile.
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
  const autostarts = (isPresent: boolean): string[] =>
    COMPOSITORS.filter((name) => desktop.includes(name) === isPresent)
      .flatMap((name) => {
        const inForce = name === 'wayfire' ? wayfireConfigFile({ env }) : hyprlandFiles(env).inForce;
        return compositorFiles(name, env, { args: [], cwd: '', inForce }).map(({ file }) => file);
      })
      .filter((file) => !file.endsWith('.xml') && (isPresent || !/^\/etc\/|\/\.?i3\//.test(file)));
  const folder = reading.path('$XDG_CONFIG_HOME/systemd/user');
  const units = namesIn(folder)
    .filter((name) => name.endsWith('.service'))
    .map((name) => join(folder, name))
    .filter((file) => reading.script(file)?.includes('idle'));
  const own = [hypridleConfig(reading), swayidleConfig(reading)];
  if (!desktop.includes('hyprland')) own.reverse();
  const files = desktop.includes('hyprland')
    ? [...autostarts(true), ...units, ...own, ...autostarts(false)]
    : [...autostarts(true), ...units, ...autostarts(false), ...own];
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

/** What runs now is what the user knows, so it beats every file. */
export function discover(env: NodeJS.ProcessEnv, running: readonly Running[]): Found | undefined {
  const live = readLaunches(running, new Reading(env, running[0]?.env));
  if (live) return live;
  // A line that cannot be followed may well start the daemon with its own config, which comes later.
  const rank = (each: Candidate): number => Number('error' in each && each.error instanceof UnfollowedError);
  const [first, ...others] = candidates(env).sort((one, other) => rank(one) - rank(other));
  if (!first) return undefined;
  if ('error' in first) throw first.error;
  const { reading, setUp } = first.found;
  const content = JSON.stringify(setUp.listeners);
  for (const other of others) {
    const place = { file: other.file, line: 0 };
    if ('error' in other) reading.note(place, `not searched: ${messageOf(other.error)}`);
    else if (!other.found.setUp.listeners.every((each) => content.includes(JSON.stringify(each))))
      reading.note(place, 'not carried over: another set-up; name this file to import it instead');
  }
  return first.found;
}
