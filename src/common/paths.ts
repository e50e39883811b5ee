import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { NAME } from './product.ts';

/** Every bundle lives in `dist/`, one level below the package. */
export function packageRoot(): string {
  return join(__dirname, '..');
}

export function nativeFile(
  name:
    | 'screenlock.node'
    | `screenlock-${'keeper' | 'painter' | 'prompt' | 'shield' | 'trial' | 'waybar' | 'witness'}`,
): string {
  return join(nativeFolder(), name);
}

export function nativeFolder(): string {
  return existsSync(ownNativeFolder()) ? ownNativeFolder() : join(packageRoot(), 'build', 'Release');
}

/** For the native parts of a package that the user cannot write to, where its own do not run. */
export function ownNativeFolder(): string {
  return join(homeDir(process.env), '.local', 'lib', NAME, packageRoot().slice(1).replaceAll('/', '-'));
}

function folderFrom(value: string | undefined, otherwise: () => string): string {
  return value && isAbsolute(value) ? value : otherwise();
}

export function homeDir(env: NodeJS.ProcessEnv): string {
  return env.HOME || homedir();
}

export function configHome(env: NodeJS.ProcessEnv = process.env): string {
  return folderFrom(env.XDG_CONFIG_HOME, () => join(homeDir(env), '.config'));
}

/** All of it is safe to delete. The built-in prompt keeps copies of its picture there. */
export function cacheFolder(env: NodeJS.ProcessEnv = process.env): string {
  return join(
    folderFrom(env.XDG_CACHE_HOME, () => join(homeDir(env), '.cache')),
    NAME,
  );
}

export function dataHome(env: NodeJS.ProcessEnv = process.env): string {
  return folderFrom(env.XDG_DATA_HOME, () => join(homeDir(env), '.local', 'share'));
}

/** The daemon's compiled code, which is safe to delete. */
export function bytecodeFile(env: NodeJS.ProcessEnv = process.env): string {
  return join(cacheFolder(env), 'bytecode');
}

export function runtimeDir(env: NodeJS.ProcessEnv = process.env): string {
  return folderFrom(env.XDG_RUNTIME_DIR, () => `/run/user/${process.getuid?.()}`);
}

/** What one daemon leaves for the next. */
export function stateFolder(env: NodeJS.ProcessEnv = process.env): string {
  return join(runtimeDir(env), NAME);
}
