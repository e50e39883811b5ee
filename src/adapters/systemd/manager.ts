// The user manager: readiness, the watchdog, our own unit, and scopes for what must outlive it.
import { Variant } from '@jellybrick/dbus-next';
import { NAME, WATCH_UNIT } from '../../common/product.ts';
import { messageOf } from '../../common/text.ts';
import type { Bus } from '../bus/client.ts';
import { BusError, type Target } from '../bus/client.ts';
import { addon } from '../native/addon.ts';
import { readProc, soon } from '../system/processes.ts';

/** Leave auto-start on: a bus that we have just woken then queues a call until the manager has joined it. */
export const SYSTEMD: Target = {
  name: 'org.freedesktop.systemd1',
  path: '/org/freedesktop/systemd1',
  interface: 'org.freedesktop.systemd1.Manager',
};
const OWN_UNIT: Target = {
  name: SYSTEMD.name,
  path: `${SYSTEMD.path}/unit/self`,
  interface: 'org.freedesktop.systemd1.Unit',
};
const UNKNOWN_PROPERTY = /\.(PropertyReadOnly|UnknownProperty|InvalidArgs)$/;
const SIGKILL = 9;
/** A lock may be waiting for the keeper. */
const SCOPE_TIMEOUT_MS = 1000;

/** Some terminals inherit NOTIFY_SOCKET from a compositor that is a service itself. */
export function isService(): boolean {
  const { NOTIFY_SOCKET, SYSTEMD_EXEC_PID } = process.env;
  return NOTIFY_SOCKET !== undefined && (SYSTEMD_EXEC_PID ?? String(process.pid)) === String(process.pid);
}

export function notify(state: string): void {
  if (isService()) addon().notify(state);
}

export function pingWatchdog(): void {
  notify('WATCHDOG=1');
}

export function startWatchdog(): void {
  const limitMs = Number(process.env.WATCHDOG_USEC) / 1000;
  if (isService() && limitMs > 0) setInterval(pingWatchdog, limitMs / 2);
}

export async function unitProperties(bus: Bus, name: string): Promise<Record<string, unknown>> {
  const [path] = await bus.call(SYSTEMD, 'LoadUnit', 's', [name]);
  // The empty name stands for every interface.
  return bus.getAll({ name: SYSTEMD.name, path: String(path), interface: '' });
}

type Property = [name: string, value: Variant];

/** systemd-oomd heeds this in a user's unit for memory pressure only. */
const SPARED_BY_OOMD: Property = ['ManagedOOMPreference', new Variant('s', 'omit')];
/** Otherwise the kernel's killing of one process ends all in the scope. */
const SURVIVES_OOM_KILL: Property = ['OOMPolicy', new Variant('s', 'continue')];

/** systemd never sets back the count behind `RestartSteps` by itself. */
export async function forgetRestarts(bus: Bus): Promise<void> {
  await bus.call(OWN_UNIT, 'ResetFailed');
}

/** An older systemd refuses the whole scope for a property that it lacks, so `extras` are dropped from the end. */
async function startScope(bus: Bus, unit: string, needed: Property[], extras: Property[]): Promise<void> {
  const body = [unit, 'fail', [...needed, ...extras], []];
  try {
    await bus.call(SYSTEMD, 'StartTransientUnit', 'ssa(sv)a(sa(sv))', body, { timeoutMs: SCOPE_TIMEOUT_MS });
  } catch (error) {
    if (extras.length === 0 || !(error instanceof BusError && UNKNOWN_PROPERTY.test(error.code))) throw error;
    await startScope(bus, unit, needed, extras.slice(0, -1));
  }
}

async function enclose(
  bus: Bus,
  unit: string,
  pids: number[],
  own: Property[],
  extras: Property[],
): Promise<void> {
  const common = Object.entries({
    PIDs: new Variant('au', pids),
    Slice: new Variant('s', 'session.slice'),
    // gtklock unlocks on SIGTERM.
    KillSignal: new Variant('i', SIGKILL),
    CollectMode: new Variant('s', 'inactive-or-failed'),
  });
  await startScope(bus, unit, [...own, ...common], extras);
  const hasMoved = (pid: number): boolean => {
    const groups = readProc(pid, 'cgroup');
    return groups === '' || groups.includes(unit);
  };
  // The reply comes before the move.
  await soon(() => pids.every(hasMoved) || null);
}

/** Gives the keeper a scope of its own, so that it and its later children outlive our unit. */
export async function moveToScope(bus: Bus, pid: number): Promise<void> {
  const own = Object.entries({ Description: new Variant('s', 'Screen lockers') });
  try {
    await enclose(bus, `${NAME}-keeper-${pid}.scope`, [pid], own, [SPARED_BY_OOMD, SURVIVES_OOM_KILL]);
  } catch (error) {
    throw new Error(`The lockers get no systemd scope of their own: ${messageOf(error)}`);
  }
}

/** Likewise gives a scope to the processes of a hook or a step. `name` is its config key. */
export async function moveCommandToScope(bus: Bus, name: string, pids: number[]): Promise<void> {
  // Only a service takes its other processes with it. Elsewhere they stay in the login's session.
  if (!/\.service$/m.test(readProc(process.pid, 'cgroup'))) return;
  const own = Object.entries({
    Description: new Variant('s', `Screen lock: ${name}`),
    // The scope must not be ordered against our unit, or a command that runs at a stop would wait for that stop.
    PartOf: new Variant('as', ['graphical-session.target']),
  });
  // A scope with a background program in it can last until its first pid is given out again.
  await enclose(bus, `${NAME}-command-${pids[0]}-${Date.now()}.scope`, pids, own, [SURVIVES_OOM_KILL]);
}

// The path unit with which systemd starts the service when a compositor's socket appears.

/** Empty unless the watch runs now and will after the next boot. */
export async function readWatchedSockets(bus: Bus): Promise<string[]> {
  const { ActiveState, UnitFileState, Paths } = await unitProperties(bus, WATCH_UNIT);
  const isWatching = ActiveState === 'active' && UnitFileState === 'enabled';
  return isWatching ? (Paths as [kind: string, path: string][]).map(([, path]) => path) : [];
}
