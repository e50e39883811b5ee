// Keeps one working keeper at hand: adopts the last daemon's, starts a new one, replaces a silent one.
import { spawn } from 'node:child_process';
import { existsSync, lstatSync, readlinkSync } from 'node:fs';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { addon } from '../adapters/addon.ts';
import { sendSignal } from '../adapters/processes.ts';
import { setDeadline } from '../common/deadline.ts';
import { log } from '../common/log.ts';
import { nativeFile } from '../common/paths.ts';
import { NAME } from '../common/product.ts';
import { messageOf } from '../common/text.ts';
import { RETIRE_MS } from '../core/reflex.ts';
import { encodeLine, PROTOCOL, readLines, type Words } from './keeper-link.ts';

const ANSWER_MS = 2500;
/** A keeper that dies younger than this is replaced after a growing pause, or when it is needed. */
const VIABLE_MS = 1000;
const REPLACE_MS = 100;
const MOST_DOUBLINGS = 12;
const EXIT_OTHER_COMPOSITOR = 3;

export interface KeeperOptions {
  socket: string;
  /** Its pid is 0 if that is not known. */
  compositor: { socket: string; pid: number };
  /** A new keeper has found another compositor on that socket, which is the next daemon's to lock. */
  onCompositorGone(why: string): void;
  env: NodeJS.ProcessEnv;
  /** Moves a new keeper out of the daemon's own kill scope. */
  shelter(pid: number): Promise<void>;
}

interface Listener {
  message(words: Words): void;
  /** It has taken charge, and obeys nothing until `resume`. */
  inCharge(): void;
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
  private readonly prerequisites = new Set<Promise<void>>();
  private deadline: NodeJS.Timeout | undefined;
  /** What has to be done before the next message, but only once there is a keeper to follow it up. */
  private readonly preludes: (() => Promise<void>)[] = [];
  /** The latest of the messages that hold until the next of their kind, by verb. */
  private readonly standing = new Map<string, Words>([['farewell', ['farewell']]]);
  /** Until the keeper has answered `resume`, its news is for nobody. */
  private isResumed = false;
  private endedTerm: string | null = null;
  private earlyDeaths = 0;
  private closed = false;
  private opening: { after: 'hello' | 'stood-in'; resolve(): void; reject(error: Error): void } | null = null;

  constructor(
    private readonly options: KeeperOptions,
    private readonly listener: Listener,
  ) {}

  /** Resolves once a keeper has greeted, or none can be started. It may be in charge until `resume`. */
  async open(): Promise<void> {
    const { socket } = this.options;
    // Exit 0 is a deliberate stop, however far the start had got.
    process.once('exit', (code) => code === 0 && this.sendNow(['retire', String(RETIRE_MS)]));
    if (existsSync(socket)) await this.greeting('hello', () => this.attach(connect(socket), null));
    if (!this.link) await this.greeting('hello', () => this.start());
  }

  /** Takes the charge. Resolves once a keeper has told all it knows of runs, or none can be started. */
  async resume(): Promise<void> {
    this.isResumed = false;
    this.outbox = [];
    // They are out of date, and the first step sets them anew.
    for (const verb of ['order', 'want']) this.standing.delete(verb);
    const ask = (): void => {
      this.endedTerm = this.term();
      if (!this.link) this.start();
      this.sendNow(['resume']);
      if (this.link) this.expectAnswer();
    };
    if (this.link) await this.greeting('stood-in', ask);
    this.isResumed &&= this.link !== null;
    if (!this.link) await this.greeting('stood-in', ask);
    this.isResumed = true;
  }

  /** By its mark, since its word for it may be behind other news, or on its way. */
  isInCharge(): boolean {
    const term = this.term();
    return term !== null && term !== this.endedTerm;
  }

  private term(): string | null {
    const mark = this.options.socket.replace(/\.sock$/, '.charge');
    try {
      return lstatSync(mark, { throwIfNoEntry: false }) ? readlinkSync(mark) : null;
    } catch {
      return null;
    }
  }

  private async greeting(after: 'hello' | 'stood-in', begin: () => void): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      this.opening = { after, resolve, reject };
      begin();
    });
    this.opening = null;
  }

  /** Ahead of all that is held back, and only if there is a keeper. */
  sendNow(words: Words): void {
    this.link?.stream.write(encodeLine(words));
  }

  /** For a message that every later keeper has to hear too. It is sent only if it has changed. */
  keep(words: Words): void {
    const [verb = ''] = words;
    if (String(this.standing.get(verb)) === String(words)) return;
    this.standing.set(verb, words);
    this.sendNow(words);
  }

  send(words: Words): void {
    this.outbox.push(words);
    this.ensure();
  }

  /** After a pause, so that keepers which keep dying do not spin. */
  replaceSoon(ms: number = REPLACE_MS): void {
    setTimeout(() => this.closed || this.ensure(), ms);
  }

  private ensure(): void {
    if (!this.link && !this.opening) this.start();
    this.flush();
  }

  /** Holds back every message until `prerequisite` has settled. */
  after(prerequisite: Promise<void>): void {
    const settled: Promise<void> = prerequisite
      .catch((error: unknown) => log.warn(messageOf(error)))
      .then(() => {
        this.prerequisites.delete(settled);
        this.flush();
      });
    this.prerequisites.add(settled);
  }

  /** Like `after`, but the work begins only once a keeper has greeted. */
  afterGreeting(work: () => Promise<void>): void {
    this.preludes.push(work);
    this.ensure();
  }

  setFarewell(argv: Words): void {
    this.keep(['farewell', ...argv]);
  }

  /** Delivers what is held back, and leaves the keeper running. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.prerequisites);
  }

  private start(): void {
    const { socket, compositor, onCompositorGone, shelter } = this.options;
    try {
      const child = spawn(
        nativeFile('screenlock-keeper'),
        [socket, compositor.socket, String(compositor.pid)],
        {
          stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
          detached: true,
          cwd: '/',
          env: {},
        },
      );
      child.on('error', (error: Error) => log.error(`Cannot start the keeper: ${error.message}`));
      child.on('exit', (code) => {
        if (code === EXIT_OTHER_COMPOSITOR) onCompositorGone('another one has taken its socket');
      });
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
    for (const words of [['env', ...variables], ...this.standing.values()]) this.sendNow(words);
    this.expectAnswer();
  }

  private receive(link: Link, words: Words): void {
    const [verb] = words;
    // A daemon that is leaving lets the keeper take charge.
    if (verb === 'ping' && !this.closed) this.sendNow(['pong']);
    if (verb === 'ping') return;
    this.isResumed ||= verb === 'stood-in';
    const isResuming = this.opening?.after === 'stood-in';
    const isAwaited = this.isResumed || !isResuming;
    if (isAwaited) this.cancelDeadline();
    // Even a leaving daemon hears the account that it asked for, or it would take every run for lost.
    if (this.isResumed && (isResuming || !this.closed)) {
      if (verb === 'in-charge') this.listener.inCharge();
      else this.listener.message(words);
    }
    if (verb !== 'synced') return;
    link.synced = true;
    if (isAwaited) this.opening?.resolve();
    this.flush();
  }

  private leaveAlone(): void {
    this.closed = true;
    this.opening?.reject(new Error(`Another ${NAME} is already running in this session; leaving it alone`));
  }

  private flush(): void {
    if (this.link?.synced) for (const work of this.preludes.splice(0)) this.after(work());
    if (!this.link || this.prerequisites.size + this.preludes.length > 0 || this.outbox.length === 0) return;
    const messages = this.outbox.splice(0);
    this.link.stream.write(messages.map(encodeLine).join(''));
    if (messages.some(([verb]) => verb === 'spawn' || verb === 'tell')) this.expectAnswer();
  }

  private expectAnswer(): void {
    if (this.deadline) return;
    const deadline = setDeadline(() => {
      if (this.deadline === deadline) this.discard('does not answer');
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
    else if (link) this.replace(link);
  }

  private replace({ since, synced }: Link): void {
    this.earlyDeaths = Date.now() - since > VIABLE_MS ? 0 : this.earlyDeaths + 1;
    if (this.earlyDeaths === 0) this.ensure();
    else if (synced) this.replaceSoon(REPLACE_MS * 2 ** Math.min(this.earlyDeaths, MOST_DOUBLINGS));
  }
}
