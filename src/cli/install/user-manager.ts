// The user's systemd, as `install`, `uninstall` and `doctor` need it.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Bus } from '../../adapters/bus/client.ts';
import { readProc } from '../../adapters/system/processes.ts';
import { readWatchedSockets, SYSTEMD, unitProperties } from '../../adapters/systemd/manager.ts';
import { configHome, runtimeDir } from '../../common/paths.ts';
import { NAME, UNIT } from '../../common/product.ts';
import { shellWord } from '../../common/text.ts';

export interface Manager {
  version: number;
  /** What a service started now would get. */
  environment: NodeJS.ProcessEnv;
  unitFolders: string[];
  /** Where the user's own copy of our unit belongs. */
  ownUnitFile: string;
  graphicalTarget: boolean;
  /** The sockets whose appearance starts the service, now and after the next boot. */
  watchedSockets: string[];
  unit: Unit;
}

export interface Unit {
  /** `loaded`, `not-found`, `masked` or `bad-setting`. */
  load: string;
  enabled: boolean;
  file: string;
  command: string[];
  /** What the unit adds to the manager's environment. */
  environment: NodeJS.ProcessEnv;
  pid: number;
  noNewPrivileges: boolean;
}

export function parseEnvironment(entries: string[]): NodeJS.ProcessEnv {
  return Object.fromEntries(entries.filter(Boolean).map((entry) => entry.split(/=(.*)/s, 2)));
}

async function readUnit(bus: Bus): Promise<Unit> {
  const unit = await unitProperties(bus, UNIT);
  const pid = Number(unit.MainPID);
  return {
    load: String(unit.LoadState),
    enabled: unit.UnitFileState === 'enabled',
    file: String(unit.FragmentPath),
    command: (unit.ExecStart as [string, string[]][])[0]?.[1] ?? [],
    environment: parseEnvironment(unit.Environment as string[]),
    pid,
    // Most sandboxing options imply NoNewPrivileges without saying so.
    noNewPrivileges: unit.NoNewPrivileges === true || /^NoNewPrivs:\s*1/m.test(readProc(pid, 'status')),
  };
}

/** Null where there is no user manager, or it cannot be reached. */
export async function readManager(bus: Bus): Promise<Manager | null> {
  const manager = await bus.getAll(SYSTEMD).catch(() => null);
  if (!manager) return null;
  const unitFolders = manager.UnitPath as string[];
  // The manager's XDG_CONFIG_HOME need not be the shell's. Its search path starts in that folder.
  const control = unitFolders.find((folder) => folder.endsWith('/systemd/user.control'));
  return {
    version: Number(/\d+/.exec(String(manager.Version))?.[0]),
    environment: parseEnvironment(manager.Environment as string[]),
    unitFolders,
    ownUnitFile: join(control ? dirname(control) : join(configHome(), 'systemd'), 'user', UNIT),
    graphicalTarget: (await unitProperties(bus, 'graphical-session.target')).ActiveState === 'active',
    watchedSockets: await readWatchedSockets(bus),
    unit: await readUnit(bus),
  };
}

/** A unit that the distribution enabled for everyone can only be masked, and one's own only disabled. */
export function turnOffCommand(unit: string, ownFile: string): string {
  return `systemctl --user ${existsSync(ownFile) ? 'disable' : 'mask'} --now ${shellWord(unit)}`;
}

export function ownFileOf(name: string, { ownUnitFile }: Manager): string {
  return join(dirname(ownUnitFile), name);
}

export function refuseSudo(): void {
  if (process.getuid?.() === 0 && process.env.SUDO_USER) {
    throw new Error(`the service belongs to a user. Run this as ${process.env.SUDO_USER}, without sudo.`);
  }
}

export async function requireManager(bus: Bus): Promise<Manager> {
  refuseSudo();
  const manager = await readManager(bus);
  if (manager) return manager;
  throw new Error(
    "cannot reach your systemd user manager. Run this as the desktop's user, in a real login (not su). " +
      `Without systemd, start \`${NAME}\` from the compositor's config instead.`,
  );
}

export function systemctl(...args: string[]): void {
  const env = { ...process.env, XDG_RUNTIME_DIR: runtimeDir() };
  const { status, stderr, error } = spawnSync('systemctl', ['--user', ...args], { env, encoding: 'utf8' });
  if (status !== 0) {
    throw new Error(`\`systemctl --user ${args.join(' ')}\` failed: ${error?.message ?? stderr.trim()}`);
  }
}
