import { version } from '../../package.json';
import { activityOf, distinct } from '../core/idle/activity.ts';
import { inhibitorsIn } from '../core/idle/countdowns.ts';
import { lockTimeout, stepStatuses } from '../core/idle/status.ts';
import { stepsOf } from '../core/idle/steps.ts';
import { nextBackend } from '../core/lock/attempts.ts';
import { lockerOf } from '../core/lock/state.ts';
import { phaseOf } from '../core/lock/status.ts';
import { isOngoing, type Problem } from '../core/problems/list.ts';
import type { Backend } from '../core/settings.ts';
import { idleView, type State } from '../core/state.ts';
import type { Activity, Status } from '../core/status.ts';
import type { Parts } from './parts.ts';

const iso = (time: number): string => new Date(time).toISOString();

/** The status while there is no compositor. */
export const WAITING: Status = {
  state: 'unlocked',
  locker: null,
  reason: null,
  since: iso(Date.now()),
  config_file: null,
  idle_timeout: 0,
  on_battery: false,
  inhibitors: [],
  steps: [],
  paused: false,
  paused_until: null,
  last_failure: null,
  last_failure_at: null,
  problems: [],
  session: null,
  wayland_display: null,
  pid: process.pid,
  version,
};

function backendOf({ lock, world }: State): Backend | null {
  if (lock.kind !== 'wanted') return world.backends[0] ?? null;
  return lockerOf(lock.stage)?.locker ?? nextBackend(lock.attempts, world);
}

function problemStatus(problem: Problem): Status['problems'][number] {
  const { kind, subject, message, fix, since } = problem;
  return { kind, subject, message, fix, since: iso(since), ongoing: isOngoing(problem) };
}

export function statusOf(state: State, since: number, parts: Parts, activity: Activity[] = []): Status {
  const { lock, idle, world } = state;
  const view = { ...idleView(lock, world), activity };
  const inferred = distinct(stepsOf(world.settings).flatMap((step) => activityOf(step, idle, view)));
  const pausedUntil = parts.timers.dueAt('pause');
  const { lastFailureAt } = parts.recorder;
  return {
    ...WAITING,
    state: phaseOf(lock),
    locker: backendOf(state),
    reason: lock.kind === 'wanted' ? lock.reason : null,
    since: iso(since),
    config_file: parts.config.current.file,
    idle_timeout: lockTimeout(idle, view),
    on_battery: idle.onBattery,
    inhibitors: [...inhibitorsIn('all', idle, world.settings), ...inferred].map(({ source, who, why }) => ({
      source,
      who,
      why,
    })),
    steps: stepStatuses(idle, view).map((step) => {
      const more = step.action === 'lock' ? parts.inhibitorHistory.stillInhibiting(step.name) : [];
      return { ...step, held_by: [...new Set([...step.held_by, ...more])] };
    }),
    paused: idle.pause !== null,
    paused_until: pausedUntil === undefined ? null : iso(pausedUntil),
    last_failure: state.lastFailure,
    last_failure_at: state.lastFailure && lastFailureAt ? iso(lastFailureAt) : null,
    problems: parts.problems.list.present.map(problemStatus),
    session: parts.session.id,
    wayland_display: parts.compositor.display,
  };
}
