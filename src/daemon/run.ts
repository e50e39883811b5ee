// The daemon's life: one instance, waiting for a compositor, signals and exit codes.
import { Bus } from '../adapters/bus/client.ts';
import { type Compositor, findCompositor, waitForCompositor } from '../adapters/compositor/discovery.ts';
import { claimName, serveControl } from '../adapters/control.ts';
import { isService, notify, startWatchdog } from '../adapters/systemd.ts';
import type { Flags } from '../config/flags.ts';
import { log } from '../log.ts';
import { ensureNative } from '../native-build.ts';
import { NAME } from '../paths.ts';
import { messageOf, stackOf } from '../text.ts';
import { type Guard, startGuard } from './guard.ts';
import { logBug } from './loop.ts';
import { WAITING } from './status.ts';

/** Tells the unit to start us again, to wait for the next login. */
const EXIT_COMPOSITOR_GONE = 75;

function fail(error: unknown): never {
  log.error(messageOf(error));
  process.exit(1);
}

function onCoreFailed(error: unknown): never {
  return fail(`Exiting after an unexpected error, for a new daemon to take over: ${stackOf(error)}`);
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
    () => this.guard?.status() ?? WAITING,
  );

  constructor(private readonly flags: Flags) {
    this.starting = this.start().catch(fail);
  }

  async present(): Promise<Guard | null> {
    await this.starting;
    return this.guard;
  }

  async leave(code: number): Promise<void> {
    if (this.leaving) return;
    this.leaving = true;
    notify('STOPPING=1');
    await this.guard?.stop().catch(logBug);
    process.exit(code);
  }

  private async start(): Promise<void> {
    if (!(await claimName(this.sessionBus))) {
      throw new Error(`Another ${NAME} is already running; leaving it alone`);
    }
    const search = { scan: isService() };
    const compositor = findCompositor(process.env, search);
    if (compositor) return this.protect(compositor);
    log.info('Waiting for a Wayland compositor');
    notify('READY=1\nSTATUS=Waiting for a Wayland compositor');
    waitForCompositor(process.env, search).then((late) => {
      this.starting = this.protect(late).catch(fail);
    }, fail);
  }

  private async protect(compositor: Compositor): Promise<void> {
    const onCompositorGone = (why: string): void => {
      log.info(`The compositor is gone (${why}); exiting`);
      void this.leave(isService() ? EXIT_COMPOSITOR_GONE : 0);
    };
    const place = {
      flags: this.flags,
      compositor,
      sessionBus: this.sessionBus,
      onCompositorGone,
      onCoreFailed,
    };
    this.guard = await startGuard(place, () => this.guard && this.announce());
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
    ensureNative();
  } catch (error) {
    fail(error);
  }
  const daemon = new Daemon(flags);
  process.on('uncaughtException', logBug);
  process.on('SIGUSR1', async () => (await daemon.present())?.lock());
  process.on('SIGHUP', async () => (await daemon.present())?.reload());
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => daemon.leave(0));
  startWatchdog();
  void daemon.present().then((guard) => closeUnaskedDebugger() && guard?.lock());
}
