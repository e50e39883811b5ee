// Finds the compositor's socket and process.
import { readdirSync, readlinkSync, watch } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { runtimeDir } from '../../paths.ts';
import { addon } from '../addon.ts';
import { identify, type ProcessId, readProc } from '../processes.ts';

/** The process fields are 0 and '' if it is outside our PID namespace. */
export interface Compositor extends ProcessId {
  /** The value for WAYLAND_DISPLAY. */
  display: string;
  socket: string;
  name: string;
  cwd: string;
}

export interface Search {
  /** Look further when WAYLAND_DISPLAY leads nowhere. A service's may be left from the last login. */
  scan: boolean;
}

const USUAL_NAME = /^wayland-\d+$/;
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
  const name = readProc(pid, 'comm').trim();
  const cwd = orElse(() => readlinkSync(`/proc/${pid}/cwd`), '');
  return { display, socket, pid, start: identify(pid)?.start ?? 0, name, cwd };
}

export function findCompositor(env: NodeJS.ProcessEnv, { scan }: Search): Compositor | null {
  const named = env.WAYLAND_DISPLAY ? compositorAt(env.WAYLAND_DISPLAY, env) : null;
  if (named || (env.WAYLAND_DISPLAY && !scan)) return named;
  const displays = orElse(() => readdirSync(runtimeDir(env)), []).filter((name) => USUAL_NAME.test(name));
  // A nested compositor is younger than the desktop around it.
  const running = displays.flatMap((display) => compositorAt(display, env) ?? []);
  return running.sort((a, b) => a.start - b.start)[0] ?? null;
}

/** Waits without polling. */
export function waitForCompositor(env: NodeJS.ProcessEnv, search: Search): Promise<Compositor> {
  const named = resolve(runtimeDir(env), env.WAYLAND_DISPLAY || 'wayland-0');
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
    const watchers = [...new Set([runtimeDir(env), dirname(named)])].map((folder) =>
      watch(folder, (_, name) => {
        if (name === null || name === basename(named) || USUAL_NAME.test(name)) lookSoon();
      }),
    );
    lookSoon();
  });
}
