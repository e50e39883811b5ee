// Who holds the daemon's bus name, and with which environment and flags the daemon runs or would run.
import { basename } from 'node:path';
import { type Bus, DBUS } from '../../adapters/bus/client.ts';
import { CONTROL } from '../../adapters/control/interface.ts';
import { readProc } from '../../adapters/system/processes.ts';
import { NAME } from '../../common/product.ts';
import { messageOf } from '../../common/text.ts';
import { type Flags, parseFlags } from '../../config/flags.ts';
import type { Status } from '../../core/status.ts';
import { isAbsent, isOriginal, readStatus } from '../commands/daemon-client.ts';
import { type Manager, parseEnvironment } from '../install/user-manager.ts';

export type Daemon =
  | { state: 'absent' }
  | { state: 'original'; pid: number }
  | { state: 'silent'; pid: number }
  | { state: 'running'; pid: number; status: Status };

export interface Launch {
  env: NodeJS.ProcessEnv;
  flags: Flags;
}

export async function askDaemon(bus: Bus): Promise<Daemon> {
  const [owner] = await bus.call(DBUS, 'GetConnectionUnixProcessID', 's', [CONTROL.name]).catch(() => []);
  if (owner === undefined) return { state: 'absent' };
  const pid = Number(owner);
  try {
    return { state: 'running', pid, status: await readStatus(bus) };
  } catch (error) {
    if (isAbsent(error)) return { state: 'absent' };
    return isOriginal(error) ? { state: 'original', pid } : { state: 'silent', pid };
  }
}

/** The flags in a whole command line, or why the daemon would refuse them. */
export function flagsIn(command: string[]): Flags | string {
  const program = command.findIndex((word) => basename(word, '.cjs') === NAME);
  try {
    return parseFlags(program < 0 ? [] : command.slice(program + 1));
  } catch (error) {
    return messageOf(error);
  }
}

/** The shell that runs the doctor may have another PATH, or another config folder, than the service. */
export function launchOf(daemon: Daemon, manager: Manager | null): Launch {
  const ofDaemon = (file: string): string[] | null => {
    const text = daemon.state === 'running' ? readProc(daemon.pid, file) : '';
    return text ? text.split('\0').slice(0, -1) : null;
  };
  const environ = ofDaemon('environ');
  const ofUnit = manager && { ...manager.environment, ...manager.unit.environment };
  const flags = flagsIn(ofDaemon('cmdline') ?? manager?.unit.command ?? []);
  return {
    env: environ ? parseEnvironment(environ) : (ofUnit ?? process.env),
    flags: typeof flags === 'string' ? parseFlags([]) : flags,
  };
}
