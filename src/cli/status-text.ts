// The ways in which `status` prints. A null status means that no daemon is running.

import type { Reported } from '../adapters/control/interface.ts';
import { STOPPED, STOPPED_TEXT, statusRows } from '../adapters/control/status-rows.ts';
import { waybarFields } from '../adapters/control/waybar-line.ts';

export function statusTable(status: Reported): string {
  return statusRows(status)
    .map(([label, text]) => `${`${label}:`.padEnd(14)}${text}`)
    .join('\n');
}

export function statusLine(status: Reported | null): string {
  if (!status) return STOPPED_TEXT;
  return statusRows(status)
    .map(([label, text]) => (label === 'State' ? text : `${label.toLowerCase()}: ${text}`))
    .join('; ');
}

export function jsonLine(status: Reported | null): string {
  return JSON.stringify(status ?? { state: STOPPED, locker: null, reason: null });
}

/** Scripts read this `class` as a string, so it has the state alone. */
export function oneClassWaybarLine(status: Reported | null): string {
  const fields = waybarFields(status);
  return JSON.stringify({ ...fields, class: fields.alt });
}
