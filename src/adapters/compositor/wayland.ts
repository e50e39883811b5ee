import type { IdleWatch } from '../../core/effects.ts';
import { addon, type WaylandConnection, type WaylandEvent } from '../native/addon.ts';
import { PowerControls } from './power-controls.ts';

export interface WaylandHandlers {
  /** For each watch, `idled` and `resumed` alternate. Neither comes for a watch that was dropped. */
  idled?(id: string): void;
  resumed?(id: string): void;
  /** The compositor ended a working connection. Not called for `close()`. */
  closed?(why: string): void;
  /** Only Hyprland reports this. It reports a lock that is already up, but says nothing at first if there is none. */
  lockState?(locked: boolean): void;
}

export interface Wayland {
  /** The version that the compositor offers, or 0. */
  version(interfaceName: string): number;
  /** An interface came or went, as when Wayfire loads a plugin. There is one listener at a time. */
  onOffersChanged(listener: () => void): void;
  /**
   * Keeps the watches whose id persists, starts the new ones and drops the rest.
   * `ignoreInhibitors` takes effect only where the compositor offers version 2 of ext-idle-notify.
   */
  setIdleWatches(watches: readonly IdleWatch[]): void;
  readonly powerControls: PowerControls;
  /** A change is on the compositor's socket when this returns, ahead of any client that is started next. */
  setDimmed(dimmed: boolean): void;
  /** The global names of the outputs that are off, whoever switched them off. */
  darkOutputs(): Promise<number[]>;
  /** Resolves once the compositor has handled everything asked so far, or the connection has ended. */
  sync(): Promise<void>;
  close(): void;
}

/** wlroots keeps the timeout in a signed 32-bit number. */
const LONGEST_WATCH_MS = 2 ** 31 - 1;
/** Plain to see, and a notification below it can still be read. */
const DIM = { opacity: 0.5, fadeMs: 1000 };

/** Resolves once the compositor has listed its interfaces; rejects if it is not there, or hangs up first. */
export function connectWayland(socketPath: string, handlers: WaylandHandlers): Promise<Wayland> {
  return new Promise((resolve, reject) => {
    const client: Client = new Client(socketPath, { closed: (why) => reject(new Error(why)) });
    client.afterRoundTrip(() => {
      client.handlers = handlers;
      resolve(client);
    });
  });
}

class Client implements Wayland {
  handlers: WaylandHandlers;
  readonly powerControls: PowerControls;
  private readonly connection: WaylandConnection;
  /** Handles are never reused, so an event that was under way cannot reach a later watch of the same id. */
  private readonly watchIds = new Map<number, string>();
  private lastHandle = 0;
  private readonly awaitingSync: (() => void)[] = [];
  private offersListener: (() => void) | undefined;
  private open = true;
  private isDimmed = false;

  constructor(socketPath: string, handlers: WaylandHandlers) {
    this.handlers = handlers;
    this.connection = new (addon().WaylandConnection)(socketPath, (...event) => this.receive(event));
    this.powerControls = new PowerControls(this.connection);
  }

  version(interfaceName: string): number {
    return this.connection.version(interfaceName);
  }

  onOffersChanged(listener: () => void): void {
    this.offersListener = listener;
  }

  setIdleWatches(watches: readonly IdleWatch[]): void {
    const missing = new Map(watches.map((watch) => [watch.id, watch]));
    for (const [handle, id] of this.watchIds) {
      if (missing.delete(id)) continue;
      this.watchIds.delete(handle);
      this.connection.removeIdleWatch(handle);
    }
    for (const { id, ms, ignoreInhibitors } of missing.values()) {
      const handle = ++this.lastHandle;
      this.watchIds.set(handle, id);
      this.connection.addIdleWatch(handle, Math.min(Math.max(ms, 0), LONGEST_WATCH_MS), ignoreInhibitors);
    }
  }

  setDimmed(dimmed: boolean): void {
    if (dimmed === this.isDimmed) return;
    this.isDimmed = dimmed;
    if (dimmed) this.connection.dim(DIM.opacity, DIM.fadeMs);
    else this.connection.undim();
  }

  darkOutputs(): Promise<number[]> {
    this.powerControls.queryAll();
    return new Promise((resolve) => this.afterRoundTrip(() => resolve(this.powerControls.off)));
  }

  sync(): Promise<void> {
    // A power change reads the output's mode first, so it is only sent during the first round trip.
    return new Promise((resolve) => this.afterRoundTrip(() => this.afterRoundTrip(resolve)));
  }

  close(): void {
    this.open = false;
    this.connection.close();
    for (const proceed of this.awaitingSync.splice(0)) proceed();
  }

  afterRoundTrip(proceed: () => void): void {
    if (this.open) {
      this.awaitingSync.push(proceed);
      this.connection.requestSync();
    } else {
      proceed();
    }
  }

  private receive([name, detail]: WaylandEvent): void {
    switch (name) {
      case 'idled':
      case 'resumed': {
        const id = this.watchIds.get(detail);
        if (id !== undefined) this.handlers[name]?.(id);
        break;
      }
      case 'locked':
      case 'unlocked':
        this.handlers.lockState?.(name === 'locked');
        break;
      case 'offersChanged':
        this.offersListener?.();
        break;
      case 'synced':
        this.awaitingSync.shift()?.();
        break;
      case 'closed':
        try {
          this.handlers.closed?.(detail);
        } finally {
          this.close();
        }
        break;
      default:
        this.powerControls.receive(name, detail);
    }
  }
}
