// The bus connection, which relies on the inside of dbus-next.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Message, MessageType } from '@jellybrick/dbus-next';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BusConnection, DISCONNECTED } from '../../src/adapters/bus/connection.ts';

const word = (value: number) => Buffer.from(new Uint32Array([value]).buffer);
const text = (value: string) => Buffer.concat([word(value.length), Buffer.from(`${value}\0`)]);
const padded = (bytes: Buffer) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 7)]);

/** A little-endian reply to the call of this serial, with one value. */
function reply(serial: number, type: string, value: Buffer): Buffer {
  const fields = Buffer.concat([
    Buffer.from('\x05\x01u\0'),
    word(serial),
    Buffer.from(`\x08\x01g\0\x01${type}\0`),
  ]);
  const start = Buffer.from([0x6c, MessageType.METHOD_RETURN, 0, 1]);
  return Buffer.concat([start, word(value.length), word(serial), word(fields.length), padded(fields), value]);
}

/** A connection to a bus of the test's own, which has answered its `Hello`. */
async function connected() {
  const folder = mkdtempSync(join(tmpdir(), 'bus-'));
  const server = createServer().listen(join(folder, 'bus'));
  vi.stubEnv('DBUS_SESSION_BUS_ADDRESS', `unix:path=${folder}/bus`);
  const handlers = { message: vi.fn(), unreadable: vi.fn(), closed: vi.fn() };
  const connection = new BusConnection('session', handlers);
  onTestFinished(() => {
    connection.close('done');
    server.close();
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true, force: true });
  });
  const [bus] = (await once(server, 'connection')) as [Socket];
  let heard = '';
  bus.on('data', (bytes) => {
    heard += bytes;
  });
  const hear = (what: string) => vi.waitFor(() => expect(heard).toContain(what), { timeout: 30_000 });
  const ask = (member: string) => {
    const message = new Message({ destination: 'a.b', path: '/', member });
    const answer = new Promise((resolve) =>
      connection.request(message, 30_000, (error, body) => resolve(error ?? body)),
    );
    return { serial: message.serial ?? 0, answer };
  };
  await hear('AUTH');
  bus.write('OK 0123\r\n');
  await hear('Hello');
  const first = ask('First');
  bus.write(Buffer.concat([reply(1, 's', text(':1.1')), reply(first.serial, 's', text('yes'))]));
  expect(await first.answer).toEqual(['yes']);
  return { bus, connection, handlers, ask };
}

test('a bus that hangs up is noticed, and fails the calls under way', async () => {
  const { bus, handlers, ask } = await connected();
  const { answer } = ask('Second');
  bus.end();
  expect(await answer).toMatchObject({ code: DISCONNECTED });
  expect(handlers.closed).toHaveBeenCalledExactlyOnceWith('closed by the bus');
});

test('closing the connection closes its socket', async () => {
  const { bus, connection } = await connected();
  connection.close('closed');
  await once(bus, 'close');
  expect(bus.destroyed).toBe(true);
});

test('a message that the library cannot decode is reported, and does not hold up the next', async () => {
  const { bus, handlers, ask } = await connected();
  const { serial, answer } = ask('Second');
  // It names a descriptor that did not come with it.
  bus.write(Buffer.concat([reply(99, 'h', word(0)), reply(serial, 's', text('after'))]));
  expect(await answer).toEqual(['after']);
  expect(handlers.unreadable).toHaveBeenCalledOnce();
});
