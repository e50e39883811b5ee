// Sockets and processes for one test. Nothing is read unless the test asks, so a peer can play deaf.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { patience, waitFor } from '../bed/wait.ts';

export interface SpawnOptions {
  /** The soft and the hard limit. */
  descriptors?: [number, number];
  unprivileged?: boolean;
}

export class Kernel {
  readonly folder = mkdtempSync(join(tmpdir(), 'native-'));
  /** Runs when the test is over, so that programs can leave in order and be checked for leaks. */
  windDown = async (): Promise<void> => {};
  private readonly script = fileURLToPath(new URL('kernel.py', import.meta.url));
  private readonly python = spawn('python3', [this.script, String(patience.ms / 1000)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  /** Of the process that makes every socket. */
  readonly pid = this.python.pid ?? 0;
  private readonly answers = createInterface(this.python.stdout)[Symbol.asyncIterator]();

  constructor() {
    chmodSync(this.folder, 0o755);
    onTestFinished(() => this.finish());
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  async call<T>(...words: unknown[]): Promise<T> {
    this.python.stdin.write(`${JSON.stringify(words)}\n`);
    const { value, error } = JSON.parse((await this.answers.next()).value);
    if (error) throw new Error(error);
    return value;
  }

  async listen(name: string): Promise<Socket> {
    return new Socket(this, await this.call('listen', this.path(name)));
  }

  async connect(path: string): Promise<Socket> {
    return new Socket(this, await this.call('connect', path));
  }

  async pair(): Promise<[Socket, Socket]> {
    const [ours, theirs] = await this.call<[number, number]>('pair');
    return [new Socket(this, ours), new Socket(this, theirs)];
  }

  /** Hands the sockets over, as descriptors 3 and up. */
  async spawn(command: string[], sockets: Socket[], options: SpawnOptions = {}): Promise<number> {
    const fds = sockets.map(({ fd }) => fd);
    const pid = await this.call<number>('spawn', command, fds, this.path('log'), options);
    for (const socket of sockets) await socket.close();
    return pid;
  }

  /** Minus the signal's number, if one ended it. */
  exitCode(pid: number): Promise<number> {
    return this.call('wait', pid);
  }

  /** What the programs have printed. A test fails if it leaves any, such as a sanitizer's report. */
  takeOutput(): string {
    const output = existsSync(this.path('log')) ? readFileSync(this.path('log'), 'utf8') : '';
    rmSync(this.path('log'), { force: true });
    return output;
  }

  private async finish(): Promise<void> {
    try {
      await this.windDown();
    } finally {
      this.python.stdin.end();
      await once(this.python, 'exit');
      const output = this.takeOutput();
      rmSync(this.folder, { recursive: true });
      expect(output).toBe('');
    }
  }
}

export class Socket {
  /** The labels of the descriptors that have come, read by read. */
  readonly deliveries: string[][] = [];
  private unfinished = '';
  private isOpen = true;

  constructor(
    private readonly kernel: Kernel,
    readonly fd: number,
  ) {}

  async accept(): Promise<Socket> {
    return new Socket(this.kernel, await this.kernel.call('accept', this.fd));
  }

  /** Sends one descriptor for each label. False if the other side has gone. */
  send(data: Buffer | string, labels: string[] = []): Promise<boolean> {
    return this.kernel.call('send', this.fd, Buffer.from(data).toString('hex'), labels);
  }

  /** Has a new process send this, and gives its pid. The socket stays open when that is killed. */
  sendFromFork(data: Buffer): Promise<number> {
    return this.kernel.call('send_from_fork', this.fd, data.toString('hex'));
  }

  /** Sends what fits now, and says how much that was. */
  offer(data: Buffer): Promise<number> {
    return this.kernel.call('offer', this.fd, data.toString('hex'));
  }

  /** Gives less only at the end of the stream. */
  async read(size = Number.POSITIVE_INFINITY): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for (let missing = size; missing > 0; ) {
      const chunk = await this.readOnce(Math.min(missing, 1 << 18));
      if (chunk.length === 0) break;
      chunks.push(chunk);
      missing -= chunk.length;
    }
    return Buffer.concat(chunks);
  }

  /** Undefined at the end of the stream. */
  async line(): Promise<string | undefined> {
    while (!this.unfinished.includes('\n')) {
      const chunk = await this.readOnce(1 << 16);
      if (chunk.length === 0) return undefined;
      this.unfinished += chunk.toString('latin1');
    }
    const line = this.unfinished.slice(0, this.unfinished.indexOf('\n'));
    this.unfinished = this.unfinished.slice(line.length + 1);
    return line;
  }

  async expect(bytes: Buffer): Promise<void> {
    expect((await this.read(bytes.length)).toString('hex')).toBe(bytes.toString('hex'));
  }

  /** The stream ends, with nothing more in it. */
  async expectEnd(): Promise<void> {
    expect(this.unfinished + (await this.read(64)).toString('hex')).toBe('');
  }

  async hasInput(): Promise<boolean> {
    return this.unfinished !== '' || this.kernel.call('has', this.fd, 'POLLIN');
  }

  /** The other side has not read all that was sent. */
  isBacklogged(): Promise<boolean> {
    return this.kernel.call('is_backlogged', this.fd);
  }

  isHungUp(): Promise<boolean> {
    return this.kernel.call('has', this.fd, 'POLLRDHUP');
  }

  async close(): Promise<void> {
    if (this.isOpen) await this.kernel.call('close', this.fd);
    this.isOpen = false;
  }

  private async readOnce(size: number): Promise<Buffer> {
    const [hex, labels] = await this.kernel.call<[string, string[]]>('receive', this.fd, size);
    if (labels.length > 0) this.deliveries.push(labels);
    return Buffer.from(hex, 'hex');
  }
}

/** A field of the process's status, or undefined once it has been reaped. */
export function statusOf(pid: number, field: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/status`, 'utf8').match(new RegExp(`^${field}:\\s+(\\S+)`, 'm'))?.[1];
  } catch {
    return undefined;
  }
}

export const isAlive = (pid: number): boolean => !['Z', 'X', undefined].includes(statusOf(pid, 'State'));

/** Never returns for a process that spins. */
export async function untilAsleep(pid: number): Promise<void> {
  await waitFor('the process to sleep', () => statusOf(pid, 'State') === 'S');
}

export async function stop(pid: number): Promise<void> {
  process.kill(pid, 'SIGSTOP');
  await waitFor('the process to stop', () => statusOf(pid, 'State') === 'T');
}

/** The process finds everything that `act` did waiting at once. */
export async function whileStopped<T>(pid: number, act: () => Promise<T>): Promise<T> {
  await untilAsleep(pid);
  await stop(pid);
  try {
    return await act();
  } finally {
    process.kill(pid, 'SIGCONT');
  }
}
