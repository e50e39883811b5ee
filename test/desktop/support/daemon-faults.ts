// Things that go wrong with the daemon and its keeper.
import { NAME } from '../../../src/common/product.ts';
import type { UnitOptions } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { RUNTIME_DIR } from '../../bed/machine.ts';
import { waitFor } from '../../bed/wait.ts';
import { copyScript } from './locker-faults.ts';
import { stall } from './stall.ts';

/** Where a daemon leaves its state and the keeper listens. */
export const STATE_FOLDER = `${RUNTIME_DIR}/${NAME}`;

export function keeperPids(desktop: Desktop): Promise<number[]> {
  return desktop.pids('screenlock-keeper');
}

/** Waits until exactly one process of this name runs, and it is not `previous`. */
export async function onlyProcess(desktop: Desktop, name: string, previous?: number): Promise<number> {
  const single = (pids: number[]) => pids.length === 1 && pids[0] !== previous;
  const [pid = 0] = await waitFor(`one new ${name}`, () => desktop.pids(name), single);
  return pid;
}

export function onlyKeeper(desktop: Desktop, previous?: number): Promise<number> {
  return onlyProcess(desktop, 'screenlock-keeper', previous);
}

/** The systemd unit that a process is in. */
export async function unitOf(desktop: Desktop, pid: number): Promise<string> {
  return desktop.root(`sed -n 's|^0::.*/||p' /proc/${pid}/cgroup`);
}

/** Waits until the keeper has left the daemon's unit, and gives its scope. */
export function keeperScope(desktop: Desktop): Promise<string> {
  const unit = async () => unitOf(desktop, await onlyKeeper(desktop));
  return waitFor("the keeper's scope", unit, (name) => name.endsWith('.scope'));
}

/** Signals the daemon's main process alone, and gives its pid. */
export async function signalDaemon(desktop: Desktop, signal: string): Promise<number> {
  const pid = await waitFor('a running daemon', () => desktop.daemon.pid());
  await desktop.kill(pid, signal);
  return pid;
}

/** The keeper asks for its inhibitor once it has its order and listens to logind. */
export async function waitForKeepersInhibitor(desktop: Desktop, count = 1): Promise<void> {
  const held = async () =>
    (await desktop.power.inhibitors()).filter(({ who }) => who === 'screenlock-keeper');
  await waitFor(`${count} inhibitor(s) of the keeper`, held, (found) => found.length === count);
}

/** Stalls a daemon whose keeper is ready for that. */
export async function stallDaemon(desktop: Desktop): Promise<{ pid: number; thaw(): Promise<void> }> {
  await waitForKeepersInhibitor(desktop);
  const pid = await desktop.daemon.pid();
  return { pid, thaw: await stall(desktop, pid) };
}

/** Gives the daemon the keeper's longest deadline, for a test that a busy machine must not decide. */
export async function onSlowMachine(desktop: Desktop): Promise<UnitOptions> {
  return { service: `Environment=NODE_OPTIONS=--require=${await copyScript(desktop, 'slow-machine.cjs')}` };
}

export function parkedPrompt(desktop: Desktop, previous?: number): Promise<number> {
  return onlyProcess(desktop, 'screenlock-park', previous);
}

export async function waitForProblem(desktop: Desktop, pattern: RegExp): Promise<void> {
  await desktop.daemon.waitForStatus(({ problems }) => problems.some(({ message }) => pattern.test(message)));
}

/** A crash after which systemd starts no other daemon, until `daemon.start`. */
export async function killDaemonForGood(desktop: Desktop, { service = '' }: UnitOptions = {}): Promise<void> {
  await waitForKeepersInhibitor(desktop);
  await desktop.daemon.writeUnit({ service: `${service}\nRestart=no\nRestartForceExitStatus=` });
  await signalDaemon(desktop, 'KILL');
  await waitFor('the daemon to be gone', async () => (await desktop.daemon.pid()) === 0);
}

/** Waits until systemd has replaced the daemon `previous`, and the new one guards the session. */
export async function nextDaemon(desktop: Desktop, previous: number): Promise<void> {
  await desktop.daemon.waitForStatus(({ pid, session }) => pid !== previous && session);
}

export async function waitForNoLocker(desktop: Desktop): Promise<void> {
  await waitFor('the locker to end', async () => (await desktop.lockers.pids()).length === 0);
}

/** Types the password while the daemon cannot act on it, so LockedHint stays as it is. */
export async function unlockUnobserved(desktop: Desktop): Promise<void> {
  await desktop.waitForScreen('prompt');
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
  await waitForNoLocker(desktop);
}

/** Replaces the state that a stopped daemon has left. */
export async function overwriteState(desktop: Desktop, text: string): Promise<void> {
  await desktop.user(`cat >"$(ls ${STATE_FOLDER}/*.json)"`, { input: text });
}
