// Looks at which lockers this machine has.
import { execFile } from 'node:child_process';
import { type Stats, statSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { stampOf } from '../common/file-stamp.ts';
import { homeDir, nativeFile } from '../common/paths.ts';
import { NAME } from '../common/product.ts';
import { splitWords } from '../config/words.ts';
import type { Installed, Pam } from '../core/choice/backend.ts';
import { LOCKER_TABLE, PROGRAMS, type Version } from '../core/choice/locker-table.ts';
import { isGreeter, LOCKERS, type Locker, type Settings } from '../core/settings.ts';
import { configOf, hasUserConfig, hyprlockService } from './configs.ts';
import { openedProgram } from './keeper/starts.ts';
import { PamReader } from './pam/files.ts';
import { inspectService } from './pam/inspect.ts';

const VERSION_LIMIT_MS = 10_000;

interface VersionQuery {
  stamp: string;
  /** Absent until the locker has answered, and null if the answer had none. */
  version?: Version | null;
  done: Promise<void>;
}

/** By path. An answer is valid until the file changes. */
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

/** Null until `askVersions` has the answer. */
export function versionOf(path: string | null): Version | null {
  return path === null ? null : (currentQuery(path).query?.version ?? null);
}

function programOf(locker: Locker, env: NodeJS.ProcessEnv): string | null {
  if (locker !== 'builtin') return findProgram(locker, env);
  return executable(openedProgram('screenlock-prompt')) ? nativeFile('screenlock-prompt') : null;
}

type Inspect = (service: string) => Pam;

function hyprlockPam(config: string | undefined, env: NodeJS.ProcessEnv, inspect: Inspect): Pam[] {
  const service = hyprlockService(config, env);
  if (!service) return [];
  // Without its service's file, hyprlock uses su's, which may let the user in without a password.
  if (service.used === 'su' && service.named !== 'su')
    return [{ service: service.named, file: null, fault: null, auth: [], countsEmpty: false }];
  return [inspect(service.used)];
}

/** The services that a greeter or `backend_command` may well use. */
function presumedServices({ backend, backend_command }: Settings, env: NodeJS.ProcessEnv): string[] {
  if (isGreeter(backend)) return [backend === 'gdm' ? 'gdm-password' : backend];
  if (backend_command === '') return [];
  const forks = PROGRAMS.flatMap((locker) => LOCKER_TABLE[locker].forks ?? []);
  // A locker's service has the program's name. So have those of sudo and others, which say nothing of the lock.
  const own = [basename(backend_command)].filter((name) => name.includes('lock'));
  return [...own, ...forks.filter((name) => findProgram(name, env))];
}

function pamFacts(
  locker: Locker,
  env: NodeJS.ProcessEnv,
  settings: Settings,
  inspect: Inspect,
): Pick<Installed, 'pam' | 'plainPam' | 'presumedPam' | 'lacksConfig'> {
  if (locker === 'builtin')
    return { pam: [NAME, 'login'].map(inspect), presumedPam: presumedServices(settings, env).map(inspect) };
  if (locker !== 'hyprlock') return { pam: [inspect(locker)] };
  const { backend, backend_args } = settings;
  // Under `auto` the arguments may be another locker's, whose -c names no file.
  const args = backend === locker || backend === 'auto' ? splitWords(backend_args, homeDir(env)) : [];
  const usual = configOf(locker, [], env);
  const config = configOf(locker, args, env) ?? usual;
  return {
    pam: hyprlockPam(config, env, inspect),
    ...(config !== usual && { plainPam: hyprlockPam(usual, env, inspect) }),
    lacksConfig: config === undefined,
  };
}

/** Every locker but `custom`, in the order that `auto` prefers. Versions appear after `askVersions`. */
export function findInstalledLockers(
  env: NodeJS.ProcessEnv,
  settings: Settings,
  reader: PamReader = new PamReader(),
): Installed[] {
  const inspect: Inspect = (service) => inspectService(service, reader);
  return LOCKERS.filter((locker) => locker !== 'custom').map((locker) => {
    const path = programOf(locker, env);
    const matters = path !== null || locker === settings.backend || locker === 'builtin';
    return {
      locker,
      path,
      ...(matters ? pamFacts(locker, env, settings, inspect) : { pam: [] }),
      version: versionOf(path),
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
      const match = /^[^(]*?(\d+)\.(\d+)(?:\.(\d+))?/.exec(output);
      resolve(match && [Number(match[1]), Number(match[2]), Number(match[3] ?? 0)]);
    });
  });
}

/** Asks each program once. When its promise resolves, `findInstalledLockers` has the version. */
export function askVersions(
  installed: Pick<Installed, 'locker' | 'path'>[],
  env: NodeJS.ProcessEnv,
): Promise<void>[] {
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
