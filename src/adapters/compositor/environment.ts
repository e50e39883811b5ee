import { existsSync, lstatSync, readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { homeDir, runtimeDir } from '../../common/paths.ts';
import { environmentOf } from '../system/processes.ts';

export interface CompositorProcess {
  pid: number;
  name: string;
  display: string;
}

/**
 * Meant for the daemon or the compositor alone, and misleading to anything they start. Under WAYLAND_DEBUG a
 * locker would log every key.
 */
const PRIVATE =
  /^(NOTIFY_SOCKET|WATCHDOG_.*|JOURNAL_STREAM|LISTEN_(PID|FDS|FDNAMES)|UV_THREADPOOL_SIZE|WAYLAND_(SOCKET|DEBUG))$/;
/** The user manager keeps these from the last login, so the compositor's values are better. */
const OF_THE_SESSION = /^XDG_(SESSION_.*|SEAT.*|VTNR)$/;
/** What compositors export to the user manager along with WAYLAND_DISPLAY. */
const OF_A_COMPOSITOR =
  /^(DISPLAY|(SWAY|I3)SOCK|(NIRI|WAYFIRE)_SOCKET|HYPRLAND_INSTANCE_SIGNATURE|XDG_CURRENT_DESKTOP)$/;
const X_DISPLAYS = 33;
const SYSTEM_PATH = '/usr/local/bin:/usr/bin:/bin';

function pidIn(lockFile: string): number {
  try {
    return Number.parseInt(readFileSync(lockFile, 'utf8'), 10);
  } catch {
    return 0;
  }
}

function hyprlandInstance(runtime: string, pid: number, inherited: string | undefined): string | undefined {
  const folder = join(runtime, 'hypr');
  let instances: string[];
  try {
    instances = readdirSync(folder);
  } catch {
    return undefined;
  }
  const pidOf = (instance: string): number => pidIn(join(folder, instance, 'hyprland.lock'));
  return instances.find((each) => pidOf(each) === pid) ?? instances.find((each) => each === inherited);
}

/** Wayfire 0.9 keeps its socket in /tmp, where another user could put one that sends lock requests. */
function isOurs(path: string): boolean {
  return existsSync(path) && lstatSync(path, { throwIfNoEntry: false })?.uid === process.getuid?.();
}

/** Where each compositor's own command finds it. An inherited value is the last resort, and must exist. */
function controlVariables(
  { pid, name, display }: CompositorProcess,
  env: NodeJS.ProcessEnv,
): NodeJS.ProcessEnv {
  const runtime = runtimeDir(env);
  const socket = (variable: string, ...usual: string[]): string | undefined =>
    [...usual, env[variable]].find((path) => path && isOurs(path));
  const sway = socket('SWAYSOCK', join(runtime, `sway-ipc.${process.getuid?.()}.${pid}.sock`));
  return {
    SWAYSOCK: sway,
    I3SOCK: sway,
    NIRI_SOCKET: socket('NIRI_SOCKET', join(runtime, `niri.${display}.${pid}.sock`)),
    WAYFIRE_SOCKET: socket(
      'WAYFIRE_SOCKET',
      join(runtime, `wayfire-${display}-.socket`),
      `/tmp/wayfire-${display}.socket`,
    ),
    HYPRLAND_INSTANCE_SIGNATURE: hyprlandInstance(runtime, pid, env.HYPRLAND_INSTANCE_SIGNATURE),
    LABWC_PID: name === 'labwc' ? String(pid) : undefined,
  };
}

/** A compositor reserves Xwayland's display under its own pid. */
function xDisplayOf(pid: number): string | undefined {
  const numbers = Array.from({ length: X_DISPLAYS }, (_, number) => number);
  const found = numbers.find((number) => pid > 0 && pidIn(`/tmp/.X${number}-lock`) === pid);
  return found === undefined ? undefined : `:${found}`;
}

/** Our own environment, without what a nested or an earlier compositor has put there. */
function withoutOtherCompositor(
  { pid, display }: CompositorProcess,
  own: NodeJS.ProcessEnv,
): NodeJS.ProcessEnv {
  const socket = (name: string): string => resolve(runtimeDir(own), name);
  const isItsOwn = socket(own.WAYLAND_DISPLAY || display) === socket(display);
  if (isItsOwn) return { ...own, DISPLAY: xDisplayOf(pid) ?? own.DISPLAY };
  const kept = Object.entries(own).filter(([name]) => !OF_A_COMPOSITOR.test(name));
  return { ...Object.fromEntries(kept), DISPLAY: xDisplayOf(pid) };
}

function searchPath(login: NodeJS.ProcessEnv, own: NodeJS.ProcessEnv): string {
  const personal = join(homeDir(own), '.local', 'bin');
  const folders = [login.PATH, personal, own.PATH, SYSTEM_PATH].join(':').split(':');
  return [...new Set(folders.filter(isAbsolute))].join(':');
}

/** The environment of hooks and timed actions: as close as can be to that of a key binding. */
export function commandEnvironment(
  compositor: CompositorProcess,
  own: NodeJS.ProcessEnv = process.env,
): NodeJS.ProcessEnv {
  // A nested compositor's DISPLAY is that of the desktop around it.
  const { DISPLAY: _outer, ...login } = environmentOf(compositor.pid);
  const session = Object.entries(login).filter(([name]) => OF_THE_SESSION.test(name));
  const inherited = { ...login, ...withoutOtherCompositor(compositor, own), ...Object.fromEntries(session) };
  const all = {
    ...inherited,
    ...controlVariables(compositor, inherited),
    WAYLAND_DISPLAY: compositor.display,
    PATH: searchPath(login, own),
  };
  return Object.fromEntries(
    Object.entries(all).filter(([name, value]) => value !== undefined && !PRIVATE.test(name)),
  );
}
