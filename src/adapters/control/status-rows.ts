// A status in words, for `screenlockctl status` and for Waybar's tooltip.
import { printable } from '../../common/text.ts';
import { durationText } from '../../config/duration.ts';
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

const STEP_NOTES: Record<StepStatus['state'], string> = { counting: '', due: ' (due now)', done: ' (done)' };

const AWAITED: ReadonlyMap<string, string> = new Map([
  ['a pause', 'the pause to end'],
  ['the session being in the background', 'this session to be in front'],
]);

const twoDigits = (number: number): string => (number < 10 ? `0${number}` : `${number}`);

/** Not `toLocaleString`, whose first call takes longer than the rest of `status`. */
export function localTime(iso: string): string {
  const time = new Date(iso);
  const day = `${time.getFullYear()}-${twoDigits(time.getMonth() + 1)}-${twoDigits(time.getDate())}`;
  return `${day} ${twoDigits(time.getHours())}:${twoDigits(time.getMinutes())}:${twoDigits(time.getSeconds())}`;
}

function idleLock({ idle_timeout, on_battery }: Status): string {
  return `${idle_timeout ? `after ${durationText(idle_timeout)}` : 'off'}${on_battery ? ' (on battery)' : ''}`;
}

/** The steps of these flat keys are labelled with their action. */
export function stepLabel({ name, action }: StepStatus): string {
  return name === 'idle_lock_timeout' || name === 'screen_off_timeout' ? action : name;
}

type Timeouts = Pick<StepStatus, 'timeout_on_mains' | 'timeout_on_battery' | 'timeout_when_locked'>;

export function scheduleText(timeouts: Timeouts): string {
  const { timeout_on_mains: mains, timeout_on_battery: battery, timeout_when_locked: locked } = timeouts;
  const after = (seconds: number | null, when: string): string[] =>
    seconds ? [`${durationText(seconds)}${when}`] : [];
  const times = [
    ...after(mains, battery ? '' : ' on mains'),
    ...(battery === mains ? [] : after(battery, ' on battery')),
    ...after(locked, ' once locked'),
  ];
  if (times.length === 0) return 'never';
  return `after ${times.join(', or ')}${locked === 0 ? ', but not while locked' : ''}`;
}

/** An entry of `held_by` is somebody to wait for, or else a clause on why the step could not be carried out. */
function waitingText(heldBy: string[]): string {
  const clauses = heldBy.filter((each) =>
    /^[^(]* (blocks sleep|refuses to|may control|does not) /.test(each),
  );
  const awaited = heldBy.filter((each) => !clauses.includes(each)).map((each) => AWAITED.get(each) ?? each);
  const [whom, why] = [awaited.join(', '), clauses.join(', ')];
  return `waiting${whom && ` for ${whom}`}${why && `, as ${why}`}`;
}

function stepText(step: StepStatus): string {
  const { action, timeout, state, held_by } = step;
  const label = stepLabel(step);
  if (timeout > 0 && held_by.length > 0) return `${label}: ${waitingText(held_by)}`;
  const verb = action === 'command' || action === label.toLowerCase() ? '' : `${action} `;
  return `${label}: ${verb}${scheduleText(step)}${STEP_NOTES[state]}`;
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
    [
      'Paused',
      status.paused &&
        `until ${status.paused_until ? localTime(status.paused_until) : 'resumed, or the next sleep'}`,
    ],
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
