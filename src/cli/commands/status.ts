import { Bus } from '../../adapters/bus/client.ts';
import { CONTROL } from '../../adapters/control/interface.ts';
import { STOPPED, STOPPED_TEXT, statusRows } from '../../adapters/control/status-rows.ts';
import type { Status } from '../../core/status.ts';
import { readStatus, withDaemon } from './daemon-client.ts';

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

// The ways in which `status` prints. A null status means that no daemon is running.

export function statusTable(status: Status): string {
  return statusRows(status)
    .map(([label, text]) => `${`${label}:`.padEnd(14)}${text}`)
    .join('\n');
}

function statusLine(status: Status | null): string {
  if (!status) return STOPPED_TEXT;
  return statusRows(status)
    .map(([label, text]) => (label === 'State' ? text : `${label.toLowerCase()}: ${text}`))
    .join('; ');
}

function jsonLine(status: Status | null): string {
  return JSON.stringify(status ?? { state: STOPPED, locker: null, reason: null });
}
