// A compositor that only keeps a registry and records requests, for protocol versions that the bed lacks.
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';

export interface Request {
  /** The interface of the global that it was sent to. */
  target: string;
  opcode: number;
  args: number[];
}

const DISPLAY = 1;

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

function text(value: string): Buffer {
  return Buffer.concat([words(value.length + 1), Buffer.from(value), Buffer.alloc(4 - (value.length % 4))]);
}

export class FakeCompositor {
  readonly requests: Request[] = [];
  private readonly server = createServer((socket) => this.accept(socket));
  private readonly globals = new Map<number, [string, number]>();
  private readonly bound = new Map<number, string>();
  private client: Socket | undefined;
  private registry = 0;
  private lastName = 0;

  async listen(path: string): Promise<void> {
    await once(this.server.listen(path), 'listening');
  }

  /** Gives the global's name. */
  offer(name: string, version: number): number {
    this.globals.set(++this.lastName, [name, version]);
    if (this.registry) this.announce(this.lastName);
    return this.lastName;
  }

  withdraw(name: number): void {
    this.globals.delete(name);
    this.send(this.registry, 1, words(name));
  }

  send(object: number, opcode: number, ...args: Buffer[]): void {
    const body = Buffer.concat(args);
    this.client?.write(Buffer.concat([words(object, ((body.length + 8) << 16) | opcode), body]));
  }

  close(): void {
    this.client?.destroy();
    this.server.close();
  }

  private announce(name: number): void {
    const [target = '', version = 0] = this.globals.get(name) ?? [];
    this.send(this.registry, 0, words(name), text(target), words(version));
  }

  private accept(client: Socket): void {
    this.client = client;
    let pending = Buffer.alloc(0);
    client.on('error', () => client.destroy());
    client.on('data', (bytes) => {
      pending = Buffer.concat([pending, bytes]);
      while (pending.length >= 8 && pending.length >= pending.readUInt16LE(6)) {
        const size = pending.readUInt16LE(6);
        const args = Array.from({ length: size / 4 - 2 }, (_, index) => pending.readUInt32LE(8 + 4 * index));
        this.handle(pending.readUInt32LE(0), pending.readUInt16LE(4), args);
        pending = pending.subarray(size);
      }
    });
  }

  private handle(object: number, opcode: number, args: number[]): void {
    const [first = 0] = args;
    const target = this.bound.get(object);
    if (object === DISPLAY && opcode === 0) {
      this.send(first, 0, words(0));
    } else if (object === DISPLAY) {
      this.registry = first;
      for (const name of this.globals.keys()) this.announce(name);
    } else if (object === this.registry) {
      this.bound.set(args.at(-1) ?? 0, this.globals.get(first)?.[0] ?? '');
    } else if (target) {
      this.requests.push({ target, opcode, args });
    }
  }
}
