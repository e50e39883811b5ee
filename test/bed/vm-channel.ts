// Requests and replies as lines of JSON, matched by `id`. QEMU's monitor and the guest's agent both speak this.
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { MachineEnded } from './wait.ts';

// biome-ignore lint/suspicious/noExplicitAny: each caller knows the shape of its own reply
type Reply = any;

export class Channel {
  private readonly waiting = new Map<number, (reply: Reply | Error) => void>();
  private lastId = 0;
  private ended: Error | undefined;

  constructor(
    private readonly socket: Socket,
    lastWords: () => string,
  ) {
    socket.unref();
    socket.on('error', () => {});
    socket.on('close', () => {
      this.ended = new MachineEnded(`The virtual machine has ended. Its console said:\n${lastWords()}`);
      for (const settle of this.waiting.values()) settle(this.ended);
    });
    createInterface({ input: socket })
      .on('line', (line) => this.receive(line))
      .on('error', () => {});
  }

  request(message: object, timeout: number): Promise<Reply> {
    this.lastId += 1;
    this.socket.write(`\n${JSON.stringify({ id: this.lastId, ...message })}\n`);
    return this.reply(this.lastId, JSON.stringify(message).slice(0, 300), timeout);
  }

  reply(id: number, what: string, timeout: number): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => settle(new Error(`Waited ${timeout / 1000} s for ${what}`)), timeout);
      const settle = (reply: Reply | Error) => {
        clearTimeout(timer);
        this.waiting.delete(id);
        (reply instanceof Error ? reject : resolve)(reply);
      };
      this.waiting.set(id, settle);
      if (this.ended) settle(this.ended);
    });
  }

  private receive(line: string): void {
    let reply: Reply;
    try {
      reply = JSON.parse(line);
    } catch {
      // A suspend can cut a line short.
      return;
    }
    this.waiting.get(reply?.id)?.(reply);
  }
}
