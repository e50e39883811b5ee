// The daemon's life: one instance, waiting for a compositor, signals and exit codes.

import { spawn } from 'node:child_process';
import { Bus } from '../adapters/bus/client.ts';
import type { Compositor } from '../adapters/compositor/discovery.ts';
import {
  findCompositor,
  namedSocket,
  waitForCompositor,
  withPresentOrigin,
} from '../adapters/compositor/discovery.ts';
import { connectWayland } from '../adapters/compositor/wayland.ts';
import { claimName, serveControl } from '../adapters/control/service.ts';
import { journalSink } from '../adapters/journal/writer.ts';
import { ensureNativeAtStart } from '../adapters/native/build.ts';
import { hasEndedLocked, lockMarkerOf } from '../adapters/store/lock-markers.ts';
import { lowerOomScore } from '../adapters/system/oom-score.ts';
import { isService, notify, readWatchedSockets, startWatchdog } from '../adapters/systemd/manager.ts';
import { countWorkingStart } from '../adapters/systemd/restart-count.ts';
import { log, logTo } from '../common/log.ts';
import { NAME } from '../common/product.ts';
import { messageOf, stackOf } from '../common/text.ts';
import { atMost } from '../common/timing.ts';
import type { Flags } from '../config/flags.ts';
import { mayReplace, whyExempt } from '../core/choice/compositor.ts';
import { type Guard, startGuard } from './guard.ts';
import { logBug } from './loop.ts';
import { WAITING } from './status.ts';

/** Tells the unit to start us again, for the next compositor. */
const EXIT_COMPOSITOR_GONE = 75;

const FINISH_START_MS = 1000;
/** A socket appears before it accepts, and a compositor that has crashed is back soon. */
const LEAVE_TO_WATCH_MS = 5000;

function fail(error: unknown): never {
  log.error(messageOf(error));
  process.exit(1);
}

function onCoreFailed(error: unknown): never {
  return fail(`Exiting after an unexpected error, for a new daemon to take over: ${stackOf(error)}`);
}

/** The desktop's compositor, once that is another one. */
function nextCompositor(present: () => Compositor): Promise<Compositor> {
  const accept = (other: Compositor): boolean => mayReplace(other, present());
  // If the sockets cannot be watched, this never resolves. That is no reason to fail.
  return waitForCompositor(process.env, { scan: true, accept }).catch(() => new Promise(() => {}));
}

class Daemon {
  private readonly sessionBus = new Bus('session', (trouble) => log.warn(trouble));
  private guard: Guard | null = null;
  /** Settles once there is a guard, or it is known that there is no compositor yet. */
  private starting: Promise<unknown>;
  private leaving = false;
  private readonly announce = serveControl(
    this.sessionBus,
    () => this.present(),
    (activity) => this.guard?.status(activity) ?? WAITING,
  );

  constructor(private readonly flags: Flags) {
    this.starting = this.start().catch(fail);
  }

  async present(): Promise<Guard | null> {
    await this.starting;
    return this.guard;
  }

  /**
   * A returning compositor's config restarts the unit. A start that is under way finishes first, so that its lock is
   * not delayed.
   */
  async stop(): Promise<void> {
    if (!this.guard && hasEndedLocked()) await atMost(FINISH_START_MS, this.starting);
    await this.leave(0);
  }

  /** `hurry` cuts short the wait for commands that still run. */
  private async leave(code: number, hurry?: Promise<unknown>): Promise<void> {
    if (this.leaving) return;
    this.leaving = true;
    notify('STOPPING=1');
    await Promise.race([this.guard?.stop().catch(logBug), ...(hurry ? [hurry] : [])]);
    process.exit(code);
  }

  private async start(): Promise<void> {
    const returned = await this.awaitReturn();
    if (!(await claimName(this.sessionBus))) {
      throw new Error(`Another ${NAME} is already running; leaving it alone`);
    }
    const search = { scan: isService() };
    const compositor = returned ?? findCompositor(process.env, search);
    if (compositor) {
      await this.protect(compositor);
    } else {
      log.info('Waiting for a Wayland compositor');
      notify('READY=1\nSTATUS=Waiting for a Wayland compositor');
      const patience = setTimeout(() => this.leaveToWatch(), LEAVE_TO_WATCH_MS);
      waitForCompositor(process.env, search).then((late) => {
        clearTimeout(patience);
        this.starting = this.protect(late).catch(fail);
      }, fail);
    }
    if (isService()) countWorkingStart(this.sessionBus);
  }

  /** Null unless this is a successor, which leaves the bus name to others while it waits. */
  private async awaitReturn(): Promise<Compositor | null> {
    const ended = takePredecessor();
    if (ended === undefined) return null;
    const patience = setTimeout(() => this.leave(0), RETURN_WITHIN_MS);
    const returned = await waitForCompositor(process.env, {
      scan: true,
      accept: ({ start }) => start > ended,
    });
    clearTimeout(patience);
    return returned;
  }

  private onCompositorGone(compositor: Compositor, why: string): void {
    log.info(`The compositor is gone (${why}); exiting`);
    if (this.leaving) return;
    const isLocked = lockMarkerOf(compositor) === 'locked';
    const hurry = isLocked ? nextCompositor(() => compositor) : undefined;
    if (isLocked && !isService()) process.once('exit', () => leaveSuccessor(compositor));
    void this.leave(isService() ? EXIT_COMPOSITOR_GONE : 0, hurry);
  }

  /** Before a login, or while the desktop's compositor restarts, a headless one may have been the only choice. */
  private async makeWayForDesktop(guarded: Compositor): Promise<void> {
    const { display } = await nextCompositor(() => withPresentOrigin(guarded));
    if (this.leaving) return;
    log.info(`The desktop is now on ${display}; exiting`);
    await this.leave(EXIT_COMPOSITOR_GONE, Promise.resolve());
  }

  /** Exits. The path unit starts the service again for the next compositor. */
  private standAside(why: string): never {
    log.info(`Standing aside, since ${why}`);
    notify('READY=1');
    notify('STOPPING=1');
    // systemd has ignored any start that was asked for while the unit ran, so look for a compositor once more.
    const isNeeded = findCompositor(process.env, { scan: true })?.exemption === null;
    return process.exit(isNeeded ? EXIT_COMPOSITOR_GONE : 0);
  }

  /**
   * Exits if the path unit will start the service again. After a compositor has ended locked the daemon stays, since a
   * running one locks the next sooner.
   */
  private async leaveToWatch(): Promise<void> {
    if (!isService() || hasEndedLocked()) return;
    const watched = await readWatchedSockets(this.sessionBus).catch((): string[] => []);
    if (watched.includes(namedSocket(process.env)) && !findCompositor(process.env, { scan: true }))
      this.standAside('no compositor is running');
  }

  private async protect(compositor: Compositor): Promise<void> {
    if (isService() && compositor.exemption) this.standAside(whyExempt(compositor));
    let isGone = false;
    const context = {
      flags: this.flags,
      compositor,
      sessionBus: this.sessionBus,
      onCompositorGone: (why: string): void => {
        isGone = true;
        this.onCompositorGone(compositor, why);
      },
      onCoreFailed,
    };
    if (isService()) void this.makeWayForDesktop(compositor);
    // Hyprland listens seconds before it writes the files that lead to its control socket.
    (await connectWayland(compositor.socket, {})).close();
    this.guard = await startGuard(
      context,
      () => this.guard && this.announce(),
      () => isGone,
    );
    notify(`READY=1\nSTATUS=Guarding session ${this.guard.status().session}`);
    this.announce();
    this.guard.finishStart();
  }
}

/** A SIGUSR1 that came while Node was still starting has opened its debugger. */
function closeUnaskedDebugger(): boolean {
  const isAsked = /--inspect/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`);
  if (isAsked || !process.features.inspector) return false;
  const inspector = require('node:inspector') as typeof import('node:inspector');
  if (inspector.url() === undefined) return false;
  inspector.close();
  return true;
}

export function runDaemon(flags: Flags): void {
  if (flags.verbose) log.level = 'debug';
  try {
    // A build blocks the event loop for minutes.
    ensureNativeAtStart(() => process.removeAllListeners('SIGTERM'));
  } catch (error) {
    fail(error);
  }
  logTo(journalSink());
  lowerOomScore();
  const daemon = new Daemon(flags);
  process.on('uncaughtException', logBug);
  process.on('SIGUSR1', async () => (await daemon.present())?.lock());
  process.on('SIGHUP', async () => (await daemon.present())?.reload());
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => daemon.stop());
  startWatchdog();
  void daemon.present().then((guard) => closeUnaskedDebugger() && guard?.lock());
}

// Outside the unit nothing restarts the daemon, so one whose compositor ends locked leaves a successor behind.

const VARIABLE = 'SCREENLOCK_SUCCEEDS';

/** How long a successor waits. It must not linger after a logout. */
const RETURN_WITHIN_MS = 60_000;

function leaveSuccessor({ start }: Compositor): void {
  const env = { ...process.env, [VARIABLE]: String(start) };
  const args = [...process.execArgv, ...process.argv.slice(1)];
  const { pid } = spawn(process.execPath, args, { env, detached: true, stdio: ['ignore', 1, 2] });
  if (pid) log.info(`Process ${pid} will lock the compositor if it returns within a minute`);
  else log.error('Cannot start a successor, so the compositor will be unlocked if it returns');
}

/** In a successor, the start time of the compositor that has ended. Later calls return undefined. */
function takePredecessor(): number | undefined {
  const start = process.env[VARIABLE];
  delete process.env[VARIABLE];
  return start === undefined ? undefined : Number(start);
}
