// Finds the compositor's socket and process.

import { existsSync, readdirSync, readlinkSync, watch } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { runtimeDir, stateFolder } from '../../common/paths.ts';
import { type Candidate, chooseCompositor } from '../../core/choice/compositor.ts';
import { addon } from '../native/addon.ts';
import { identify, type ProcessId, processName } from '../system/processes.ts';
import { isCompositorSocket, originOf } from './origin.ts';

/** The process fields are 0 and '' if it is outside our PID namespace. */
export interface Compositor extends ProcessId, Candidate {
  /** The value for WAYLAND_DISPLAY. */
  display: string;
  name: string;
  cwd: string;
}

export interface Search {
  /** Take WAYLAND_DISPLAY as a hint only. A service's may be a nested compositor's, or the last login's. */
  scan: boolean;
  /** Passes over a choice that is not the one awaited. */
  accept?(compositor: Compositor): boolean;
}

const USUAL_NAME = /^wayland-\d+$/;
const ANY_NAME = /^wayland-/;
/** A socket appears a moment before it accepts, and nothing announces that moment. */
const LOOK_AGAIN_MS = [20, 200, 2000];

function orElse<T>(read: () => T, otherwise: T): T {
  try {
    return read();
  } catch {
    return otherwise;
  }
}

function compositorAt(display: string, env: NodeJS.ProcessEnv): Compositor | null {
  const socket = resolve(runtimeDir(env), display);
  const pid = addon().peerPid(socket);
  if (pid === null) return null;
  const name = processName(pid);
  const cwd = orElse(() => readlinkSync(`/proc/${pid}/cwd`), '');
  const start = identify(pid)?.start ?? 0;
  return { display, socket, pid, start, name, cwd, ...originOf(pid, socket, runtimeDir(env)) };
}

/** Reads the origin again, since a compositor that outlives its login is no longer that login's desktop. */
export function withPresentOrigin(compositor: Compositor): Compositor {
  return { ...compositor, ...originOf(compositor.pid, compositor.socket, runtimeDir(process.env)) };
}

function allCompositors(env: NodeJS.ProcessEnv): Compositor[] {
  const runtime = runtimeDir(env);
  const listed = orElse(() => readdirSync(runtime), []).filter(
    (name) => USUAL_NAME.test(name) || (ANY_NAME.test(name) && isCompositorSocket(resolve(runtime, name))),
  );
  const displays = env.WAYLAND_DISPLAY ? [env.WAYLAND_DISPLAY, ...listed] : listed;
  const found = new Map<string, Compositor | null>();
  // An array's iterator also visits what is added meanwhile.
  for (const display of displays) {
    const socket = resolve(runtime, display);
    // A lock script may have exported its witness's socket.
    if (found.has(socket) || socket.startsWith(`${stateFolder(env)}/`)) continue;
    const compositor = compositorAt(display, env);
    found.set(socket, compositor);
    if (compositor?.outer) displays.push(compositor.outer.replace(`${runtime}/`, ''));
  }
  return [...found.values()].flatMap((compositor) => compositor ?? []);
}

export function findCompositor(env: NodeJS.ProcessEnv, { scan, accept }: Search): Compositor | null {
  const named = env.WAYLAND_DISPLAY;
  const compositor =
    named && !scan
      ? compositorAt(named, env)
      : chooseCompositor(allCompositors(env), named ? resolve(runtimeDir(env), named) : null);
  return compositor && (accept?.(compositor) ?? true) ? compositor : null;
}

export function namedSocket(env: NodeJS.ProcessEnv): string {
  return resolve(runtimeDir(env), env.WAYLAND_DISPLAY || 'wayland-0');
}

/** Waits without polling. */
export function waitForCompositor(env: NodeJS.ProcessEnv, search: Search): Promise<Compositor> {
  const named = namedSocket(env);
  return new Promise((found) => {
    let timers: NodeJS.Timeout[] = [];
    const look = (): void => {
      const compositor = findCompositor(env, search);
      if (!compositor) return;
      timers.forEach(clearTimeout);
      for (const watcher of watchers) watcher.close();
      found(compositor);
    };
    const lookSoon = (): void => {
      timers.forEach(clearTimeout);
      timers = LOOK_AGAIN_MS.map((ms) => setTimeout(look, ms));
    };
    const watchers = [...new Set([runtimeDir(env), dirname(named)])].filter(existsSync).map((folder) =>
      watch(folder, (_, name) => {
        if (name === null || name === basename(named) || ANY_NAME.test(name)) lookSoon();
      }),
    );
    lookSoon();
  });
}
