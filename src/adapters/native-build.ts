import { accessSync, constants, existsSync } from 'node:fs';
import { join } from 'node:path';
import { nativeFile, packageRoot } from '../common/paths.ts';
import { shellWord } from '../common/shell-word.ts';

/** Not the prompt: a build leaves it out where its libraries are missing, and the rest must still run. */
const PARTS = ['screenlock.node', 'screenlock-keeper', 'screenlock-shield'] as const;

const buildScript = (): string => join(packageRoot(), 'scripts', 'build-native.mjs');

function canWritePackage(): boolean {
  try {
    accessSync(packageRoot(), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

export function hasNative(): boolean {
  return PARTS.every((part) => existsSync(nativeFile(part)));
}

/** A distribution's package has no sources, and so no such command. */
export function buildCommand(): string | undefined {
  if (!existsSync(buildScript())) return undefined;
  return `${canWritePackage() ? '' : 'sudo '}${shellWord(process.execPath)} ${shellWord(buildScript())}`;
}

export function buildAdvice(): string {
  const command = buildCommand();
  return command ? `Run: ${command}` : 'Reinstall the package.';
}

/** What to do about a missing prompt, before `buildCommand`. */
export function promptAdvice(): string {
  return buildCommand()
    ? 'Install the headers of PAM and xkbcommon (Debian: libpam0g-dev libxkbcommon-dev), and build again.'
    : buildAdvice();
}

/** Builds the native parts if npm skipped them. Where that cannot be done, the error names the command. */
export function ensureNative(): void {
  if (hasNative()) return;
  // The unit restarts the daemon for ever, which must not mean compiling for ever.
  const failedBefore = process.env.NOTIFY_SOCKET && existsSync(join(packageRoot(), 'build', 'failed'));
  if (canWritePackage() && existsSync(buildScript()) && !failedBefore) {
    const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
    spawnSync(process.execPath, [buildScript()], { stdio: ['ignore', 2, 2] });
  }
  if (!hasNative()) throw new Error(`The native parts are not built. ${buildAdvice()}`);
}
