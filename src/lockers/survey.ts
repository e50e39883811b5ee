// Looks at which lockers this machine has.
import { execFile } from 'node:child_process';
import { type Stats, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { stampOf } from '../common/file-stamp.ts';
import { homeDir, nativeFile } from '../common/paths.ts';
import { NAME } from '../common/product.ts';
import { splitWords } from '../config/words.ts';
import type { Installed, Pam } from '../core/backend-choice.ts';
import { LOCKER_TABLE, type Version } from '../core/locker-table.ts';
import { type Backend, LOCKERS, type Locker, type Settings } from '../core/settings.ts';
import { configOf, hasUserConfig, hyprlockService } from './configs.ts';
import { pamInspector } from './pam.ts';
import { heldProgram } from './programs.ts';

const VERSION_LIMIT_MS = 10_000;

interface VersionQuery {
  stamp: string;
  /** Absent until the locker has answered, and null if the answer held none. */
  version?: Version | null;
  done: Promise<void>;
}

/** By path. An answer holds until the file changes. */
const queries = new Map<string, VersionQuery>();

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

function currentQuery(path: string): { stamp: string; query: VersionQuery | undefined } {
  const stamp = stampOf(executable(path));
  const query = queries.get(path);
  return { stamp, query: query?.stamp === stamp ? query : undefined };
}

function programOf(locker: Locker, env: NodeJS.ProcessEnv): string | null {
  if (locker !== 'builtin') return findProgram(locker, env);
  return executable(heldProgram('screenlock-prompt')) ? nativeFile('screenlock-prompt') : null;
}

function servicesOf(
  locker: Locker,
  env: NodeJS.ProcessEnv,
  { backend, backend_args }: Settings,
  inspect: (service: string) => Pam,
): Pam[] {
  if (locker === 'builtin') return [NAME, 'login'].map(inspect);
  if (locker !== 'hyprlock') return [inspect(locker)];
  // Under `auto` the arguments may be another locker's, whose -c names no file.
  const args = backend === locker || backend === 'auto' ? splitWords(backend_args, homeDir(env)) : [];
  const service = hyprlockService(configOf(locker, args, env) ?? configOf(locker, [], env), env);
  return service
    ? [{ ...inspect(service.used), isMakeshift: service.used === 'su' && service.named !== 'su' }]
    : [];
}

/** Every locker but `custom`, in the order that `auto` prefers. Versions appear after `askVersions`. */
export function surveyLockers(
  env: NodeJS.ProcessEnv,
  settings: Settings,
  only: readonly (Backend | null)[] = LOCKERS,
): Installed[] {
  const inspectPam = pamInspector();
  return LOCKERS.filter((locker) => locker !== 'custom' && only.includes(locker)).map((locker) => {
    const path = programOf(locker, env);
    const version = path === null ? null : currentQuery(path).query?.version;
    return {
      locker,
      path,
      pam: servicesOf(locker, env, settings, inspectPam),
      version: version ?? null,
      hasUserConfig: hasUserConfig(locker, env),
    };
  });
}

function askVersion(path: string, flag: string, env: NodeJS.ProcessEnv): Promise<Version | null> {
  // A wrapper that drops its arguments must not be able to lock the screen.
  const blind = { ...env, WAYLAND_DISPLAY: '/dev/null', DISPLAY: '' };
  return new Promise((resolve) => {
    execFile(path, [flag], { env: blind, timeout: VERSION_LIMIT_MS, killSignal: 'SIGKILL' }, (_, output) => {
      // A build from git may print only a commit, and then its date and a branch of any name.
      const match = /^[^(]*?(\d+)\.(\d+)/.exec(output);
      resolve(match && [Number(match[1]), Number(match[2])]);
    });
  });
}

/** Asks each program once. When its promise resolves, a new survey has its answer. */
export function askVersions(installed: Installed[], env: NodeJS.ProcessEnv): Promise<void>[] {
  return installed.flatMap(({ locker, path }) => {
    const flag = LOCKER_TABLE[locker].versionFlag;
    if (path === null || flag === undefined) return [];
    const { stamp, query: asked } = currentQuery(path);
    if (asked) return asked.version === undefined ? asked.done : [];
    const done = askVersion(path, flag, env)
      .catch(() => null)
      .then((version) => {
        query.version = version;
      });
    const query: VersionQuery = { stamp, done };
    queries.set(path, query);
    return done;
  });
}
