import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import fc from 'fast-check';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { bindWayfireKey } from '../../src/adapters/compositor/wayfire.ts';
import { FrameDecoder } from '../../src/adapters/compositor/wayfire-frames.ts';
import { log } from '../../src/common/log.ts';
import { newHome } from './config/helpers.ts';

vi.mock('../../src/common/log.ts', () => ({ log: { debug: vi.fn(), info: vi.fn(), warn: vi.fn() } }));
beforeEach(() => void vi.clearAllMocks());

function frame(json: string, length = Buffer.byteLength(json)) {
  return Buffer.concat([Buffer.from(Uint32Array.of(length).buffer), Buffer.from(json)]);
}

const OK = frame('{"result":"ok","binding-id":94558231187216}');
const PRESS = frame('{"event":"command-binding","binding-id":94558231187216}');
const OTHER_EVENT = frame('{"event":"view-focused","view":{"title":"é"},"error":"not a reply"}');
const request = (binding: string) =>
  frame(JSON.stringify({ method: 'command/register-binding', data: { binding, 'exec-always': true } }));

const eventually = (check: () => void) => vi.waitFor(check, { timeout: 30_000, interval: 5 });
const warned = (text: string) =>
  eventually(() => expect(log.warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(text)));

/** Listens where Wayfire would. `accept` gives the next connection with the first bytes sent on it. */
function listen(path: string) {
  const server = createServer().listen(path);
  onTestFinished(() => void server.close());
  return async () => {
    const [peer] = (await once(server, 'connection')) as [Socket];
    const [sent] = await once(peer, 'data');
    return { peer, sent };
  };
}

function bind(findSocket: () => string | undefined) {
  const onPress = vi.fn();
  const key = bindWayfireKey(findSocket, '<super> KEY_L', onPress);
  onTestFinished(() => key.close());
  return {
    key,
    onPress,
    pressed: (times: number) => eventually(() => expect(onPress).toHaveBeenCalledTimes(times)),
  };
}

async function connected() {
  const path = `${newHome().home}/wayfire.socket`;
  const accept = listen(path);
  const client = bind(() => path);
  return { ...client, accept, ...(await accept()) };
}

test('registers a binding that dies with the connection, and reports each press', async () => {
  const { peer, sent, pressed, key } = await connected();
  expect(sent).toEqual(request('<super> KEY_L'));
  peer.write(Buffer.concat([OTHER_EVENT, OK, PRESS, OTHER_EVENT, PRESS]));
  await pressed(2);
  key.close();
  await once(peer, 'close');
  expect(log.warn).not.toHaveBeenCalled();
});

test('waits for the rest of a frame that is cut in its length or its body', async () => {
  const { peer, pressed } = await connected();
  peer.write(Buffer.concat([OK, PRESS, PRESS.subarray(0, 2)]));
  await pressed(1);
  peer.write(Buffer.concat([PRESS.subarray(2), PRESS.subarray(0, 9)]));
  await pressed(2);
  peer.write(PRESS.subarray(9));
  await pressed(3);
});

test('decodes the same messages wherever the stream is cut', () => {
  const messages = fc.array(fc.record({ text: fc.string({ unit: 'grapheme' }) }));
  fc.assert(
    fc.property(messages, fc.integer({ min: 1, max: 40 }), (sent, size) => {
      const stream = Buffer.concat(sent.map((message) => frame(JSON.stringify(message))));
      const decoder = new FrameDecoder();
      const received = [];
      for (let at = 0; at < stream.length; at += size)
        received.push(...decoder.push(stream.subarray(at, at + size)));
      expect(received).toEqual(sent);
    }),
    { seed: 4 },
  );
});

test.each([
  ['an error reply', frame('{"error":"Invalid binding!"}'), 'Wayfire answered "Invalid binding!"'],
  ['a missing method', frame('{"error":"No such method found!"}'), '"command" plugin'],
  ['an oversized length', frame('', 0xffffffff), 'over the limit of 1 MiB'],
  ['broken JSON', frame('{"a'), 'JSON'],
  ['JSON that is no object', frame('null'), 'not a JSON object'],
])('hangs up with one warning after %s', async (_name, bytes, reason) => {
  const { peer, onPress } = await connected();
  peer.write(Buffer.concat([bytes, PRESS]));
  await once(peer, 'close');
  await warned(reason);
  expect(onPress).not.toHaveBeenCalled();
});

test('warns when Wayfire goes away in the middle of a frame', async () => {
  const { peer } = await connected();
  peer.end(OK.subarray(0, 7));
  await warned('Wayfire closed the connection');
});

test('warns about a vanished socket, and tries again at the next rebind', async () => {
  const path = `${newHome().home}/wayfire.socket`;
  const { key } = bind(() => path);
  await warned('ENOENT');
  const accept = listen(path);
  key.rebind('<super> KEY_L');
  expect((await accept()).sent).toEqual(request('<super> KEY_L'));
});

test('binds once Wayfire has loaded ipc and then command, and warns of the same refusal only once', async () => {
  const path = `${newHome().home}/wayfire.socket`;
  const { key, pressed } = bind(() => (existsSync(path) ? path : undefined));
  key.rebind('<super> KEY_L');
  const accept = listen(path);
  for (const _refusal of [1, 2]) {
    const { peer } = await accept();
    peer.write(frame('{"error":"No such method found!"}'));
    await once(peer, 'close');
    key.rebind('<super> KEY_L');
  }
  (await accept()).peer.write(Buffer.concat([OK, PRESS]));
  await pressed(1);
  await warned('"command" plugin');
});

test('an unchanged binding stays, "none" removes it, and a new one replaces it', async () => {
  const { key, peer, pressed, accept } = await connected();
  key.rebind('<super> KEY_L');
  peer.write(Buffer.concat([OK, PRESS]));
  await pressed(1);
  const next = accept();
  key.rebind('none');
  await once(peer, 'close');
  key.rebind('<alt> KEY_K');
  expect((await next).sent).toEqual(request('<alt> KEY_K'));
});
