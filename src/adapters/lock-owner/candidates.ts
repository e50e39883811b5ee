// Who may own a foreign lock. A refusal names no process, so this goes by names and connections.
// The kernel does not show the connections of a sandbox that has its own network namespace.

import { resolve } from 'node:path';
import { runtimeDir } from '../../common/paths.ts';
import { LOCKER_TABLE, PROGRAMS } from '../../core/choice/locker-table.ts';
import { isNameOf, recogniseShell } from '../../core/choice/shells.ts';
import type { LockOwner } from '../../core/events.ts';
import type { Compositor } from '../compositor/discovery.ts';
import { addon } from '../native/addon.ts';
import {
  allPids,
  ancestorsOf,
  catches,
  commandLineOf,
  identify,
  type ProcessId,
  readProc,
  socketsOf,
  variableOf,
} from '../system/processes.ts';

type Program = ProcessId & Pick<LockOwner, 'name' | 'kind' | 'tellsState'>;

export interface Candidate extends Program {
  /** The candidate's socket to the compositor, which forks share. Null if the kernel does not show it. */
  connection: number | null;
}

/**
 * Each of these ends when it is unlocked, with exit code 0. swaylock also exits 0 when the compositor
 * disconnects it, which looks like an unlock until the next request.
 */
export const OTHERS_LOCKERS = [
  ...PROGRAMS.flatMap((locker) => [locker, ...(LOCKER_TABLE[locker].forks ?? [])]),
  'cthulock',
];
const LOCKER_PROGRAMS = [...OTHERS_LOCKERS, 'screenlock-prompt', 'screenlock-shield'];
const KEEPER_PROGRAMS = ['screenlock-run', 'screenlock-keeper'];

const nameOf = (pid: number): string => readProc(pid, 'comm').trimEnd();

function recognise(pid: number): Omit<Program, keyof ProcessId> | null {
  const name = nameOf(pid);
  const locker = LOCKER_PROGRAMS.find((program) => isNameOf(name, program));
  if (locker) return { name: locker, kind: 'locker' };
  // Reading a command line waits for that process's memory, so the name goes first.
  const shell = recogniseShell(name, []) && recogniseShell(name, commandLineOf(pid));
  if (!shell) return null;
  const isCrashDialog = variableOf(pid, '__QUICKSHELL_CRASH_DUMP_FD') !== undefined;
  return isCrashDialog ? null : { name: shell.title, kind: 'shell', tellsState: shell.tellsState };
}

function isOfThisUser(pid: number): boolean {
  return Number(/^Uid:\s*(\d+)/m.exec(readProc(pid, 'status'))?.[1]) === process.getuid?.();
}

function isOurRun(pid: number): boolean {
  return ancestorsOf(pid)
    .map(nameOf)
    .some((name) => KEEPER_PROGRAMS.some((program) => isNameOf(name, program)));
}

/** For a process whose connections are hidden, as those of a setuid locker are. */
function seemsClient(pid: number, compositor: Compositor): boolean {
  const [own, compositors] = [pid, compositor.pid].map(
    (each) => /\/session-\w+\.scope/.exec(readProc(each, 'cgroup'))?.[0],
  );
  if (own && compositors && own !== compositors) return false;
  const display = variableOf(pid, 'WAYLAND_DISPLAY');
  if (display && resolve(runtimeDir(), display) !== compositor.socket) return false;
  // The process that checks passwords is a fork. swaylock's outlives a parent that daemonizes.
  const name = nameOf(pid);
  if (name.includes('swaylock')) return catches(pid, 'SIGUSR1');
  return nameOf(ancestorsOf(pid)[0] ?? 0) !== name;
}

/** This user's lockers and shells, other than our runs, whether they have connected or not. */
export function findPrograms(): Program[] {
  return allPids().flatMap((pid) => {
    const program = recognise(pid);
    const id = program && isOfThisUser(pid) && !isOurRun(pid) && identify(pid);
    return id ? [{ ...id, ...program }] : [];
  });
}

/** One for each process and connection, the oldest process first. */
export function findCandidates(compositor: Compositor, programs: Program[] = findPrograms()): Candidate[] {
  if (programs.length === 0) return [];
  const known = programs.map((program) => ({ ...program, sockets: socketsOf(program.pid) }));
  const clients = addon().clientSockets(compositor.socket);
  return known
    .sort((a, b) => a.start - b.start || a.pid - b.pid)
    .flatMap(({ sockets, ...candidate }): Candidate[] => {
      if (sockets && clients)
        return sockets
          .filter((each) => clients.includes(each))
          .map((connection) => ({ ...candidate, connection }));
      return seemsClient(candidate.pid, compositor) ? [{ ...candidate, connection: null }] : [];
    });
}

/** A locker can have any name, so every client of the compositor counts, and a known locker that is starting. */
export function mayOwnLock(pids: number[], compositor: Compositor): boolean {
  if (pids.some((pid) => recognise(pid) !== null)) return true;
  const clients = addon().clientSockets(compositor.socket);
  return pids.some((pid) => {
    const sockets = socketsOf(pid);
    if (sockets && clients) return sockets.some((each) => clients.includes(each));
    // The connections are hidden. So is the memory of a setuid program, which has to count.
    const maps = readProc(pid, 'maps');
    return maps === '' ? identify(pid) !== null : maps.includes('/libwayland-client.');
  });
}
