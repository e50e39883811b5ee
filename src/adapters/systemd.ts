// The user manager: readiness, the watchdog, and a scope for the keeper.
import { Variant } from '@jellybrick/dbus-next';
import { NAME } from '../paths.ts';
import { messageOf } from '../text.ts';
import { addon } from './addon.ts';
import type { Bus, Target } from './bus/client.ts';
import { readProc, soon } from './processes.ts';

/** Leave auto-start on: a bus that we have just woken then holds a call until the manager has joined it. */
export const SYSTEMD: Target = {
  name: 'org.freedesktop.systemd1',
  path: '/org/freedesktop/systemd1',
  interface: 'org.freedesktop.systemd1.Manager',
};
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

/** Gives a process a scope of its own, so that it and its later children outlive our unit. */
export async function moveToScope(bus: Bus, pid: number): Promise<void> {
  const unit = `${NAME}-keeper-${pid}.scope`;
  const properties = Object.entries({
    Description: new Variant('s', 'Screen lockers'),
    PIDs: new Variant('au', [pid]),
    Slice: new Variant('s', 'session.slice'),
    // gtklock unlocks on SIGTERM.
    KillSignal: new Variant('i', SIGKILL),
    CollectMode: new Variant('s', 'inactive-or-failed'),
  });
  const options = { timeoutMs: SCOPE_TIMEOUT_MS };
  try {
    await bus.call(
      SYSTEMD,
      'StartTransientUnit',
      'ssa(sv)a(sa(sv))',
      [unit, 'fail', properties, []],
      options,
    );
  } catch (error) {
    throw new Error(`The lockers get no systemd scope of their own: ${messageOf(error)}`);
  }
  // The reply comes before the move.
  await soon(() => {
    const groups = readProc(pid, 'cgroup');
    return groups === '' || groups.includes(unit) ? true : null;
  });
}
