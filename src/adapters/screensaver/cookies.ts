import type { SortedInhibitor } from '../../core/status.ts';
import { type Bus, BusError } from '../bus/client.ts';
import { describeInhibitor, describeSleepInhibitor } from './inhibitor-text.ts';

export const SCREEN_SAVER = 'org.freedesktop.ScreenSaver';
/** Chromium tells of audio only here, and only if the name has an owner. */
export const POWER_MANAGEMENT = 'org.freedesktop.PowerManagement';

export type InhibitName = typeof SCREEN_SAVER | typeof POWER_MANAGEMENT;

export const MAX_INHIBITORS = { perClient: 64, total: 256 };
export const LAST_COOKIE = 2 ** 31 - 1;

/** A call of Inhibit that was granted. This is a stored format: add fields, never change them. */
export interface Grant {
  cookie: number;
  /** The caller's unique name on the bus. */
  sender: string;
  name: InhibitName;
  who: string;
  why: string;
}

interface Entry {
  grant: Grant;
  inhibitor: SortedInhibitor;
  /** An earlier daemon granted it, so its end may have gone unheard. */
  isInherited: boolean;
}

function entryFor(grant: Grant, isInherited: boolean): Entry {
  const inhibitor =
    grant.name === SCREEN_SAVER
      ? describeInhibitor('application', grant.who, grant.why)
      : describeSleepInhibitor(grant.who, grant.why);
  return { grant: { ...grant, who: inhibitor.who, why: inhibitor.why }, inhibitor, isInherited };
}

function isSameRequest(one: Grant, other: Grant): boolean {
  return (['sender', 'name', 'who', 'why'] as const).every((field) => one[field] === other[field]);
}

/** The inhibitors that applications hold. Each belongs to one bus connection and ends with it. */
export class CookieJar {
  private entries: Entry[] = [];
  /** How to stop watching each sender. */
  private readonly watches = new Map<string, () => void>();
  private publishing: NodeJS.Immediate | undefined;
  // Clients may hold cookies that an earlier daemon did not pass on, which must not match the new ones.
  private lastCookie = Math.floor(Math.random() * LAST_COOKIE);

  constructor(
    private readonly bus: Bus,
    private readonly onChange: (list: SortedInhibitor[]) => void,
  ) {}

  get grants(): Grant[] {
    return this.entries.map(({ grant }) => grant);
  }

  isInherited(grant: Grant): boolean {
    return this.entries.some((each) => each.grant === grant && each.isInherited);
  }

  add(request: Omit<Grant, 'cookie'>): number {
    const added = entryFor({ ...request, cookie: this.nextCookie() }, false);
    // A client that repeats an inherited request has most likely ended the old one while no daemon ran.
    const stale = this.entries.find(
      ({ grant, isInherited }) => isInherited && isSameRequest(grant, added.grant),
    );
    const kept = this.entries.filter((each) => each !== stale);
    const sendersCount = kept.filter(({ grant }) => grant.sender === request.sender).length;
    if (sendersCount >= MAX_INHIBITORS.perClient || kept.length >= MAX_INHIBITORS.total) {
      throw new BusError(
        'org.freedesktop.DBus.Error.LimitsExceeded',
        `At most ${MAX_INHIBITORS.perClient} inhibitors per client and ${MAX_INHIBITORS.total} in all`,
      );
    }
    this.replace([...kept, added]);
    return added.grant.cookie;
  }

  /** Takes on what an earlier daemon granted. Those whose senders have left end a moment later. */
  inherit(grants: Grant[]): void {
    this.replace([...this.entries, ...grants.map((grant) => entryFor(grant, true))]);
  }

  /** Returns whether the cookie was known. Its owner may have got it before this daemon had the name. */
  remove(sender: string, cookie: number): boolean {
    if (this.entries.some(({ grant }) => grant.cookie === cookie && grant.sender !== sender)) {
      throw new BusError('org.freedesktop.DBus.Error.AccessDenied', 'Only its owner can end an inhibitor');
    }
    return this.drop((grant) => grant.cookie === cookie);
  }

  /** Returns whether any grant was dropped. */
  drop(which: (grant: Grant) => boolean): boolean {
    const kept = this.entries.filter(({ grant }) => !which(grant));
    if (kept.length === this.entries.length) return false;
    this.replace(kept);
    return true;
  }

  private nextCookie(): number {
    // Never 0, which the desktop portal takes for "none".
    do this.lastCookie = (this.lastCookie % LAST_COOKIE) + 1;
    while (this.entries.some(({ grant }) => grant.cookie === this.lastCookie));
    return this.lastCookie;
  }

  private replace(entries: Entry[]): void {
    this.entries = entries;
    // The bus delivers thousands of calls in one turn of the event loop, and only their outcome counts.
    this.publishing ??= setImmediate(() => this.publish());
  }

  private publish(): void {
    this.publishing = undefined;
    const senders = new Set(this.grants.map(({ sender }) => sender));
    for (const [sender, stop] of this.watches) {
      if (senders.has(sender)) continue;
      this.watches.delete(sender);
      stop();
    }
    for (const sender of senders) {
      if (this.watches.has(sender)) continue;
      const stop = this.bus.watchOwner(sender, (owner) => {
        if (!owner) this.drop((grant) => grant.sender === sender);
      });
      this.watches.set(sender, stop);
    }
    this.onChange(this.entries.map(({ inhibitor }) => inhibitor));
  }
}
