// Looks at which lockers this machine has.
import { execFile } from 'node:child_process';
import { existsSync, type Stats, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import type { Installed } from '../core/backend-choice.ts';
import { LOCKERS, type Locker } from '../core/settings.ts';
import { configHome, homeDir } from '../paths.ts';
import { LOCKER_TABLE, type Version } from './table.ts';

const PAM_FOLDERS = ['/etc/pam.d', '/usr/lib/pam.d', '/usr/etc/pam.d'];
const PROBE_LIMIT_MS = 10_000;

interface Probe {
  stamp: string;
  /** Absent until the locker has answered, and null if the answer held none. */
  version?: Version | null;
  done: Promise<void>;
}

/** By path. An answer holds until the file changes. */
const probes = new Map<string, Probe>();

function executable(path: string): Stats | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() && stats.mode & 0o111 ? stats : undefined;
  } catch {
    return undefined;
  }
}

export function findProgram(name: string, env: NodeJS.ProcessEnv): string | null {
  const folders = (env.PATH ?? '').split(':').filter(isAbsolute);
  return folders.map((folder) => join(folder, name)).find(executable) ?? null;
}

function currentProbe(path: string): { stamp: string; probe: Probe | undefined } {
  const stats = executable(path);
  const stamp = `${stats?.ino}/${stats?.ctimeMs}`;
  const probe = probes.get(path);
  return { stamp, probe: probe?.stamp === stamp ? probe : undefined };
}

function userConfigsOf(locker: Locker, env: NodeJS.ProcessEnv): string[] {
  return LOCKER_TABLE[locker].userConfigs.map((name) =>
    name.startsWith('~/') ? join(homeDir(env), name.slice(2)) : join(configHome(env), name),
  );
}

/** In the order in which the locker looks for them. */
export function configsOf(locker: Locker, env: NodeJS.ProcessEnv): string[] {
  return userConfigsOf(locker, env).concat(LOCKER_TABLE[locker].systemConfig ?? []);
}

/** Every locker but `custom`, in the order that `auto` prefers. Versions appear after `askVersions`. */
export function surveyLockers(env: NodeJS.ProcessEnv): Installed[] {
  return LOCKERS.filter((locker) => locker !== 'custom').map((locker) => {
    const path = findProgram(locker, env);
    const version = path === null ? null : currentProbe(path).probe?.version;
    return {
      locker,
      path,
      hasPam: PAM_FOLDERS.some((folder) => existsSync(join(folder, locker))),
      version: version ?? null,
      hasUserConfig: userConfigsOf(locker, env).some(existsSync),
    };
  });
}

function askVersion(path: string, flag: string, env: NodeJS.ProcessEnv): Promise<Version | null> {
  // A wrapper that drops its arguments must not be able to lock the screen.
  const blind = { ...env, WAYLAND_DISPLAY: '/dev/null', DISPLAY: '' };
  return new Promise((resolve) => {
    execFile(path, [flag], { env: blind, timeout: PROBE_LIMIT_MS, killSignal: 'SIGKILL' }, (_, output) => {
      const match = /(\d+)\.(\d+)/.exec(output);
      resolve(match && [Number(match[1]), Number(match[2])]);
    });
  });
}

/** Asks each program once. When its promise resolves, a new survey has its answer. */
export function askVersions(installed: Installed[], env: NodeJS.ProcessEnv): Promise<void>[] {
  return installed.flatMap(({ locker, path }) => {
    const flag = LOCKER_TABLE[locker].versionFlag;
    if (path === null || flag === undefined) return [];
    const { stamp, probe: asked } = currentProbe(path);
    if (asked) return asked.version === undefined ? asked.done : [];
    const done = askVersion(path, flag, env)
      .catch(() => null)
      .then((version) => {
        probe.version = version;
      });
    const probe: Probe = { stamp, done };
    probes.set(path, probe);
    return done;
  });
}
