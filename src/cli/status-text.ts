// The ways in which `status` prints. A null status means that no daemon is running.

import { STOPPED, STOPPED_TEXT, statusRows } from '../adapters/control/status-rows.ts';
import type { Status } from '../core/status.ts';

export function statusTable(status: Status): string {
  return statusRows(status)
    .map(([label, text]) => `${`${label}:`.padEnd(14)}${text}`)
    .join('\n');
}

export function statusLine(status: Status | null): string {
  if (!status) return STOPPED_TEXT;
  return statusRows(status)
    .map(([label, text]) => (label === 'State' ? text : `${label.toLowerCase()}: ${text}`))
    .join('; ');
}

export function jsonLine(status: Status | null): string {
  return JSON.stringify(status ?? { state: STOPPED, locker: null, reason: null });
}
