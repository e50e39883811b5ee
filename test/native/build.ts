// Compiles programs with the flags of the shipped ones plus ASan and UBSan, into a cache that follows their sources.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const root = fileURLToPath(new URL('../..', import.meta.url));
const CACHE = 'node_modules/.cache/native-tests';
const PROTOCOLS = `${CACHE}/protocols`;
export const cache = join(root, CACHE);

const read = (path: string): string => readFileSync(resolve(root, path), 'latin1');
const run = async (command = '', ...args: string[]): Promise<string> =>
  (await promisify(execFile)(command, args, { cwd: root })).stdout;

const shipped: Record<'compile_flags' | 'link_flags' | 'program_link_flags', string[]> = JSON.parse(
  read('native/flags.gypi').replace(/^\s*#.*/gm, ''),
).variables;
// Older sanitizers crash at random where the kernel spreads addresses widely, hence no PIE.
const SANITIZERS = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all', '-fno-pie'];
const COMPILE = [
  ...shipped.compile_flags,
  ...SANITIZERS,
  ...['-g1', '-Werror', '-D_GLIBCXX_ASSERTIONS', '-Inative', `-I${PROTOCOLS}`],
];
const LINK = [...shipped.link_flags, ...shipped.program_link_flags, ...SANITIZERS, '-no-pie'];

const filesIn = (path: string): string[] =>
  extname(path) ? [path] : readdirSync(join(root, path)).map((name) => join(path, name));

/** Runs `command -o output`, unless neither it nor the content of its inputs has changed since the last time. */
async function make(output: string, command: string[], inputs: () => string[]): Promise<void> {
  const digest = () => {
    const hash = createHash('sha256').update(command.join(' '));
    for (const file of inputs()) if (existsSync(resolve(root, file))) hash.update(read(file));
    return hash.digest('hex');
  };
  const stamp = `${output}.sha256`;
  if (existsSync(stamp) && existsSync(output) && read(stamp) === digest()) return;
  mkdirSync(dirname(output), { recursive: true });
  const draft = `${output}.${process.pid}`;
  await run(...command, '-o', draft);
  renameSync(draft, output);
  writeFileSync(stamp, digest());
}

function makeObject(object: string, source: string, compiler: string[]): Promise<void> {
  const language = source.endsWith('.c') ? ['-x', 'c'] : ['-std=gnu++17'];
  // The compiler lists the source and its headers there, as a rule for make.
  const rule = `${object}.d`;
  const command = [...compiler, ...language, '-MMD', '-MF', rule, '-MT', 'object', '-c', source];
  return make(object, command, () =>
    existsSync(rule) ? (read(rule).match(/[^\s\\]+/g) ?? []).slice(1) : [],
  );
}

type Options = { except?: string; libraries?: string[] };

/** Gives the path of a program made of these sources, and those in these folders. `libraries` are pkg-config's. */
export async function compile(name: string, compiler: string[], paths: string[], options: Options = {}) {
  const { except, libraries = [] } = options;
  const ask = async (flags: string) =>
    libraries.length > 0 ? ((await run('pkg-config', flags, ...libraries)).match(/\S+/g) ?? []) : [];
  const sources = [...paths, 'native/common']
    .flatMap(filesIn)
    .filter((file) => /\.c(pp)?$/.test(file) && file !== except);
  const objectOf = (source: string) => join(cache, 'objects', name, `${source.replaceAll('/', '_')}.o`);

  const command = [...compiler, ...COMPILE, ...(await ask('--cflags'))];
  const queue = sources.values();
  const work = async () => {
    for (const source of queue) await makeObject(objectOf(source), source, command);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));

  const program = join(cache, name);
  const objects = sources.map(objectOf);
  await make(program, [...compiler, ...LINK, ...objects, ...(await ask('--libs'))], () => objects);
  return program;
}

export async function setup(): Promise<void> {
  await run('sh', 'native/protocols/generate.sh', PROTOCOLS);
  await compile('screenlock-witness', ['c++'], ['native/witness']);
  await compile('screenlock-keeper', ['c++'], ['native/keeper', PROTOCOLS], {
    libraries: ['wayland-client', 'libsystemd'],
  });
}
