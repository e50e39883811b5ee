// A keeper with an order, and a scripted logind on a bus of its own. The prompt is a script that notes its order,
// and the test speaks Wayland for it. Nothing is overdue until a test says `hurry`.
import { existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { encodeLine, pairsOf, type Words } from '../../src/lockers/keeper/link.ts';
import { waitFor } from '../bed/wait.ts';
import { Connection } from './connection.ts';
import { Keeper, PRELUDE } from './keeper.ts';
import { isAlive, type Socket } from './kernel.ts';
import * as wire from './wire.ts';

export const HOUR_MS = 3_600_000;
export const ANSWER_MS = 40;
export const FOREVER = 'exec sleep 600';
export const LOCK = 'Lock /session';
export const SLEEP = 'PrepareForSleep 1';
export const WAKE = 'PrepareForSleep 0';
export const LEAVE = 'Active 0';
export const RETURN = 'Active 1';

/** The third argument of poll, or of ppoll where the kernel has only that. */
const NO_TIMEOUT = process.arch === 'x64' ? /^0xf{8,}$/ : /^0x0$/;
const LOGIND = fileURLToPath(new URL('keeper-logind.py', import.meta.url));
const PROMPT = `echo $$ >>parked
order=$(dd bs=4096 count=1 <&3 2>/dev/null); [ -n "$order" ] || exit 1
echo $$ "$WAYLAND_DISPLAY" "$order" >>ordered`;

const busConfig = (
  socket: string,
) => `<busconfig><listen>unix:path=${socket}</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`;

export const asWord = (words: Words): string => encodeLine(words).slice(0, -1);
export const want = (values: object = {}): Words => ['want', ...pairsOf(values)];
export const untilEnded = (pid: number) => waitFor(`process ${pid} to end`, () => !isAlive(pid));

/** The order's start, for a prompt that goes on with `script` once it is told to lock. */
export const promptStart = (script = FOREVER): Words => [
  ...['builtin', 'the prompt', 'wrk', 'ask a notice', '--'],
  ...['sh', '-c', `${PRELUDE}${PROMPT}; ${script}`],
];

export interface Prompt {
  pid: number;
  display: string;
  order: string;
}

export class Reflex extends Keeper {
  private logind!: Socket;
  private readonly accepted: Socket[] = [];
  private terms: object = {
    session: '/session',
    locksOnSleep: true,
    locksOnInactive: true,
    startMs: HOUR_MS,
    refusalMs: HOUR_MS,
    overdueMs: HOUR_MS,
    start: asWord(promptStart()),
  };

  static async begin(terms: object = {}): Promise<Reflex> {
    const reflex = new Reflex();
    const { kernel } = reflex;
    const [bus, config] = [kernel.path('bus'), kernel.path('bus.conf')];
    writeFileSync(config, busConfig(bus));
    const [ours, theirs] = await kernel.pair();
    reflex.logind = ours;
    const script = `dbus-daemon --config-file="$0" --fork 2>/dev/null 3>&- && exec python3 -S "$@"`;
    await kernel.spawn(['/bin/sh', '-c', script, config, LOGIND, bus], [theirs]);
    await reflex.open();
    expect(await ours.line()).toBe('ready');
    const variables = { PATH: process.env.PATH, FOLDER: kernel.folder };
    const env = ['env', ...pairsOf({ ...variables, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${bus}` })];
    await reflex.send(env, want(), reflex.orderWith(terms));
    await reflex.ask('flush');
    return reflex;
  }

  /** Changed terms last, except for `answerMs`. */
  orderWith(changes: object = {}): Words {
    this.terms = { ...this.terms, answerMs: HOUR_MS, ...changes };
    return ['order', ...pairsOf(this.terms)];
  }

  /** From now on the daemon has very little time. */
  hurry(...more: Words[]): Promise<void> {
    return this.send(this.orderWith({ answerMs: ANSWER_MS }), ...more);
  }

  async ask(command: string): Promise<string> {
    await this.logind.send(command);
    return (await this.logind.line()) ?? '';
  }

  /** Returns once the keeper has heard logind's signal, with the daemon's answer to that. */
  async signal(command: string): Promise<Words> {
    const id = await this.ask(command);
    await this.ask('flush');
    return ['served', ...id.split(' ')];
  }

  /** The daemon crashes, and its successors would have very little time. */
  async abandon(values: object = {}): Promise<void> {
    await this.hurry(want(values));
    await this.daemon.close();
  }

  /** A new daemon with plenty of time, and what it is told of the time without one. */
  async succeed(values: object = {}) {
    const known = await this.reconnect(this.orderWith(), want(values));
    const [, request, unlocked, killed, crashes, overslept] = this.absence;
    return {
      request,
      unlocked: unlocked === 'true',
      killed: killed === 'true',
      crashes: Number(crashes),
      overslept: overslept === 'true',
      runs: known.filter(([verb]) => verb === 'run').map(([, run]) => run),
    };
  }

  async untilKilled(): Promise<void> {
    expect(await this.kernel.exitCode(this.daemonPid)).toBe(-9);
  }

  /** The daemon is safe until `act`, and is killed after it. */
  async untilKilledAfter<T>(act: () => T | Promise<T>): Promise<T> {
    await this.untilAtRest();
    expect(isAlive(this.daemonPid)).toBe(true);
    const result = await act();
    await this.untilKilled();
    return result;
  }

  /** The keeper waits with no timeout, so it will do nothing more by itself. */
  async untilAtRest(): Promise<void> {
    const timeout = () => readFileSync(`/proc/${this.pid}/syscall`, 'utf8').split(' ')[3] ?? '';
    await waitFor('the keeper to rest', () => NO_TIMEOUT.test(timeout()));
  }

  /** At rest, it has started no more prompts than this. */
  async restsAfter(prompts: number): Promise<void> {
    await this.untilAtRest();
    expect(this.lines('ordered').slice(prompts)).toEqual([]);
    // One that has yet to note its order shows among the runs, whose numbers rise by a thousand.
    const { runs } = await this.succeed();
    expect(runs.filter((run) => Number(run) >= (prompts + 1) * 1000)).toEqual([]);
  }

  lines(name: string): string[] {
    const file = this.kernel.path(name);
    return existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : [];
  }

  /** The `count`th prompt that was told to lock. */
  async prompt(count = 1): Promise<Prompt> {
    const line = await waitFor(`prompt ${count}`, () => this.lines('ordered')[count - 1]);
    const [pid, display = '', ...order] = line.split(' ');
    return { pid: Number(pid), display, order: order.join(' ') };
  }

  /** A locker of the daemon's. */
  async locker(flags = 'w', script = FOREVER): Promise<Omit<Prompt, 'order'>> {
    await this.send(this.order('1', `note locker "$$ $WAYLAND_DISPLAY"; ${script}`, flags));
    const [pid, display = ''] = (await this.noted('locker')).split(' ');
    return { pid: Number(pid), display };
  }

  /** The compositor's end of the next connection that speaks. A witness's own is silent. */
  nextClient(): Promise<Socket> {
    return waitFor('a client', async () => {
      while (await this.compositor.hasInput()) this.accepted.push(await this.compositor.accept());
      for (const [at, socket] of this.accepted.entries()) {
        if ((await socket.hasInput()) && !(await socket.isHungUp())) return this.accepted.splice(at, 1)[0];
      }
      return undefined;
    });
  }

  async asks({ display }: { display: string }): Promise<Connection> {
    const client = await this.kernel.connect(display);
    const requests = wire.all(wire.opening, wire.lock());
    await client.send(requests);
    const connection = new Connection(client, await this.nextClient());
    await connection.compositor.expect(requests);
    return connection;
  }

  async locks(run: { display: string }): Promise<Connection> {
    const connection = await this.asks(run);
    await connection.event(wire.locked());
    return connection;
  }

  /** The keeper may end the run before its client hears of that. */
  async isRefused(run: { display: string }): Promise<void> {
    await (await this.asks(run)).compositor.send(wire.finished());
  }

  /** The last event makes sure that the witness has told the keeper. */
  async unlocks(connection: Connection): Promise<void> {
    await connection.event(wire.chatter());
    await connection.event(wire.chatter());
    await connection.request(wire.unlock());
    await connection.event(wire.deleteId(wire.LOCK));
    await connection.event(wire.chatter());
  }

  inhibits(): boolean {
    const folder = `/proc/${this.pid}/fd`;
    const leadsToInhibitor = (fd: string): boolean => {
      try {
        return readlinkSync(`${folder}/${fd}`) === this.kernel.path('inhibitor');
      } catch {
        return false;
      }
    };
    return readdirSync(folder).some(leadsToInhibitor);
  }

  async untilInhibits(inhibits: boolean): Promise<void> {
    await waitFor(
      `the inhibitor to be ${inhibits ? 'taken' : 'released'}`,
      () => this.inhibits() === inhibits,
    );
  }
}
