import type { Socket } from './kernel.ts';

/** Both ends of one relayed connection. */
export class Connection {
  constructor(
    readonly client: Socket,
    readonly compositor: Socket,
  ) {}

  /** Sends requests, and expects them unchanged as the next thing that the compositor gets. */
  async request(...messages: Buffer[]): Promise<void> {
    await this.client.send(Buffer.concat(messages));
    await this.compositor.expect(Buffer.concat(messages));
  }

  async event(...messages: Buffer[]): Promise<void> {
    await this.compositor.send(Buffer.concat(messages));
    await this.client.expect(Buffer.concat(messages));
  }

  /** The client leaves, and the witness has seen it. */
  async hangUp(): Promise<void> {
    await this.client.close();
    await this.compositor.expectEnd();
  }
}
