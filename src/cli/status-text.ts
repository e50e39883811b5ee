// The ways in which `status` prints. A null status means that no daemon is running.

import { printable } from '../common/text.ts';
import type { Phase, Reason, StepStatus } from '../core/status.ts';
import type { Reported } from './daemon-client.ts';

const STOPPED = 'stopped';

const PHASE_NOTES: Partial<Record<Phase, string>> = {
  starting: 'the lock is not confirmed yet',
  retrying: 'the locker died and is being replaced',
  shielded: 'no locker works, so the shield covers the screen',
  foreign: 'another program holds the lock',
};

const REASONS: Record<Reason, string> = {
  request: 'it was asked for',
  sleep: 'the machine went to sleep',
  idle: 'the session was idle',
  inactive: 'the session left the foreground',
  start: 'lock_at_start is set',
  recovered: 'it was locked before the daemon restarted',
};

export function duration(seconds: number): string {
  if (seconds % 3600 === 0) return `${seconds / 3600} h`;
  return seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`;
}

/** Not `toLocaleString`, whose first call takes longer than the rest of `status`. */
function localTime(iso: string): string {
  const time = new Date(iso);
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace('T', ' ');
}

function idleLock({ idle_timeout, on_battery }: Reported): string {
  return `${idle_timeout ? `after ${duration(idle_timeout)}` : 'off'}${on_battery ? ' (on battery)' : ''}`;
}

function stepText({ name, action, timeout, state, held_by }: StepStatus): string {
  const notes = [
    timeout ? `${action} after ${duration(timeout)}` : `${action}, no timeout at present`,
    ...(state === 'counting' ? [] : [state]),
    ...(held_by.length > 0 ? [`held off by ${held_by.join(', ')}`] : []),
  ];
  return `${name}: ${notes.join(', ')}`;
}

function rows(status: Reported): [label: string, text: string][] {
  const note = PHASE_NOTES[status.state];
  const all: [string, string | null | false][] = [
    ['State', note ? `${status.state} (${note})` : status.state],
    ['Why', status.reason && REASONS[status.reason]],
    ['Since', localTime(status.since)],
    ['Locker', status.locker ?? 'none'],
    ['Idle lock', idleLock(status)],
    ['Paused', status.paused && `until ${status.paused_until ? localTime(status.paused_until) : 'resumed'}`],
    ...status.inhibitors.map(({ who, why }): [string, string] => [
      'Inhibited by',
      why ? `${who}: ${why}` : who,
    ]),
    ...(status.steps ?? []).map((step): [string, string] => ['Step', stepText(step)]),
    ['Config', status.config_file ?? 'none, so the defaults apply'],
    [
      'Session',
      status.session ? `${status.session} on ${status.wayland_display}` : 'waiting for a compositor',
    ],
    ['Last failure', status.last_failure],
  ];
  return all.flatMap(([label, text]) => (text ? [[label, printable(text)]] : []));
}

export function statusTable(status: Reported): string {
  return rows(status)
    .map(([label, text]) => `${`${label}:`.padEnd(14)}${text}`)
    .join('\n');
}

export function statusLine(status: Reported | null): string {
  if (!status) return `${STOPPED} (the daemon is not running)`;
  return rows(status)
    .map(([label, text]) => (label === 'State' ? text : `${label.toLowerCase()}: ${text}`))
    .join('; ');
}

export function jsonLine(status: Reported | null): string {
  return JSON.stringify(status ?? { state: STOPPED, locker: null, reason: null });
}

function waybarState(status: Reported | null): string {
  if (status?.state !== 'unlocked') return status?.state ?? STOPPED;
  if (status.paused) return 'paused';
  return status.inhibitors.length > 0 ? 'inhibited' : status.state;
}

export function waybarLine(status: Reported | null): string {
  const state = waybarState(status);
  const text = status
    ? rows(status)
        .map((row) => row.join(': '))
        .join('\n')
    : statusLine(null);
  // Waybar reads the tooltip as Pango markup, and applications choose their own reasons.
  const tooltip = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return JSON.stringify({ text: state, alt: state, class: state, tooltip });
}
