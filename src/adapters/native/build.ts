// Finds out whether the native parts run on this machine, and compiles them where they do not.
import {
  accessSync,
  appendFileSync,
  constants,
  existsSync,
  readdirSync,
  rmdirSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { nativeFile, nativeFolder, ownNativeFolder, packageRoot, runtimeDir } from '../../common/paths.ts';
import { NAME } from '../../common/product.ts';
import { messageOf, shellWord } from '../../common/text.ts';
import { isAnyCompositorLocked } from '../store/lock-markers.ts';
import { isService } from '../systemd/manager.ts';
import { addon } from './addon.ts';

type NativePart = Parameters<typeof nativeFile>[0];

/**
 * The parts that nothing can lock without. The addon is checked first, because a program of another architecture would
 * be handed to a shell.
 */
const VITAL: readonly NativePart[] = ['screenlock.node', 'screenlock-keeper', 'screenlock-shield'];
/** Every build has these too, but a daemon that lacks one still protects more than none, so it starts. */
const OTHERS: readonly NativePart[] = [
  'screenlock-witness',
  'screenlock-prompt',
  'screenlock-painter',
  'screenlock-trial',
  'screenlock-waybar',
];

/** The files' own names mean nothing to a user. */
const PLAIN_NAMES: Partial<Record<NativePart, string>> = {
  'screenlock-keeper': 'The helper that starts lockers',
  'screenlock-witness': 'The helper that watches lockers',
};

/** More than one, because the cause of a failure may pass. */
const BUILDS_PER_LOGIN = 4;

const buildScript = (): string => join(packageRoot(), 'scripts', 'build-native.mjs');
const children = (): typeof import('node:child_process') => require('node:child_process');

/** A distribution's parts have no stamp, and its dependencies see to it that they run. */
function isStamped(): boolean {
  return existsSync(join(nativeFolder(), 'screenlock.sources'));
}

function whyNotLoading(): string | undefined {
  try {
    addon();
    return undefined;
  } catch (error) {
    return `does not load: ${messageOf((error as Error).cause)}`;
  }
}

/** Without arguments each program prints its usage, by which time all its symbols have been bound. */
function whyNotRunning(file: string): string | undefined {
  const { error, stderr, signal, status } = children().spawnSync(file, { cwd: '/', encoding: 'utf8' });
  if (!error && /usage:|is started by/.test(stderr)) return undefined;
  const why = error?.message ?? (stderr.split('\n')[0] || `it ended with ${signal ?? status}`);
  return `does not run: ${why.replaceAll(`${file}: `, '').replaceAll(file, 'it')}`;
}

/** Why this part cannot be used here. */
export function partProblem(part: NativePart): string | undefined {
  const file = nativeFile(part);
  const name = PLAIN_NAMES[part] ?? part;
  if (!existsSync(file)) return `${name} is missing from ${nativeFolder()}`;
  const why = part === 'screenlock.node' ? whyNotLoading() : isStamped() && whyNotRunning(file);
  return why ? `${name} ${why}` : undefined;
}

/** Why nothing could lock. */
export function findNativeProblem(): string | undefined {
  for (const part of VITAL) {
    const problem = partProblem(part);
    if (problem) return problem;
  }
  return undefined;
}

export function hasNative(): boolean {
  return findNativeProblem() === undefined;
}

/** The sources have changed since the build. */
export function isOutdated(): boolean {
  if (!isStamped() || !existsSync(buildScript())) return false;
  return children().spawnSync(process.execPath, [buildScript(), '--check', nativeFolder()]).status !== 0;
}

/** A distribution's package has no sources, and so no such command. */
export function buildCommand(): string | undefined {
  return existsSync(buildScript()) ? 'screenlockctl install' : undefined;
}

export function buildAdvice(): string {
  const command = buildCommand();
  return command ? `Run: ${command}` : 'Reinstall the package.';
}

function canWritePackage(): boolean {
  try {
    accessSync(packageRoot(), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

const buildLock = (): string => join(runtimeDir(), `${NAME}.build-lock`);

function runHere([program = '', ...args]: string[]): void {
  children().spawnSync(program, args, { stdio: ['ignore', 2, 2] });
}

/**
 * systemd ends a service that takes 90 s to start, and a login restarts it. In a scope of its own the build
 * goes on, and the next daemon waits for it.
 */
function runInScope(command: string[]): void {
  const scope = ['--user', '--scope', '--quiet', '--collect', `--description=Build ${NAME}`, '/bin/sh'];
  // Some versions of systemd-run would expand a $ in an argument.
  const input = `exec ${['flock', buildLock(), ...command].map(shellWord).join(' ')} </dev/null`;
  children().spawnSync('systemd-run', scope, { input, stdio: ['pipe', 2, 2] });
}

function build(reason: string, run: (command: string[]) => void = runHere): void {
  if (!existsSync(buildScript())) return;
  const folder = canWritePackage() ? nativeFolder() : ownNativeFolder();
  console.error(`${reason}\nThe native parts have to be compiled for this machine, into ${folder}`);
  run([process.execPath, buildScript(), folder]);
}

function requireNative(): void {
  const problem = findNativeProblem();
  if (problem) throw new Error(`${problem}\n${buildAdvice()}`);
}

export const OUTDATED = 'The native parts are out of date';

/** For `install`: makes every part run. Throws if nothing could lock. */
export function ensureNative(): void {
  // This comes first, because an outdated addon could not be unloaded again.
  const reason = isOutdated() ? OUTDATED : (findNativeProblem() ?? OTHERS.map(partProblem).find(Boolean));
  if (!reason) return;
  build(reason);
  requireNative();
}

/** The unit restarts the daemon for ever, which must not mean compiling for ever. */
function takeBuildAttempt(): boolean {
  const tally = join(runtimeDir(), `${NAME}.builds`);
  appendFileSync(tally, '.');
  return statSync(tally).size <= BUILDS_PER_LOGIN;
}

function buildForService(): void {
  // An earlier daemon's build may still be under way.
  runHere(['flock', buildLock(), 'true']);
  const problem = findNativeProblem();
  if (problem && takeBuildAttempt()) build(problem, runInScope);
}

/**
 * For the daemon, which serves no lock while it builds, and so builds only if nothing could lock anyway.
 * `beforeBuild` is called if it may block for minutes.
 */
export function ensureNativeAtStart(beforeBuild: () => void): void {
  const problem = findNativeProblem();
  if (problem) {
    beforeBuild();
    if (isService()) buildForService();
    else build(problem);
    requireNative();
  } else if (nativeFolder() === ownNativeFolder() && isOutdated()) {
    // An upgrade replaces the package's parts together with their sources, but not the user's own.
    console.error(`${OUTDATED}. ${buildAdvice()}`);
  }
}

/** Removes the parts that were compiled into the user's home, and returns the lines to print. */
export function removeOwnNative(): string[] {
  const folder = ownNativeFolder();
  if (!existsSync(folder)) return [];
  // The keeper needs them to replace a locker that crashes.
  if (isAnyCompositorLocked())
    return [`Kept ${folder}, because the screen is locked. Run this again after unlocking to remove it.`];
  rmSync(folder, { recursive: true });
  if (readdirSync(dirname(folder)).length === 0) rmdirSync(dirname(folder));
  return [`Removed ${folder}`];
}
