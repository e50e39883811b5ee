import { existsSync } from 'node:fs';
import { nativeFile } from '../../common/paths.ts';
import type { Axis, PadEvent } from '../../core/idle/gamepad.ts';

/** An output is known by its name in the registry. */
export type OutputEvent = 'outputAdded' | 'outputRemoved' | 'powerOn' | 'powerOff' | 'powerRefused';

export type WaylandEvent =
  | [name: 'idled' | 'resumed', handle: number]
  | [name: 'synced' | 'offersChanged' | 'locked' | 'unlocked', unused: number]
  | [name: OutputEvent, output: number]
  | [name: 'closed', why: string];

/** The raw connection behind `connectWayland`. Events come from Node's loop, never from inside a call. */
export interface WaylandConnection {
  version(interfaceName: string): number;
  addIdleWatch(handle: number, ms: number, ignoreInhibitors: boolean): void;
  removeIdleWatch(handle: number): void;
  /** The connector, or failing that the model. It is known by the first answer about the output's power. */
  outputLabel(output: number): string;
  /** Answered by `powerOn` or `powerOff`, then and at every change, or by `powerRefused`, which releases it. */
  takePowerControl(output: number): void;
  releasePowerControl(output: number): void;
  /** Does nothing without the output's power control. */
  setPower(output: number, on: boolean): void;
  /** Fades black in over every output, and over any that appear. Does nothing without layer-shell. */
  dim(opacity: number, fadeMs: number): void;
  undim(): void;
  /** Each call is answered by one `synced`, in order. */
  requestSync(): void;
  close(): void;
}

export interface ExitWatch {
  /** The wait status, once the process is reaped and if `kernelTellsExit`. */
  status(): number | null;
  close(): void;
}

export interface EventWatch {
  /** The descriptor stays open. */
  close(): void;
}

export interface Addon {
  /**
   * Takes a delay inhibitor from logind, off the main thread and on a connection of its own. The result is
   * a close-on-exec descriptor of 3 or more, which the caller closes to release it. A rejection has the
   * D-Bus error name as its `code`.
   */
  inhibitSleep(who: string, why: string, timeoutMs: number): Promise<number>;
  /** sd_notify. Does nothing unless `NOTIFY_SOCKET` is in the environment. */
  notify(state: string): void;
  /** Sends one entry in journald's native format, without waiting. `busy`: its queue is full just now. */
  sendToJournal(datagram: string): 'sent' | 'busy' | 'absent';
  /** Who listens on a Unix socket: null if nobody accepts, 0 if it is outside our PID namespace. */
  peerPid(socketPath: string): number | null;
  /** The inodes of the sockets that are connected to this one. Null if nobody accepts, or the kernel does not say. */
  clientSockets(socketPath: string): number[] | null;
  /** Whether the kernel gives the exit status of a process that is not our child, as Linux does from 6.15. */
  kernelTellsExit(): boolean;
  /** Replaces this process with the program, which keeps its standard streams. Throws if that fails. */
  exec(program: string, ...args: string[]): never;
  /** Hands the C heap's free pages back to the kernel. */
  trimHeap(): void;
  /** A descriptor with an event for each resume from sleep, and each setting of the time. Throws on failure. */
  openClockEvents(): number;
  /** How long the machine has slept since it booted. It takes two clocks, so the answer is a range. */
  timeAsleep(): { leastMs: number; mostMs: number };
  /** A descriptor for `watchProgram`. Throws on failure. */
  openFileEvents(): number;
  /** Adds an event for each opening of the program's present file, and for each new file in its folder. */
  watchProgram(events: number, folder: string, name: string): void;
  /** A descriptor with an event whenever the kernel announces a device or a change of one. Throws on failure. */
  openDeviceEvents(): number;
  /** A descriptor for an evdev node, which gets no input before `selectInput`. These four throw on failure. */
  openInputDevice(path: string): number;
  /** The kernel queues only the events with these codes from now on. */
  selectInput(device: number, buttons: number[], axes: number[]): void;
  inputAxes(device: number): Axis[];
  /** What is queued, with times by the monotonic clock. It does not wait. */
  readInput(device: number): PadEvent[];
  /** Reads and discards the descriptor's events from now on. It does not keep Node's loop alive. */
  EventWatch: new (
    events: number,
    listener: () => void,
  ) => EventWatch;
  /** Throws if there is no such process. `ended` is called once, from Node's loop, which the watch does not keep alive. */
  ExitWatch: new (
    pid: number,
    ended: () => void,
  ) => ExitWatch;
  /** Throws if nobody listens. Keeps the process alive until it is closed, by either side. */
  WaylandConnection: new (
    socketPath: string,
    listener: (...event: WaylandEvent) => void,
  ) => WaylandConnection;
}

let loaded: Addon | undefined;

/** Loads the native addon on first use, so that commands which do not need it work without it. */
export function addon(): Addon {
  loaded ??= load(nativeFile('screenlock.node'));
  return loaded;
}

function load(file: string): Addon {
  const library = { exports: {} };
  try {
    process.dlopen(library, file);
  } catch (cause) {
    const problem = existsSync(file) ? `does not load (${(cause as Error).message})` : 'was not built';
    throw new Error(`The native addon ${file} ${problem}. Run: screenlockctl install`, { cause });
  }
  return library.exports as Addon;
}
