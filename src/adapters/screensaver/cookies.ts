import type { SortedInhibitor } from '../../core/status.ts';
import { type Bus, BusError } from '../bus/client.ts';

const MAX_INHIBITORS = { perClient: 64, total: 256 };
const LAST_COOKIE = 2 ** 31 - 1;

interface Client {
  held: Map<number, SortedInhibitor>;
  stopWatching(): void;
}

/** The inhibitors that applications hold. Each belongs to one bus connection and ends with it. */
export class CookieJar {
  private readonly clients = new Map<string, Client>();
  // Clients still hold cookies of an earlier daemon, which must not match the new ones.
  private lastCookie = Math.floor(Math.random() * LAST_COOKIE);

  constructor(
    private readonly bus: Bus,
    private readonly onChange: (list: SortedInhibitor[]) => void,
  ) {}

  add(sender: string, inhibitor: SortedInhibitor): number {
    const heldBySender = this.clients.get(sender)?.held.size ?? 0;
    if (heldBySender >= MAX_INHIBITORS.perClient || this.list().length >= MAX_INHIBITORS.total) {
      throw new BusError(
        'org.freedesktop.DBus.Error.LimitsExceeded',
        `At most ${MAX_INHIBITORS.perClient} inhibitors per client and ${MAX_INHIBITORS.total} in all`,
      );
    }
    // Never 0, which the desktop portal takes for "none".
    this.lastCookie = (this.lastCookie % LAST_COOKIE) + 1;
    const cookie = this.lastCookie;
    (this.clients.get(sender) ?? this.admit(sender)).held.set(cookie, inhibitor);
    this.onChange(this.list());
    return cookie;
  }

  /** A cookie that nobody holds is no error: its owner may have got it before the daemon restarted. */
  remove(sender: string, cookie: number): void {
    const client = this.clients.get(sender);
    if (client?.held.delete(cookie)) {
      if (client.held.size === 0) this.forget(sender);
      this.onChange(this.list());
    } else if ([...this.clients.values()].some(({ held }) => held.has(cookie))) {
      throw new BusError('org.freedesktop.DBus.Error.AccessDenied', 'Only its owner can end an inhibitor');
    }
  }

  clear(): void {
    if (this.clients.size === 0) return;
    for (const sender of [...this.clients.keys()]) this.forget(sender);
    this.onChange([]);
  }

  private admit(sender: string): Client {
    const stopWatching = this.bus.watchOwner(sender, (owner) => {
      if (owner) return;
      this.forget(sender);
      this.onChange(this.list());
    });
    const client = { held: new Map<number, SortedInhibitor>(), stopWatching };
    this.clients.set(sender, client);
    return client;
  }

  private forget(sender: string): void {
    this.clients.get(sender)?.stopWatching();
    this.clients.delete(sender);
  }

  private list(): SortedInhibitor[] {
    return [...this.clients.values()].flatMap(({ held }) => [...held.values()]);
  }
}
