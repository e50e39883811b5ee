import { Bus } from '../adapters/bus/client.ts';
import { CONTROL } from '../adapters/control/interface.ts';
import type { Status } from '../core/status.ts';
import { readStatus, withDaemon } from './daemon-client.ts';
import { jsonLine, statusLine, statusTable } from './status-text.ts';

/** Never ends: it follows the daemon through restarts, and the bus too. */
function watch(format: (status: Status | null) => string): void {
  const bus = new Bus('session', (trouble) => {
    console.error(`screenlockctl: ${trouble}`);
    show(null);
  });
  let shown = '';
  function show(status: Status | null): void {
    const line = format(status);
    if (line !== shown) process.stdout.write(`${line}\n`);
    shown = line;
  }
  const showJson = ([json]: unknown[]): void => show(JSON.parse(String(json)));
  bus.onSignal(CONTROL, 'StatusChanged', showJson);
  bus.watchOwner(CONTROL.name, (owner) => {
    if (!owner) return show(null);
    bus.request(CONTROL, 'GetStatus', '', [], {}, (error, body) => (error ? show(null) : showJson(body)));
  });
}

export async function status(options: { json?: boolean; watch?: boolean }): Promise<void> {
  if (options.watch) return watch(options.json ? jsonLine : statusLine);
  const now = await withDaemon(readStatus);
  process.stdout.write(`${options.json ? jsonLine(now) : statusTable(now)}\n`);
}
