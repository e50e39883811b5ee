// A status in words, for `screenlockctl status` and for Waybar's tooltip.
import { printable } from '../../common/text.ts';
import type { Phase, Reason, Status, StepStatus, Trouble } from '../../core/status.ts';

export const STOPPED = 'stopped';
export const STOPPED_TEXT = `${STOPPED} (the daemon is not running)`;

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
export function localTime(iso: string): string {
  const time = new Date(iso);
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace('T', ' ');
}

function idleLock({ idle_timeout, on_battery }: Status): string {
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

function lastFailure({ last_failure, last_failure_at }: Status): string | null {
  return last_failure && last_failure_at
    ? `${last_failure} (at ${localTime(last_failure_at)})`
    : last_failure;
}

function problemText({ message, fix }: Trouble): string {
  return `${message.trimEnd().replace(/(?<![.!?])$/, '.')} ${fix}`;
}

export function statusRows(status: Status): [label: string, text: string][] {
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
    ...status.steps.map((step): [string, string] => ['Step', stepText(step)]),
    ['Config', status.config_file ?? 'none, so the defaults apply'],
    [
      'Session',
      status.session ? `${status.session} on ${status.wayland_display}` : 'waiting for a compositor',
    ],
    ['Last failure', lastFailure(status)],
    ...status.problems.map((problem): [string, string] => ['Problem', problemText(problem)]),
  ];
  return all.flatMap(([label, text]) => (text ? [[label, printable(text)]] : []));
}
