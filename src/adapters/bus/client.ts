import { Message, MessageFlag, MessageType, type Variant } from '@jellybrick/dbus-next';
import type { SignalId } from '../../core/events.ts';
import { doublingMs } from '../../core/restart/back-off.ts';
import { BusConnection, type BusKind, NO_REPLY, type ReplyHandler } from './connection.ts';

export { BusError } from './connection.ts';

export interface Target {
  name: string;
  path: string;
  interface: string;
}

export interface CallOptions {
  timeoutMs?: number;
  /** False keeps the bus from starting a service that is not running. */
  autoStart?: boolean;
}

export type Properties = Record<string, unknown>;

export const DBUS: Target = {
  name: 'org.freedesktop.DBus',
  path: '/org/freedesktop/DBus',
  interface: 'org.freedesktop.DBus',
};

const PROPERTIES = 'org.freedesktop.DBus.Properties';
const CALL_TIMEOUT_MS = 5000;
const RECONNECT_MS = { first: 50, longest: 10_000 };

interface Subscription {
  target: Target;
  member: string;
  rule: string;
  firstArgument: string | undefined;
  handler: (body: unknown[], id: SignalId) => void;
}

function isUniqueName(name: string): boolean {
  return name.startsWith(':');
}

function unwrap(variants: unknown): Properties {
  const entries = Object.entries(variants as Record<string, Variant>);
  return Object.fromEntries(entries.map(([key, variant]) => [key, variant.value]));
}

/**
 * A D-Bus client whose calls time out and whose signals are checked against the sender's name.
 * With `onTrouble` it reconnects, and subscriptions and watches carry over.
 */
export class Bus {
  private connection: BusConnection;
  private readonly subscriptions = new Set<Subscription>();
  private readonly owners = new Map<string, string | null>([[DBUS.name, DBUS.name]]);
  private readonly connectHandlers = new Set<() => void>();
  private callHandler: ((call: Message) => void) | undefined;
  private reconnects = 0;

  constructor(
    private readonly kind: BusKind,
    private onTrouble?: (message: string) => void,
  ) {
    this.connection = this.connect();
  }

  call(
    target: Target,
    member: string,
    signature: string = '',
    body: unknown[] = [],
    options: CallOptions = {},
  ): Promise<unknown[]> {
    return new Promise((resolve, reject) => {
      this.request(target, member, signature, body, options, (error, reply) =>
        error ? reject(error) : resolve(reply),
      );
    });
  }

  async get(target: Target, property: string, options?: CallOptions): Promise<unknown> {
    const properties = { ...target, interface: PROPERTIES };
    const [variant] = await this.call(properties, 'Get', 'ss', [target.interface, property], options);
    return (variant as Variant).value;
  }

  async getAll(target: Target, options?: CallOptions): Promise<Properties> {
    const properties = { ...target, interface: PROPERTIES };
    const [variants] = await this.call(properties, 'GetAll', 's', [target.interface], options);
    return unwrap(variants);
  }

  /** Like `call`, but the reply is handled in wire order with signals, which a promise cannot do. */
  request(
    target: Target,
    member: string,
    signature: string,
    body: unknown[],
    options: CallOptions,
    done: ReplyHandler,
  ): void {
    const message = new Message({
      destination: target.name,
      path: target.path,
      interface: target.interface,
      member,
      signature,
      body,
      flags: options.autoStart === false ? MessageFlag.NO_AUTO_START : 0,
    });
    this.connection.request(message, options.timeoutMs ?? CALL_TIMEOUT_MS, done);
  }

  /** Hears a signal only from the present owner of `target.name`. Returns a stop function. */
  onSignal(
    target: Target,
    member: string,
    handler: (body: unknown[], id: SignalId) => void,
    firstArgument?: string,
  ): () => void {
    if (!isUniqueName(target.name) && !this.owners.has(target.name)) {
      this.owners.set(target.name, null);
      this.watchOwner(target.name, (owner) => this.owners.set(target.name, owner));
    }
    const rule =
      `type='signal',sender='${target.name}',path='${target.path}',interface='${target.interface}',` +
      `member='${member}'${firstArgument === undefined ? '' : `,arg0='${firstArgument}'`}`;
    const subscription = { target, member, rule, firstArgument, handler };
    this.subscriptions.add(subscription);
    const stopMatching = this.onConnect(() => this.changeMatch('AddMatch', rule));
    return () => {
      stopMatching();
      if (this.subscriptions.delete(subscription)) this.changeMatch('RemoveMatch', rule);
    };
  }

  /** Reports a name's owner (null for none) now, on each change and after a reconnect. Returns a stop function. */
  watchOwner(name: string, handler: (owner: string | null) => void): () => void {
    let stopped = false;
    const stopSignal = this.onSignal(
      DBUS,
      'NameOwnerChanged',
      (body) => handler(String(body[2]) || null),
      name,
    );
    const ask = (): void =>
      this.request(DBUS, 'GetNameOwner', 's', [name], {}, (error, body) => {
        if (stopped) return;
        if (!error) handler(String(body[0]));
        else if (error.code === NO_REPLY) ask();
        else if (error.code.endsWith('.NameHasNoOwner')) handler(null);
      });
    const stopAsking = this.onConnect(ask);
    return () => {
      stopped = true;
      stopSignal();
      stopAsking();
    };
  }

  /** Reports all properties whenever the service appears (`whole` is then true), and each change after. */
  watchProperties(
    target: Target,
    handler: (changed: Properties, whole: boolean, id?: SignalId) => void,
  ): void {
    const properties = { ...target, interface: PROPERTIES };
    this.onSignal(
      properties,
      'PropertiesChanged',
      (body, id) => handler(unwrap(body[1]), false, id),
      target.interface,
    );
    const read = (): void =>
      this.request(properties, 'GetAll', 's', [target.interface], { autoStart: false }, (error, body) => {
        if (!error) handler(unwrap(body[0]), true);
        else if (error.code === NO_REPLY && this.owners.get(target.name)) read();
      });
    this.watchOwner(target.name, (owner) => {
      if (owner) read();
    });
  }

  /** Like `get`, but in wire order with signals, and it asks until a running service answers. */
  readProperty(target: Target, property: string, handler: (value: unknown) => void): void {
    const properties = { ...target, interface: PROPERTIES };
    this.request(
      properties,
      'Get',
      'ss',
      [target.interface, property],
      { autoStart: false },
      (error, body) => {
        if (!error) handler((body[0] as Variant).value);
        else if (error.code === NO_REPLY) this.readProperty(target, property, handler);
      },
    );
  }

  /** Runs now and after each reconnect. Returns a stop function. */
  onConnect(handler: () => void): () => void {
    this.connectHandlers.add(handler);
    handler();
    return () => this.connectHandlers.delete(handler);
  }

  onCall(handler: (call: Message) => void): void {
    this.callHandler = handler;
  }

  send(message: Message): void {
    this.connection.send(message);
  }

  close(): void {
    this.onTrouble = undefined;
    this.connection.close('closed');
  }

  private connect(): BusConnection {
    return new BusConnection(this.kind, {
      message: (message) => this.receive(message),
      unreadable: (error) => this.onTrouble?.(`Ignoring a message on the ${this.kind} bus: ${error}`),
      closed: (why) => this.scheduleReconnect(why),
    });
  }

  private scheduleReconnect(why: string): void {
    if (!this.onTrouble) return;
    if (this.reconnects === 0) {
      this.onTrouble(`No connection to the ${this.kind} bus (${why}); trying again`);
    }
    setTimeout(
      () => {
        if (!this.onTrouble) return;
        this.connection = this.connect();
        for (const handler of [...this.connectHandlers]) handler();
      },
      doublingMs(RECONNECT_MS, this.reconnects++),
    );
  }

  private changeMatch(change: 'AddMatch' | 'RemoveMatch', rule: string): void {
    this.request(DBUS, change, 's', [rule], {}, (error) => {
      // A fresh connection subscribes anew, which is better than staying deaf.
      if (error && change === 'AddMatch' && error.code !== NO_REPLY) this.connection.close(error.message);
    });
  }

  private receive(message: Message): void {
    this.reconnects = 0;
    if (message.type === MessageType.SIGNAL) {
      for (const { target, member, firstArgument, handler } of [...this.subscriptions]) {
        const matches =
          member === message.member &&
          target.path === message.path &&
          target.interface === message.interface &&
          (isUniqueName(target.name) ? target.name : this.owners.get(target.name)) === message.sender &&
          (firstArgument === undefined || firstArgument === message.body[0]);
        if (matches) handler(message.body, { sender: message.sender ?? '', serial: message.serial ?? 0 });
      }
    } else if (this.callHandler) {
      this.callHandler(message);
    } else {
      this.send(Message.newError(message, 'org.freedesktop.DBus.Error.UnknownObject', 'No such object'));
    }
  }
}
