// A witness between a scripted compositor, controller and clients.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { cache } from './build.ts';
import { Connection } from './connection.ts';
import { Kernel, type Socket, type SpawnOptions } from './kernel.ts';
import { all, deleteId, done, lock, locked, opening, sync } from './wire.ts';

interface Options extends SpawnOptions {
  /** Runs before the witness does. */
  early?: (witness: Witness) => Promise<void>;
}

/** On the witness's clock, in microseconds. */
export const now = (): number => Number(process.hrtime.bigint() / 1000n);

export class Witness {
  readonly kernel = new Kernel();
  pid = 0;
  controller!: Socket;
  /** The compositor's listener, and its end of the witness's own connection. */
  compositor!: Socket;
  own!: Socket;
  private lastCheck = 0;

  static async start({ early, ...options }: Options = {}): Promise<Witness> {
    const witness = new Witness();
    const { kernel } = witness;
    witness.compositor = await kernel.listen('compositor');
    const listeners = [await kernel.listen('display'), await kernel.listen('control')];
    witness.controller = await witness.dial('control');
    await early?.(witness);

    // The checkout may be closed to other users.
    const built = join(cache, 'screenlock-witness');
    const program = options.unprivileged ? kernel.path('screenlock-witness') : built;
    if (program !== built) copyFileSync(built, program);
    witness.pid = await kernel.spawn([program, kernel.path('compositor')], listeners, options);
    witness.own = await witness.compositor.accept();
    kernel.windDown = async () => {
      await witness.own.close();
      await witness.exits();
    };
    await witness.says('idle');
    return witness;
  }

  dial(name: 'display' | 'control'): Promise<Socket> {
    return this.kernel.connect(this.kernel.path(name));
  }

  async exits(): Promise<void> {
    this.kernel.windDown = async () => {};
    expect(await this.kernel.exitCode(this.pid)).toBe(0);
  }

  /** The next lines are these standings, given without the number of the last check or the time of an unlock. */
  async says(...standings: string[]): Promise<void> {
    for (const standing of standings) {
      const line = (await this.controller.line())?.replace(/^(unlocked \d+) \d+$/, '$1 AT');
      const expected = standing.replace(/^\w+/, `$& ${this.lastCheck}`);
      expect(line).toBe(standing === 'unlocked' ? `${expected} AT` : expected);
    }
  }

  /** The next line tells of an unlock, with this time. */
  async unlockedAt(): Promise<number> {
    const [standing, , at] = (await this.controller.line())?.split(' ') ?? [];
    expect(standing).toBe('unlocked');
    return Number(at);
  }

  async check(): Promise<void> {
    await this.controller.send(`check ${++this.lastCheck}\n`);
  }

  /** It has said nothing new, and this is its standing. */
  async stands(standing: string): Promise<void> {
    await this.check();
    await this.says(standing);
  }

  async order(line: string): Promise<void> {
    await this.controller.send(`${line}\n`);
  }

  async answerRoundTrip(): Promise<void> {
    await this.own.expect(sync(2));
    await this.own.send(all(done(2), deleteId(2)));
  }

  /** A client that has bound the lock manager. */
  async connect(): Promise<Connection> {
    const connection = new Connection(await this.dial('display'), await this.compositor.accept());
    await connection.request(opening);
    return connection;
  }

  async ask(): Promise<Connection> {
    const connection = await this.connect();
    await connection.request(lock());
    return connection;
  }

  async lock(): Promise<Connection> {
    const connection = await this.ask();
    await connection.event(locked());
    await this.says('asked', 'locked 0');
    return connection;
  }

  /** A first client, whose request is held. */
  async hold(...afterRequest: Buffer[]): Promise<Connection> {
    await this.order('hold');
    await this.stands('idle');
    const connection = await this.connect();
    await connection.client.send(all(lock(), ...afterRequest));
    await this.says('held');
    return connection;
  }
}
