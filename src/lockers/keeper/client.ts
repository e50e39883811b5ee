// Keeps one working keeper at hand: adopts the last daemon's, starts a new one, replaces a silent one.
// A keeper is started ahead of need, because creating its scope would double the time to lock.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { addon } from '../../adapters/native/addon.ts';
import { sendSignal } from '../../adapters/system/processes.ts';
import { log } from '../../common/log.ts';
import { nativeFile } from '../../common/paths.ts';
import { NAME } from '../../common/product.ts';
import { messageOf } from '../../common/text.ts';
import { setDeadline } from '../../common/timing.ts';
import { doublingMs } from '../../core/restart/back-off.ts';
import { RETIRE_MS } from '../../core/restart/reflex.ts';
import { encodeLine, PROTOCOL, readLines, type Words } from './link.ts';
import { KEEPERS_PROGRAMS, openedProgram } from './starts.ts';

const ANSWER_MS = 2500;
/** The time to answer for an idle keeper while the desktop still shows. */
const URGENT_MS = 1000;
/** A keeper that dies younger than this is replaced after a growing pause, or when it is needed. */
const VIABLE_MS = 1000;
const REPLACE_MS = { first: 100, longest: 400_000 };
const EXIT_OTHER_COMPOSITOR = 3;

export interface KeeperOptions {
  socket: string;
  /** The pid is 0 if it is not known. */
  compositor: { socket: string; pid: number };
  /** A new keeper has found another compositor on that socket, which is the next daemon's to lock. */
  onCompositorGone(why: string): void;
  env: NodeJS.ProcessEnv;
  /** Moves a new keeper out of the daemon's own kill scope. */
  shelter(pid: number): Promise<void>;
}

interface Listener {
  message(words: Words): void;
  /** The keeper is gone, and its pending requests are lost. `hadSynced`: it had finished its greeting. */
  lost(hadSynced: boolean): void;
}

interface Link {
  stream: Duplex;
  pid: number | null;
  since: number;
  /** Messages before the greeting are ignored. The greeting is the keeper's answer to `sync`: see link.ts. */
  stage: 'connected' | 'known' | 'greeting' | 'synced';
}

export class Keeper {
  private link: Link | null = null;
  private outbox: Words[] = [];
  private readonly prerequisites = new Set<Promise<void>>();
  private deadline: NodeJS.Timeout | undefined;
  /** Work that must precede the next message, and may begin only once a keeper has greeted. */
  private readonly preludes: (() => Promise<void>)[] = [];
  /** By verb, the latest of the messages that stay in force until replaced. */
  private readonly inForce = new Map<string, Words>();
  /** The daemon can now meet the keeper's deadlines, so every new keeper is asked for its greeting. */
  private isReady = false;
  /** The pid of a new keeper, while it is still in the daemon's unit. */
  private unsheltered: number | null = null;
  private earlyDeaths = 0;
  private closed = false;
  private opening: { stage: Link['stage']; resolve(): void; reject(error: Error): void } | null = null;

  constructor(
    private readonly options: KeeperOptions,
    private readonly listener: Listener,
  ) {}

  /** Resolves once a keeper has said hello, or none can be started. */
  async open(): Promise<void> {
    const { socket } = this.options;
    // Exit 0 is a deliberate stop, however far the start had got.
    process.once('exit', (code) => code === 0 && this.sendFarewell());
    if (existsSync(socket)) await this.reach('known', () => this.attach(connect(socket), null));
    if (!this.link) await this.reach('known', () => this.start());
  }

  /**
   * Resolves once a keeper has finished its greeting, or none can be started. The keeper's deadlines apply from then
   * on.
   */
  async sync(): Promise<void> {
    this.isReady = true;
    if (this.link) await this.reach('synced', () => this.askForGreeting());
    if (!this.link) await this.reach('synced', () => this.start());
  }

  private async reach(stage: Link['stage'], begin: () => void): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      this.opening = { stage, resolve, reject };
      begin();
    });
    this.opening = null;
  }

  private askForGreeting(): void {
    this.sendNow(['sync', String(process.pid)]);
    for (const verb of this.inForce.keys()) this.sendInForce(verb);
    this.expectAnswer();
  }

  private sendFarewell(): void {
    this.sendNow(['farewell', String(RETIRE_MS)]);
  }

  /** Sends ahead of the queued messages, and only if there is a keeper. */
  sendNow(words: Words): void {
    this.link?.stream.write(encodeLine(words));
  }

  /** For a message that every later keeper has to hear too. It is sent only if it has changed. */
  keep(words: Words): void {
    const [verb = ''] = words;
    if (String(this.inForce.get(verb)) === String(words)) return;
    this.inForce.set(verb, words);
    this.sendInForce(verb);
  }

  /**
   * The order waits until the keeper has its own scope. It parks a prompt, which would otherwise die with the daemon's
   * unit.
   */
  private sendInForce(verb: string): void {
    const words = this.inForce.get(verb);
    if (words && (verb !== 'order' || this.unsheltered === null)) this.sendNow(words);
  }

  private async shelter(pid: number): Promise<void> {
    this.unsheltered = pid;
    try {
      await this.options.shelter(pid);
    } finally {
      if (this.unsheltered === pid) this.unsheltered = null;
      this.sendInForce('order');
    }
  }

  /** `isUrgent`: the keeper has no runs, so a slow one can be replaced sooner. */
  send(words: Words, isUrgent: boolean = false): void {
    this.outbox.push(words);
    if (isUrgent && this.link?.stage === 'synced' && this.prerequisites.size + this.preludes.length === 0)
      this.expectAnswer(URGENT_MS);
    this.ensure();
  }

  /** After a pause, so that keepers which keep dying do not spin. */
  replaceSoon(ms: number = REPLACE_MS.first): void {
    setTimeout(() => this.ensure(), ms);
  }

  private ensure(): void {
    if (!this.link && !this.opening && !this.closed) this.start();
    this.flush();
  }

  /** Queues every message until `prerequisite` has settled. */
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

  /** Delivers the queued messages, and leaves the keeper running. */
  async close(): Promise<void> {
    this.closed = true;
    this.sendFarewell();
    await Promise.all(this.prerequisites);
  }

  private start(): void {
    const { socket, compositor, onCompositorGone } = this.options;
    try {
      const child = spawn(
        openedProgram('screenlock-keeper'),
        [socket, compositor.socket, String(compositor.pid)],
        {
          argv0: nativeFile('screenlock-keeper'),
          stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
          detached: true,
          cwd: '/',
          env: {},
        },
      );
      child.on('error', (error: Error) =>
        log.error(`Cannot start the helper that starts lockers: ${error.message}`),
      );
      child.on('exit', (code) => {
        if (code === EXIT_OTHER_COMPOSITOR) onCompositorGone('another one has taken its socket');
      });
      if (child.pid !== undefined) this.after(this.shelter(child.pid));
      this.attach(child.stdio[3] as Duplex, child.pid ?? null);
    } catch (error) {
      log.error(`Cannot start the helper that starts lockers: ${messageOf(error)}`);
      setImmediate(() => {
        if (!this.link) this.onLost(null);
      });
    }
  }

  private attach(stream: Duplex, pid: number | null): void {
    const link: Link = { stream, pid, since: Date.now(), stage: 'connected' };
    stream.on('error', () => stream.destroy());
    stream.on('close', () => {
      if (this.link === link) this.onLost(link);
    });
    readLines(stream, (words) => {
      const [verb, protocol] = words;
      if (verb === 'busy') this.leaveAlone();
      else if (verb === 'ping') this.sendNow(['pong']);
      else if (link.stage !== 'connected' || (verb === 'hello' && protocol === PROTOCOL))
        this.receive(link, words);
      else this.discard('is of another version');
    });
    this.link = link;
    const variables = Object.entries(this.options.env).flatMap(([name, value]) => [name, value ?? '']);
    this.sendNow(['env', ...variables]);
    for (const name of KEEPERS_PROGRAMS) this.sendNow(['program', name, openedProgram(name)]);
    if (this.isReady) this.askForGreeting();
    else this.expectAnswer();
  }

  private receive(link: Link, words: Words): void {
    const [verb] = words;
    if (verb === 'hello') link.stage = 'known';
    if (verb === 'absence') link.stage = 'greeting';
    if (link.stage !== 'known') this.listener.message(words);
    if (verb === 'synced') link.stage = 'synced';
    if (link.stage === 'synced' || !this.isReady) this.cancelDeadline();
    if (link.stage === this.opening?.stage) this.opening.resolve();
    if (verb === 'synced') this.flush();
  }

  private leaveAlone(): void {
    this.closed = true;
    this.opening?.reject(new Error(`Another ${NAME} is already running in this session; leaving it alone`));
  }

  private flush(): void {
    if (this.link?.stage === 'synced') for (const work of this.preludes.splice(0)) this.after(work());
    if (!this.link || this.prerequisites.size + this.preludes.length > 0 || this.outbox.length === 0) return;
    const messages = this.outbox.splice(0);
    this.link.stream.write(messages.map(encodeLine).join(''));
    if (messages.some(([verb]) => verb === 'spawn' || verb === 'tell')) this.expectAnswer();
  }

  private expectAnswer(ms: number = ANSWER_MS): void {
    if (this.deadline) return;
    const deadline = setDeadline(() => {
      if (this.deadline === deadline) this.discard('does not answer');
    }, ms);
    this.deadline = deadline;
  }

  private cancelDeadline(): void {
    clearTimeout(this.deadline);
    this.deadline = undefined;
  }

  private discard(why: string): void {
    if (!this.link) return;
    log.warn(`The helper that starts lockers ${why}; replacing it`);
    const pid = this.link.pid ?? addon().peerPid(this.options.socket);
    if (pid) sendSignal(pid, 'SIGKILL');
    this.link.stream.destroy();
  }

  private onLost(link: Link | null): void {
    this.link = null;
    this.outbox = [];
    this.cancelDeadline();
    if (this.closed) return;
    const hadSynced = link?.stage === 'synced';
    if (hadSynced) log.warn('The helper that starts lockers is gone');
    this.listener.lost(hadSynced);
    if (this.opening) this.opening.resolve();
    else if (link) this.replace(link);
  }

  private replace({ since, stage }: Link): void {
    this.earlyDeaths = Date.now() - since > VIABLE_MS ? 0 : this.earlyDeaths + 1;
    if (this.earlyDeaths === 0) this.ensure();
    else if (stage === 'synced') this.replaceSoon(doublingMs(REPLACE_MS, this.earlyDeaths));
  }
}
