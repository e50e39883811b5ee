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
const REPLACE_MS = 100;

export interface KeeperOptions {
  socket: string;
  waylandSocket: string;
  env: NodeJS.ProcessEnv;
  /** Moves a new keeper out of the daemon's own kill scope. */
  shelter(pid: number): Promise<void>;
}

interface Listener {
  message(words: Words): void;
  /** All that a keeper of protocol 1 knew. It is replaced at once. */
  inherited(greeting: Words[]): void;
  /** The keeper is gone, with all that it had been asked. `hadSynced`: it had told what it knew. */
  lost(hadSynced: boolean): void;
}

interface Link {
  stream: Duplex;
  pid: number | null;
  since: number;
  protocol: string | null;
  synced: boolean;
}

export class Keeper {
  private link: Link | null = null;
  private outbox: Words[] = [];
  private readonly obstacles = new Set<Promise<void>>();
  private deadline: NodeJS.Timeout | undefined;
  private farewell: Words = [];
  private closed = false;
  private opening: { resolve(): void; reject(error: Error): void } | null = null;

  constructor(
    private readonly options: KeeperOptions,
    private readonly listener: Listener,
  ) {}

  /** Resolves once a keeper has told all it knows of earlier runs, or none can be started. */
  async open(): Promise<void> {
    const greeting = (begin: () => void): Promise<void> =>
      new Promise((resolve, reject) => {
        this.opening = { resolve, reject };
        begin();
      });
    if (existsSync(this.options.socket))
      await greeting(() => this.attach(connect(this.options.socket), null));
    if (!this.link) await greeting(() => this.start());
    this.opening = null;
    this.flush();
  }

  send(words: Words): void {
    this.outbox.push(words);
    this.ensure();
  }

  /** After a pause, so that keepers which keep dying do not spin. */
  replaceSoon(): void {
    setTimeout(() => this.closed || this.ensure(), REPLACE_MS);
  }

  private ensure(): void {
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
        if (!this.link) this.onLost(null);
      });
    }
  }

  private attach(stream: Duplex, pid: number | null): void {
    const link: Link = { stream, pid, since: Date.now(), protocol: null, synced: false };
    stream.on('error', () => stream.destroy());
    stream.on('close', () => {
      if (this.link === link) this.onLost(link);
    });
    const oldGreeting: Words[] = [];
    readLines(stream, (words) => {
      const [verb, protocol = ''] = words;
      if (verb === 'busy') return this.leaveAlone();
      link.protocol ??= verb === 'hello' ? protocol : '';
      if (link.protocol === PROTOCOL) return this.receive(link, words);
      oldGreeting.push(words);
      if (link.protocol === '1' && verb !== 'synced') return;
      if (link.protocol === '1') this.listener.inherited(oldGreeting);
      this.discard('is of another version');
    });
    this.link = link;
    const variables = Object.entries(this.options.env).flatMap(([name, value]) => [name, value ?? '']);
    this.outbox.unshift(['env', ...variables], ['farewell', ...this.farewell]);
    this.expectAnswer();
  }

  private receive(link: Link, words: Words): void {
    this.cancelDeadline();
    if (!this.closed) this.listener.message(words);
    if (words[0] !== 'synced') return;
    link.synced = true;
    this.opening?.resolve();
  }

  private leaveAlone(): void {
    this.closed = true;
    this.opening?.reject(new Error(`Another ${NAME} is already running in this session; leaving it alone`));
  }

  private flush(): void {
    if (!this.link || this.obstacles.size > 0 || this.outbox.length === 0) return;
    const messages = this.outbox.splice(0);
    this.link.stream.write(messages.map(encodeLine).join(''));
    if (messages.some(([verb]) => verb === 'spawn' || verb === 'tell')) this.expectAnswer();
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

  private onLost(link: Link | null): void {
    this.link = null;
    this.outbox = [];
    this.cancelDeadline();
    if (this.closed) return;
    if (link?.synced) log.warn('The keeper of the lockers is gone');
    this.listener.lost(link?.synced ?? false);
    if (this.opening) this.opening.resolve();
    else if (link && Date.now() - link.since > VIABLE_MS) this.ensure();
  }
}
