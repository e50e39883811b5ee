// A keeper between a scripted daemon and compositor. Runs are shell scripts in the test's folder.
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { decodeLine, encodeLine, PROTOCOL, type Words } from '../../src/lockers/keeper/link.ts';
import { waitFor } from '../bed/wait.ts';
import { cache } from './build.ts';
import { Connection } from './connection.ts';
import { Kernel, type Socket } from './kernel.ts';
import { lock, locked, opening } from './wire.ts';

export interface Run {
  ancestor: number;
  first: number;
}

export interface WitnessedRun extends Run {
  display: string;
  witness: number;
}

/** `note NAME VALUE` hands a value to `noted`, and `await NAME` waits for `allow`. */
export const PRELUDE = `cd "$FOLDER"
note() { echo "$2" > "$1"; }
await() { until [ -e "$1" ]; do sleep 0.02; done; }
`;

export class Keeper {
  readonly kernel = new Kernel();
  pid = 0;
  daemon!: Socket;
  /** A process that only stands for the daemon, so that the keeper has one to kill. */
  daemonPid = 0;
  /** From the last greeting. */
  absence: Words = [];
  /** The compositor's listener, and its end of the keeper's own connection. */
  compositor!: Socket;
  own!: Socket;
  /** The compositor's end of the latest witness's own connection. */
  witnessesOwn!: Socket;
  private readonly putBack: Words[] = [];

  static start(): Promise<Keeper> {
    return new Keeper().open();
  }

  async open(): Promise<this> {
    const { kernel } = this;
    for (const name of ['screenlock-keeper', 'screenlock-witness'])
      symlinkSync(join(cache, name), kernel.path(name));
    this.compositor = await kernel.listen('wayland-7');
    expect(await this.launch()).toEqual([]);
    return this;
  }

  /** Starts a keeper's process for the compositor with this pid. */
  async startProcess(compositor: number | null): Promise<void> {
    const { kernel } = this;
    const [ours, theirs] = await kernel.pair();
    this.daemon = ours;
    const command = ['screenlock-keeper', 'keeper', 'wayland-7'].map((name) => kernel.path(name));
    this.pid = await kernel.spawn(compositor === null ? command : [...command, String(compositor)], [theirs]);
    this.own = await this.compositor.accept();
  }

  /** Starts a keeper, and gives what that knows of runs. */
  async launch(compositor: number | null = this.kernel.pid): Promise<Words[]> {
    await this.startProcess(compositor);
    this.kernel.windDown = () => this.endCompositor();
    return this.greeting();
  }

  async endCompositor(): Promise<void> {
    this.kernel.windDown = async () => {};
    await this.own.close();
    expect(await this.kernel.exitCode(this.pid)).toBe(0);
  }

  async crash(): Promise<void> {
    this.kernel.windDown = async () => {};
    process.kill(this.pid, 'SIGKILL');
    await this.kernel.exitCode(this.pid);
    await this.daemon.expectEnd();
  }

  /** A new daemon takes the place of the last, and does not ask for the greeting yet. */
  async dial(): Promise<void> {
    await this.daemon.close();
    this.daemon = await this.kernel.connect(this.kernel.path('keeper'));
  }

  /** A new daemon asks for the greeting, with `more` in the same write, and gives what it is told of runs. */
  async reconnect(...more: Words[]): Promise<Words[]> {
    await this.dial();
    return this.greeting(...more);
  }

  async send(...messages: Words[]): Promise<void> {
    await this.daemon.send(messages.map(encodeLine).join(''));
  }

  async next(): Promise<Words> {
    const early = this.putBack.shift();
    if (early) return early;
    const line = await this.daemon.line();
    if (line === undefined) throw new Error('The keeper has hung up');
    return decodeLine(Buffer.from(line, 'latin1').toString());
  }

  /** Skips to the next message that begins with these words. */
  async until(...start: string[]): Promise<Words> {
    for (;;) {
      const words = await this.next();
      if (start.every((word, at) => word === words[at])) return words;
    }
  }

  async says(...messages: unknown[][]): Promise<void> {
    for (const message of messages) expect(await this.next()).toEqual(message);
  }

  async hasNoNews(): Promise<void> {
    await this.send(['tell', 'nobody', 'nothing']);
    await this.says(['told', 'nobody']);
  }

  order(run: string, script: string, flags = '-'): Words {
    return [
      'spawn',
      run,
      'name',
      'a label',
      flags,
      `FOLDER=${this.kernel.folder}`,
      '--',
      'sh',
      '-c',
      PRELUDE + script,
    ];
  }

  async spawn(run: string, script: string, flags = '-'): Promise<Run> {
    await this.send(this.order(run, script, flags));
    await this.says(identity(run, flags));
    // A quick script's news can overtake its pids.
    const early: Words[] = [];
    let started = await this.next();
    for (; started[0] !== 'run'; started = await this.next()) early.push(started);
    this.putBack.push(...early);
    const pids = { ancestor: Number(started[5]), first: Number(started[6]) };
    expect(started).toEqual(identity(run, flags, pids));
    // These get signals, and 0 would be our own process group.
    expect(Math.min(pids.ancestor, pids.first)).toBeGreaterThan(1);
    return pids;
  }

  /** A run whose witness has greeted. The keeper must have no other child. */
  async spawnWitnessed(run: string, script: string, flags = 'w'): Promise<WitnessedRun> {
    const pids = await this.spawn(run, `note display "$WAYLAND_DISPLAY"; ${script}`, flags);
    await this.says(['witness', run, 'idle', '0']);
    this.witnessesOwn = await this.compositor.accept();
    const witness = this.children().find((pid) => pid !== pids.ancestor) ?? Number.NaN;
    return { ...pids, witness, display: await this.noted('display') };
  }

  async connect({ display }: WitnessedRun): Promise<Connection> {
    const connection = new Connection(await this.kernel.connect(display), await this.compositor.accept());
    await connection.request(opening);
    return connection;
  }

  async lock(id: string, run: WitnessedRun): Promise<Connection> {
    const locker = await this.connect(run);
    await locker.request(lock());
    await locker.event(locked());
    await this.says(['witness', id, 'asked', '0'], ['witness', id, 'locked', '0', '0']);
    return locker;
  }

  async noted(name: string): Promise<string> {
    const read = () => readFileSync(this.kernel.path(name), 'utf8');
    return (await waitFor(`the note ${name}`, read, (text) => text.endsWith('\n'))).trim();
  }

  allow(name: string): void {
    writeFileSync(this.kernel.path(name), '');
  }

  runFolders(): string[] {
    return readdirSync(this.kernel.folder).filter((name) => name.startsWith('keeper-'));
  }

  private children(): number[] {
    return readFileSync(`/proc/${this.pid}/task/${this.pid}/children`, 'utf8').trim().split(' ').map(Number);
  }

  async greeting(...more: Words[]): Promise<Words[]> {
    await this.says(['hello', PROTOCOL, String(this.pid)]);
    this.daemonPid = await this.kernel.spawn(['/bin/sh', '-c', 'exec sleep 600'], []);
    // Until it runs, it has a copy of our socket, which would hide a hang-up from the keeper.
    await waitFor('the daemon', () => readFileSync(`/proc/${this.daemonPid}/comm`, 'utf8') === 'sleep\n');
    await this.send(['sync', String(this.daemonPid)], ...more);
    // Any news before this is repeated in the greeting.
    this.absence = await this.until('absence');
    const known: Words[] = [];
    for (let words = await this.next(); words[0] !== 'synced'; words = await this.next()) known.push(words);
    return known;
  }
}

export function identity(
  run: string,
  flags: string,
  { ancestor, first }: Run = { ancestor: 0, first: 0 },
): Words {
  return ['run', run, 'name', 'a label', flags, String(ancestor), String(first)];
}
