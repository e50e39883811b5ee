// Compiles programs with ASan and UBSan, into a cache that follows their sources.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const root = fileURLToPath(new URL('../..', import.meta.url));
export const cache = join(root, 'node_modules/.cache/native-tests');

const FLAGS = [
  ...['-std=gnu++17', '-g', '-Inative', '-Wall', '-Wextra', '-Werror', '-D_GLIBCXX_ASSERTIONS'],
  ...['-fsanitize=address,undefined', '-fno-sanitize-recover=all'],
  // Older sanitizers crash at random where the kernel spreads addresses widely.
  ...['-fno-pie', '-no-pie'],
];

const filesIn = (path: string): string[] =>
  extname(path) ? [path] : readdirSync(join(root, path)).map((name) => join(path, name));

/** Gives the path of a program made of these sources, and those in these folders. */
export async function compile(name: string, compiler: string[], folders: string[], except?: string) {
  const files = [...folders, 'native/common'].flatMap(filesIn).filter((file) => file !== except);
  const [command = '', ...args] = [...compiler, ...FLAGS, ...files.filter((file) => file.endsWith('.cpp'))];
  const hash = createHash('sha256').update([command, ...args].join(' '));
  for (const file of files) hash.update(readFileSync(join(root, file)));
  const digest = hash.digest('hex');

  const program = join(cache, name);
  const stamp = `${program}.sha256`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return program;
  mkdirSync(cache, { recursive: true });
  const draft = `${program}.${process.pid}`;
  await promisify(execFile)(command, [...args, '-Wl,--as-needed', '-lsystemd', '-o', draft], { cwd: root });
  renameSync(draft, program);
  writeFileSync(stamp, digest);
  return program;
}

export async function setup(): Promise<void> {
  await Promise.all(
    ['witness', 'keeper'].map((name) => compile(`screenlock-${name}`, ['c++'], [`native/${name}`])),
  );
}
