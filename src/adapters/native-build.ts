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
import { nativeFile, nativeFolder, ownNativeFolder, packageRoot, runtimeDir } from '../common/paths.ts';
import { NAME } from '../common/product.ts';
import { messageOf } from '../common/text.ts';
import { addon } from './addon.ts';
import { isAnyCompositorLocked } from './lock-marks.ts';

type NativePart = Parameters<typeof nativeFile>[0];

/** The addon is first, because a shell would be asked to run a program of another architecture. */
const VITAL: readonly NativePart[] = ['screenlock.node', 'screenlock-keeper', 'screenlock-shield'];
/** Every build has these too, but a daemon that lacks one still protects more than none, so it starts. */
const OTHERS: readonly NativePart[] = [
  'screenlock-witness',
  'screenlock-prompt',
  'screenlock-trial',
  'screenlock-waybar',
];

/** More than one, because a login restarts the service, which ends a build that is under way. */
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
  return `does not run: ${why.replaceAll(`${file}: `, '')}`;
}

/** Why this part cannot be used here. */
export function partProblem(part: NativePart): string | undefined {
  const file = nativeFile(part);
  if (!existsSync(file)) return `${file} is missing`;
  const why = part === 'screenlock.node' ? whyNotLoading() : isStamped() && whyNotRunning(file);
  return why ? `${file} ${why}` : undefined;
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

function build(reason: string): void {
  if (!existsSync(buildScript())) return;
  const folder = canWritePackage() ? nativeFolder() : ownNativeFolder();
  console.error(`${reason}\nThe native parts have to be compiled for this machine, into ${folder}`);
  children().spawnSync(process.execPath, [buildScript(), folder], { stdio: ['ignore', 2, 2] });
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
  if (!process.env.NOTIFY_SOCKET) return true;
  const tally = join(runtimeDir(), `${NAME}.builds`);
  appendFileSync(tally, '.');
  return statSync(tally).size <= BUILDS_PER_LOGIN;
}

/**
 * For the daemon, which serves no lock while it builds, and so builds only if nothing could lock anyway.
 * `beforeBuild` is called if it is about to block for minutes.
 */
export function ensureNativeAtStart(beforeBuild: () => void): void {
  const problem = findNativeProblem();
  if (problem) {
    if (takeBuildAttempt()) {
      beforeBuild();
      build(problem);
    }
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
