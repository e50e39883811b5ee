import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { OutputPower } from '../../src/adapters/compositor/output-power.ts';

test("without the power protocol, niri's socket is asked, in order", async ({ onTestFinished }) => {
  const folder = mkdtempSync(join(tmpdir(), 'niri-'));
  const requests: string[] = [];
  const server = createServer((client) =>
    client.on('data', (line) => {
      requests.push(String(line));
      client.write('{"Ok":"Handled"}\n');
    }),
  );
  onTestFinished(() => {
    server.close();
    rmSync(folder, { recursive: true });
  });
  await once(server.listen(join(folder, 'socket')), 'listening');

  const power = new OutputPower(
    { version: () => 0, sync: async () => {}, powerControls: {} },
    () => join(folder, 'socket'),
    () => {},
  );
  power.setDark(true);
  power.setDark(false);
  await power.settled();
  expect(requests).toEqual(['{"Action":{"PowerOffMonitors":{}}}\n', '{"Action":{"PowerOnMonitors":{}}}\n']);
});
