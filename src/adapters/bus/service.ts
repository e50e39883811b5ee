import { Message, MessageFlag } from '@jellybrick/dbus-next';
import { messageOf } from '../../common/text.ts';
import { type Bus, BusError } from './client.ts';

/** Argument names with their D-Bus types, in order. */
export type Arguments = Record<string, string>;

export interface Method {
  in?: Arguments;
  out?: Arguments;
  /** Gets arguments of the declared types. Returns the one value of `out`; a `BusError` becomes the reply. */
  run(args: unknown[], sender: string): unknown;
}

export interface Service {
  paths: string[];
  interface: string;
  methods: Record<string, Method>;
  signals: Record<string, Arguments>;
}

type Emit = (signal: string, body: unknown[]) => void;

export const INVALID_ARGS = 'org.freedesktop.DBus.Error.InvalidArgs';
export const FAILED = 'org.freedesktop.DBus.Error.Failed';
const MAX_STRING = 4096;

const signatureOf = (args: Arguments = {}): string => Object.values(args).join('');

function argumentsXml(args: Arguments = {}, attribute: string = ''): string {
  return Object.entries(args)
    .map(([name, type]) => `<arg name="${name}" type="${type}"${attribute}/>`)
    .join('');
}

function interfaceXml({ interface: name, methods, signals }: Omit<Service, 'paths'>): string {
  const members = [
    ...Object.entries(methods).map(
      ([member, method]) =>
        `<method name="${member}">${argumentsXml(method.in, ' direction="in"')}` +
        `${argumentsXml(method.out, ' direction="out"')}</method>`,
    ),
    ...Object.entries(signals).map(
      ([member, args]) => `<signal name="${member}">${argumentsXml(args)}</signal>`,
    ),
  ];
  return `<interface name="${name}">\n${members.join('\n')}\n</interface>`;
}

function interfacesAt(path: string, services: Service[]): Omit<Service, 'paths'>[] {
  const prefix = path === '/' ? path : `${path}/`;
  const introspect = (): string => {
    const below = services.flatMap((service) => service.paths).filter((other) => other.startsWith(prefix));
    const children = new Set(
      below.map((other) => `<node name="${other.slice(prefix.length).split('/')[0]}"/>`),
    );
    return `<node>\n${[...interfaces.map(interfaceXml), ...children].join('\n')}\n</node>\n`;
  };
  const interfaces: Omit<Service, 'paths'>[] = [
    ...services.filter((service) => service.paths.includes(path)),
    {
      interface: 'org.freedesktop.DBus.Introspectable',
      methods: { Introspect: { out: { xml: 's' }, run: introspect } },
      signals: {},
    },
    { interface: 'org.freedesktop.DBus.Peer', methods: { Ping: { run: () => undefined } }, signals: {} },
  ];
  return interfaces;
}

async function answer(call: Message, services: Service[]): Promise<Message> {
  const member = call.member ?? '';
  const method = interfacesAt(call.path ?? '/', services).find(
    (each) => (!call.interface || each.interface === call.interface) && Object.hasOwn(each.methods, member),
  )?.methods[member];
  if (!method) throw new BusError('org.freedesktop.DBus.Error.UnknownMethod', `No method ${member} here`);
  if (call.signature !== signatureOf(method.in)) {
    throw new BusError(INVALID_ARGS, `${member} takes (${signatureOf(method.in)}), not (${call.signature})`);
  }
  if (call.body.some((value) => typeof value === 'string' && value.length > MAX_STRING)) {
    throw new BusError(INVALID_ARGS, `${member} takes strings of at most ${MAX_STRING} characters`);
  }
  const result = await method.run(call.body, call.sender ?? '');
  return Message.newMethodReturn(call, signatureOf(method.out), method.out ? [result] : []);
}

function errorReply(call: Message, error: unknown): Message {
  return error instanceof BusError
    ? Message.newError(call, error.code, error.message)
    : Message.newError(call, FAILED, messageOf(error));
}

const served = new WeakMap<Bus, Service[]>();

/** Serves an interface, with introspection and checked arguments. Returns a function that emits its signals. */
export function serve(bus: Bus, service: Service): Emit {
  const services = served.get(bus) ?? [];
  if (services.push(service) === 1) {
    served.set(bus, services);
    bus.onCall(async (call) => {
      const reply = await answer(call, services).catch((error: unknown) => errorReply(call, error));
      if (!(call.flags & MessageFlag.NO_REPLY_EXPECTED)) bus.send(reply);
    });
  }
  return (signal, body) => {
    for (const path of service.paths) {
      bus.send(
        Message.newSignal(path, service.interface, signal, signatureOf(service.signals[signal]), body),
      );
    }
  };
}
