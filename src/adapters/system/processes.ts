// Other processes, as /proc shows them.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants, uptime } from 'node:os';
import { basename } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

/** A pid alone may come to mean another process. */
export interface ProcessId {
  pid: number;
  start: number;
}

const PATIENCE = { tries: 200, ms: 5 };
/** The unit of a start time. */
const TICK_MS = 10;

function readKernelFile(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** Empty for a process that is gone, or a file that is closed to us. */
export function readProc(pid: number, file: string): string {
  return readKernelFile(`/proc/${pid}/${file}`);
}

export function processName(pid: number): string {
  return readProc(pid, 'comm').trim();
}

/** The program and its arguments, followed by an empty word. */
export function commandLineOf(pid: number): string[] {
  return readProc(pid, 'cmdline').split('\0');
}

/** The environment that a process was started with. Empty for one with capabilities, which cannot be read. */
export function environmentOf(pid: number): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = {};
  for (const entry of readProc(pid, 'environ').split('\0')) {
    const equals = entry.indexOf('=');
    if (equals > 0) env[entry.slice(0, equals)] = entry.slice(equals + 1);
  }
  return env;
}

export function variableOf(pid: number, name: string): string | undefined {
  const entries = readProc(pid, 'environ').split('\0');
  return entries.find((entry) => entry.startsWith(`${name}=`))?.slice(name.length + 1);
}

/** Reads a device's attribute. Empty if the file is missing, or the driver has no answer. */
export function readAttribute(file: string): string {
  return readKernelFile(file).trim();
}

/** The fields of /proc/PID/stat after the name, which may contain anything. */
function statFields(pid: number): string[] {
  const text = readProc(pid, 'stat');
  return text.slice(text.lastIndexOf(')') + 2).split(' ');
}

export function hasTerminal(pid: number): boolean {
  return statFields(pid)[4] !== '0';
}

function statOf(pid: number): { parent: number; group: number; start: number } | null {
  const fields = statFields(pid);
  if (fields[0] === '' || fields[0] === 'Z') return null;
  return { parent: Number(fields[1]), group: Number(fields[2]), start: Number(fields[19]) };
}

/** The wait status of a process that has ended and is not yet reaped. It reads 0 if the process is closed to us. */
export function zombieStatus({ pid, start }: ProcessId): number | null {
  const fields = statFields(pid);
  return fields[0] === 'Z' && Number(fields[19]) === start ? Number(fields[49]) : null;
}

export function ageMs({ start }: ProcessId): number {
  return uptime() * 1000 - start * TICK_MS;
}

/** The parent first. */
export function ancestorsOf(pid: number): number[] {
  const parent = statOf(pid)?.parent ?? 0;
  return parent > 0 ? [parent, ...ancestorsOf(parent)] : [];
}

/** The inodes of the process's sockets, or null if its descriptors cannot be read. */
export function socketsOf(pid: number): number[] | null {
  const inodeOf = (fd: string): number[] => {
    try {
      const inode = /^socket:\[(\d+)\]$/.exec(readlinkSync(`/proc/${pid}/fd/${fd}`))?.[1];
      return inode ? [Number(inode)] : [];
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
      throw error;
    }
  };
  try {
    return readdirSync(`/proc/${pid}/fd`).flatMap(inodeOf);
  } catch {
    return null;
  }
}

export function identify(pid: number): ProcessId | null {
  const stat = statOf(pid);
  return stat && { pid, start: stat.start };
}

export function isAlive({ pid, start }: ProcessId): boolean {
  return statOf(pid)?.start === start;
}

export function allPids(): number[] {
  return readdirSync('/proc').map(Number).filter(Number.isInteger);
}

export function sendSignal(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // The process has ended by itself.
  }
}

/** The first answer that is not null, or null after a second. */
export async function soon<T>(look: () => T | null): Promise<T | null> {
  for (let tries = 0; tries < PATIENCE.tries; tries++) {
    const answer = look();
    if (answer !== null) return answer;
    await delay(PATIENCE.ms);
  }
  return null;
}

/** Kills a process, its group and its descendants at once, and resolves when they are gone. */
export async function killFamily(root: ProcessId): Promise<void> {
  const stat = statOf(root.pid);
  if (stat?.start !== root.start) return;
  const family = familyOf(root.pid).flatMap((pid) => identify(pid) ?? []);
  if (stat.group > 1) sendSignal(-stat.group, 'SIGKILL');
  for (const { pid } of family) sendSignal(pid, 'SIGKILL');
  await soon(() => (family.some(isAlive) ? null : true));
}

/** The process has a handler for the signal, which would otherwise kill it. */
export function catches(pid: number, signal: NodeJS.Signals): boolean {
  const status = readProc(pid, 'status');
  const isIn = (field: string): boolean => {
    const mask = new RegExp(`^${field}:\\s*(\\w+)`, 'm').exec(status)?.[1] ?? '0';
    return ((BigInt(`0x${mask}`) >> BigInt(constants.signals[signal] - 1)) & 1n) === 1n;
  };
  return isIn('SigCgt') && !isIn('SigBlk');
}

/** The leader of a process group, its descendants, and the orphans that are still in the group. */
export function processesOfJob(leader: number): number[] {
  return [...new Set([...familyOf(leader), ...allPids().filter((pid) => statOf(pid)?.group === leader)])];
}

function familyOf(root: number): number[] {
  const parents = allPids().map((pid) => [pid, statOf(pid)?.parent] as const);
  const family = [root];
  for (const member of family)
    family.push(...parents.filter((each) => each[1] === member).map(([pid]) => pid));
  return family;
}

/** The process and its descendants, the oldest generation first, each with the name that it was started by. */
export function programsUnder(root: ProcessId): { pid: number; name: string }[] {
  const nameOf = (pid: number): string => basename(commandLineOf(pid)[0] ?? '');
  return isAlive(root) ? familyOf(root.pid).map((pid) => ({ pid, name: nameOf(pid) })) : [];
}
