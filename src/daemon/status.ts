import { version } from '../../package.json';
import { lockTimeout } from '../core/idle.ts';
import { nextBackend, phaseOf } from '../core/lock/state.ts';
import type { Backend } from '../core/settings.ts';
import type { State } from '../core/state.ts';
import type { Status } from '../core/status.ts';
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
  paused: false,
  paused_until: null,
  last_failure: null,
  session: null,
  wayland_display: null,
  pid: process.pid,
  version,
};

function lockerOf({ lock, world }: State): Backend | null {
  if (lock.kind !== 'held') return world.backends[0] ?? null;
  return 'locker' in lock.stage ? lock.stage.locker : nextBackend(lock, world);
}

export function statusOf(state: State, since: number, parts: Parts): Status {
  const { lock, idle, world } = state;
  const pausedUntil = parts.timers.dueAt('pause');
  return {
    ...WAITING,
    state: phaseOf(lock),
    locker: lockerOf(state),
    reason: lock.kind === 'held' ? lock.reason : null,
    since: iso(since),
    config_file: parts.config.current.file,
    idle_timeout: lockTimeout(idle, world.settings),
    on_battery: idle.onBattery,
    inhibitors: idle.inhibitors,
    paused: idle.pause !== null,
    paused_until: pausedUntil === undefined ? null : iso(pausedUntil),
    last_failure: state.lastFailure,
    session: parts.session.id,
    wayland_display: parts.compositor.display,
  };
}
