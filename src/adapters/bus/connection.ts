import type { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { type Message, type MessageBus, MessageType, sessionBus } from '@jellybrick/dbus-next';
import { runtimeDir } from '../../common/paths.ts';
import { setDeadline } from '../../common/timing.ts';

export type BusKind = 'system' | 'session';
export type ReplyHandler = (error: BusError | null, body: unknown[]) => void;

export const NO_REPLY = 'org.freedesktop.DBus.Error.NoReply';
export const DISCONNECTED = 'org.freedesktop.DBus.Error.Disconnected';

/** `code` is the D-Bus error name. */
export class BusError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

interface Handlers {
  message(message: Message): void;
  unreadable(error: unknown): void;
  closed(why: string): void;
}

function addressOf(kind: BusKind): string {
  return kind === 'system'
    ? process.env.DBUS_SYSTEM_BUS_ADDRESS || 'unix:path=/run/dbus/system_bus_socket'
    : process.env.DBUS_SESSION_BUS_ADDRESS || `unix:path=${runtimeDir()}/bus`;
}

/**
 * One connection, from connect to close. Replies and signals are delivered strictly in wire order.
 * It needs the library's private transport, so package.json pins the version and
 * test/unit/dbus-next.test.ts fails when this no longer fits it.
 */
export class BusConnection {
  private readonly client: MessageBus;
  private readonly transport: EventEmitter & { stream?: Duplex };
  private readonly pending = new Map<number, ReplyHandler>();
  private established = false;
  private closed = false;
  /** Whether more is to be read in the next turn of the event loop. Null unless this turn has read. */
  private isMoreDue: boolean | null = null;

  constructor(
    private readonly kind: BusKind,
    private readonly handlers: Handlers,
  ) {
    this.client = sessionBus({ busAddress: addressOf(kind) });
    // The library reports a lost connection only on its transport.
    this.transport = (this.client as unknown as { _connection: EventEmitter })._connection;
    (this.client as EventEmitter).on('error', (error: unknown) => {
      if (this.established) handlers.unreadable(error);
      else this.close(error instanceof Error ? error.message : String(error));
    });
    this.transport.on('end', () => this.close('closed by the bus'));
    this.client.on('connect', () => this.onEstablished());
    this.client.on('message', (message: Message) => this.receive(message));
    this.client.addMethodHandler(() => true);
  }

  send(message: Message): void {
    if (this.closed) return;
    if (this.transport.stream?.writable === false) this.close('closed by the bus');
    else this.client.send(message);
  }

  request(message: Message, timeoutMs: number, done: ReplyHandler): void {
    if (this.closed) {
      done(new BusError(DISCONNECTED, `not connected to the ${this.kind} bus`), []);
      return;
    }
    const serial = this.client.newSerial();
    const finish: ReplyHandler = (error, body) => {
      clearTimeout(timer);
      this.pending.delete(serial);
      done(error, body);
    };
    const giveUp = (): void =>
      this.pending.get(serial)?.(
        new BusError(NO_REPLY, `${message.destination} did not answer ${message.member}`),
        [],
      );
    const timer = setDeadline(giveUp, timeoutMs);
    message.serial = serial;
    this.pending.set(serial, finish);
    this.send(message);
  }

  close(why: string): void {
    if (this.closed) return;
    this.closed = true;
    this.transport.stream?.destroy();
    for (const finish of [...this.pending.values()]) {
      finish(new BusError(DISCONNECTED, `no connection to the ${this.kind} bus (${why})`), []);
    }
    this.handlers.closed(why);
  }

  private onEstablished(): void {
    this.established = true;
    const stream = this.transport.stream;
    if (!stream) return;
    stream.on('close', () => this.close('closed by the bus'));
    // The library's reader throws on a message that it cannot decode, which would stall all later ones.
    for (const read of stream.listeners('readable') as (() => void)[]) {
      stream.on('readable', () => this.drain(read));
      stream.off('readable', read);
    }
  }

  /** Reads once in each turn of the event loop, so that a flood on this connection delays nothing else. */
  private drain(read: () => void): void {
    const hasRead = this.isMoreDue !== null;
    this.isMoreDue = hasRead;
    if (hasRead) return;
    setImmediate(() => {
      const isDue = this.isMoreDue;
      this.isMoreDue = null;
      if (isDue) this.drain(read);
    });
    try {
      read();
    } catch (error) {
      this.handlers.unreadable(error);
      this.isMoreDue = true;
    }
  }

  private receive(message: Message): void {
    try {
      if (message.type === MessageType.METHOD_RETURN) {
        this.pending.get(message.replySerial ?? 0)?.(null, message.body);
      } else if (message.type === MessageType.ERROR) {
        const code = message.errorName ?? 'org.freedesktop.DBus.Error.Failed';
        this.pending.get(message.replySerial ?? 0)?.(new BusError(code, String(message.body[0] ?? code)), []);
      } else {
        this.handlers.message(message);
      }
    } catch (error) {
      // Left to the library, a handler's exception would go to the sender as an error reply.
      queueMicrotask(() => {
        throw error;
      });
    }
  }
}
