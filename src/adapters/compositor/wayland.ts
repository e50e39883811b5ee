import type { IdleWatch } from '../../core/effects.ts';
import { addon, type WaylandConnection, type WaylandEvent } from '../addon.ts';

export interface WaylandHandlers {
  /** For each watch, `idled` and `resumed` alternate. Neither comes for a watch that was dropped. */
  idled?(id: string): void;
  resumed?(id: string): void;
  /** The compositor ended a working connection. Not called for `close()`. */
  closed?(why: string): void;
  /** Only Hyprland tells. It reports a lock that is already up, but says nothing at first if there is none. */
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
  /** Switches off the outputs that are on, and any that appear; or switches those same ones on again. */
  setOutputsDark(dark: boolean): void;
  /** Switches on every output, also those that a crashed daemon left dark. */
  lightAllOutputs(): void;
  /** The global names of the outputs that are off, whoever switched them off. */
  darkOutputs(): Promise<number[]>;
  /** Resolves once the compositor has handled everything asked so far, or the connection has ended. */
  sync(): Promise<void>;
  close(): void;
}

/** wlroots keeps the timeout in a signed 32-bit number. */
const LONGEST_WATCH_MS = 2 ** 31 - 1;
/** Another client may hold an output's power control. An output without one fails alike, so the tries end. */
const RELIGHT_MS = { first: 100, longest: 60_000 };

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
  private readonly connection: WaylandConnection;
  /** Handles are never reused, so an event that was under way cannot reach a later watch of the same id. */
  private readonly watchIds = new Map<number, string>();
  private lastHandle = 0;
  private readonly awaitingSync: (() => void)[] = [];
  private readonly foundDark = new Set<number>();
  private offersListener: (() => void) | undefined;
  private open = true;
  private relightMs = RELIGHT_MS.first;
  private relightTimer: NodeJS.Timeout | undefined;

  constructor(socketPath: string, handlers: WaylandHandlers) {
    this.handlers = handlers;
    this.connection = new (addon().WaylandConnection)(socketPath, (...event) => this.receive(event));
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

  setOutputsDark(dark: boolean): void {
    this.cancelRelight();
    this.connection.setOutputsDark(dark);
  }

  lightAllOutputs(): void {
    this.cancelRelight();
    this.connection.lightAllOutputs();
  }

  darkOutputs(): Promise<number[]> {
    this.foundDark.clear();
    this.connection.surveyOutputs();
    return new Promise((resolve) => this.afterRoundTrip(() => resolve([...this.foundDark])));
  }

  sync(): Promise<void> {
    // A power change reads the output's mode first, so it is only sent during the first round trip.
    return new Promise((resolve) => this.afterRoundTrip(() => this.afterRoundTrip(resolve)));
  }

  close(): void {
    this.open = false;
    this.cancelRelight();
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

  private relightLater(): void {
    if (this.relightTimer || this.relightMs > RELIGHT_MS.longest) return;
    this.relightTimer = setTimeout(() => {
      this.relightTimer = undefined;
      this.connection.setOutputsDark(false);
    }, this.relightMs);
    this.relightMs *= 2;
  }

  private cancelRelight(): void {
    clearTimeout(this.relightTimer);
    this.relightTimer = undefined;
    this.relightMs = RELIGHT_MS.first;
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
      case 'foundDark':
        this.foundDark.add(detail);
        break;
      case 'leftDark':
        this.relightLater();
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
    }
  }
}
