// Running things on the machine that hosts the bed.
import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
export const CACHE = process.env.BED_CACHE ?? '/var/cache/wayland-screenlock-proxy-bed';

export interface Result {
  code: number;
  stdout: string;
  stderr: string;
}

export interface ExecOptions {
  /** Null keeps standard input open for as long as we live. */
  input?: string | Buffer | null;
  timeout?: number;
}

/** Quotes one word for a POSIX shell. */
export function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

export async function execute(
  argv: string[],
  options: ExecOptions = {},
): Promise<Result & { bytes: Buffer }> {
  const [program = '', ...args] = argv;
  const child = spawn(program, args);
  const out: Buffer[] = [];
  const err: Buffer[] = [];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {});
  if (options.input !== null) child.stdin.end(options.input);
  const giveUp = () => {
    err.push(Buffer.from(`\n(no end after ${options.timeout} ms)`));
    child.kill('SIGKILL');
    child.stdout.destroy();
    child.stderr.destroy();
  };
  const timer = options.timeout ? setTimeout(giveUp, options.timeout) : undefined;
  const [code] = await once(child, 'close').finally(() => clearTimeout(timer));
  const bytes = Buffer.concat(out);
  return {
    code: code ?? 128,
    bytes,
    get stdout() {
      return bytes.toString();
    },
    stderr: Buffer.concat(err).toString(),
  };
}

/** The trimmed output of a command that must have succeeded. */
export function outputOf(command: string, result: Result): string {
  if (result.code === 0) return result.stdout.trim();
  const said = `${result.stdout.slice(-4000)}${result.stderr.slice(-8000)}`;
  throw new Error(`Exit ${result.code} from: ${command}\n${said}`);
}

export async function onHost(argv: string[], options?: ExecOptions): Promise<string> {
  return outputOf(argv.join(' '), await execute(argv, options));
}

/** A new container's name, and the command that runs it until its standard input closes. */
export function nspawn(tree: string, args: string[]): { name: string; argv: string[] } {
  const name = `bed-${randomBytes(4).toString('hex')}`;
  // Its own session keeps Ctrl+C away from the clean-up.
  return {
    name,
    argv: ['setsid', '--wait', join(CHECKOUT, 'test/bed/enclose.sh'), name, '-D', tree, ...args],
  };
}

/** Shows that a long step is alive. */
export async function withProgress<T>(title: string, work: () => Promise<T>): Promise<T> {
  const start = Date.now();
  const say = (text: string) => process.stderr.write(`${title}${text}\n`);
  const seconds = () => Math.round((Date.now() - start) / 1000);
  say('...');
  const timer = setInterval(() => say(`: ${seconds()} s so far`), 15_000);
  const result = await work().finally(() => clearInterval(timer));
  say(`: done in ${seconds()} s`);
  return result;
}

/** The lock is held by a child that reads our pipe, so it also ends when we are killed. */
async function withLock<T>(file: string, work: () => Promise<T>): Promise<T> {
  const holder = spawn('flock', [file, 'sh', '-c', 'echo; exec cat'], { stdio: ['pipe', 'pipe', 'inherit'] });
  await once(holder.stdout, 'data');
  return work().finally(() => holder.stdin.end());
}

/** The cache folder for `key`. `fill` makes it once, however many processes ask; a broken attempt leaves nothing. */
export async function cached(name: string, key: unknown, fill: (folder: string) => Promise<unknown>) {
  const hash = createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 12);
  const folder = join(CACHE, `${name}-${hash}`);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  await withLock(join(CACHE, `${name}.lock`), async () => {
    if (existsSync(folder)) return;
    const partial = join(CACHE, `${name}.partial`);
    rmSync(partial, { recursive: true, force: true });
    mkdirSync(partial);
    await fill(partial);
    renameSync(partial, folder);
  });
  return folder;
}
