// Keeps one working keeper at hand: adopts the last daemon's, starts a new one, replaces a silent one.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { addon } from '../adapters/addon.ts';
import { sendSignal } from '../adapters/processes.ts';
import { log } from '../log.ts';
import { NAME, nativeFile } from '../paths.ts';
import { messageOf } from '../text.ts';
import { encodeLine, PROTOCOL, readLines, type Words } from './keeper-link.ts';

const ANSWER_MS = 2500;
/** A keeper that dies younger than this is replaced only when it is needed. */
const VIABLE_MS = 1000;

export interface KeeperOptions {
  socket: string;
  waylandSocket: string;
  env: NodeJS.ProcessEnv;
  /** Moves a new keeper out of the daemon's own kill scope. */
  shelter(pid: number): Promise<void>;
}

interface Listener {
  message(words: Words): void;
  /** The keeper is gone, with all that it knew or had been asked. */
  lost(): void;
}

export class Keeper {
  private link: { stream: Duplex; pid: number | null; since: number } | null = null;
  private outbox: Words[] = [];
  private readonly obstacles = new Set<Promise<void>>();
  private deadline: NodeJS.Timeout | undefined;
  private farewell: Words = [];
  private closed = false;

  constructor(
    private readonly options: KeeperOptions,
    private readonly listener: Listener,
  ) {}

  /** Resolves once an earlier keeper has told all it knows, or a new one is on its way. */
  async open(): Promise<void> {
    if (existsSync(this.options.socket)) {
      await new Promise<void>((resolve, reject) => {
        const stream = connect(this.options.socket).on('close', () => resolve());
        this.attach(stream, null, ([verb]) => {
          if (verb === 'synced') resolve();
          if (verb !== 'busy') return;
          this.closed = true;
          reject(new Error(`Another ${NAME} is already running in this session; leaving it alone`));
        });
        this.expectAnswer();
      });
    }
    if (!this.link) this.start();
    this.flush();
  }

  send(words: Words): void {
    this.outbox.push(words);
    if (!this.link) this.start();
    this.flush();
  }

  /** Holds back every message until `obstacle` has settled. */
  after(obstacle: Promise<void>): void {
    const settled: Promise<void> = obstacle
      .catch((error: unknown) => log.warn(messageOf(error)))
      .then(() => {
        this.obstacles.delete(settled);
        this.flush();
      });
    this.obstacles.add(settled);
  }

  setFarewell(argv: Words): void {
    this.farewell = argv;
    if (this.link) this.send(['farewell', ...argv]);
  }

  /** Delivers what is held back, and leaves the keeper running. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.obstacles);
  }

  private start(): void {
    const { socket, waylandSocket, shelter } = this.options;
    try {
      const child = spawn(nativeFile('screenlock-keeper'), [socket, waylandSocket], {
        stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
        detached: true,
        cwd: existsSync(this.options.env.HOME ?? '') ? this.options.env.HOME : '/',
        env: {},
      });
      child.on('error', (error: Error) => log.error(`Cannot start the keeper: ${error.message}`));
      if (child.pid !== undefined) this.after(shelter(child.pid));
      this.attach(child.stdio[3] as Duplex, child.pid ?? null);
    } catch (error) {
      log.error(`Cannot start the keeper: ${messageOf(error)}`);
      setImmediate(() => {
        if (!this.link) this.onLost(false);
      });
    }
  }

  private attach(stream: Duplex, pid: number | null, onGreeting?: (words: Words) => void): void {
    const link = { stream, pid, since: Date.now() };
    let greeted = false;
    stream.on('error', () => stream.destroy());
    stream.on('close', () => {
      if (this.link !== link) return;
      if (greeted && !this.closed) log.warn('The keeper of the lockers is gone');
      this.onLost(Date.now() - link.since > VIABLE_MS);
    });
    readLines(stream, (words) => {
      this.cancelDeadline();
      if (!greeted && words[0] !== 'busy' && (words[0] !== 'hello' || words[1] !== PROTOCOL)) {
        this.discard('is of another version');
        return;
      }
      greeted = true;
      onGreeting?.(words);
      if (!this.closed) this.listener.message(words);
    });
    this.link = link;
    const variables = Object.entries(this.options.env).flatMap(([name, value]) => [name, value ?? '']);
    this.outbox.unshift(['env', ...variables], ['farewell', ...this.farewell]);
  }

  private flush(): void {
    if (!this.link || this.obstacles.size > 0 || this.outbox.length === 0) return;
    const messages = this.outbox.splice(0);
    this.link.stream.write(messages.map(encodeLine).join(''));
    if (messages.some(([verb]) => verb === 'spawn')) this.expectAnswer();
  }

  private expectAnswer(): void {
    if (this.deadline) return;
    // If it was the daemon that stood still, the answer is waiting to be read.
    const deadline = setTimeout(() => {
      setImmediate(() => {
        if (this.deadline === deadline) this.discard('does not answer');
      });
    }, ANSWER_MS);
    this.deadline = deadline;
  }

  private cancelDeadline(): void {
    clearTimeout(this.deadline);
    this.deadline = undefined;
  }

  private discard(why: string): void {
    if (!this.link) return;
    log.warn(`The keeper of the lockers ${why}; replacing it`);
    const pid = this.link.pid ?? addon().peerPid(this.options.socket);
    if (pid) sendSignal(pid, 'SIGKILL');
    this.link.stream.destroy();
  }

  private onLost(wasViable: boolean): void {
    this.link = null;
    this.outbox = [];
    this.cancelDeadline();
    if (this.closed) return;
    this.listener.lost();
    if (wasViable && !this.link) this.start();
  }
}
