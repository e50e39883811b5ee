// Which inhibitors applications hold, as names, connections and daemons come and go.
import type { SortedInhibitor } from '../../core/status.ts';
import { type Bus, DBUS } from '../bus/client.ts';
import type { Method } from '../bus/service.ts';
import { CookieJar, type Grant, type InhibitName } from './cookies.ts';
import { PortalAudit } from './portal.ts';

/** A stored format: add fields, never change them. */
export interface Granted {
  /** The bus's id. A restarted bus gives the same unique names to other programs. */
  bus: string;
  grants: Grant[];
  /** The portal's requests that were open when its grants last changed. */
  portalRequests?: string[];
}

export class Inhibitions {
  private readonly cookies: CookieJar;
  private busId = '';
  /** An earlier daemon's grants, until it is known whether this daemon gets the bus name. */
  private offered: Granted = { bus: '', grants: [] };

  private readonly portal: PortalAudit;
  /** Called when `granted` has changed. */
  onGranted = (): void => {};

  constructor(
    bus: Bus,
    onChange: (list: SortedInhibitor[]) => void,
    private readonly onUnknownCookie: (cookie: number) => void,
  ) {
    this.cookies = new CookieJar(bus, (list) => {
      onChange(list);
      this.onGranted();
      this.portal.reviewSoon();
    });
    this.portal = new PortalAudit(bus, this.cookies, () => this.onGranted());
    bus.onConnect(() => {
      this.cookies.drop(() => true);
      // Asked before any name is, so it is also answered first.
      bus.request(DBUS, 'GetId', '', [], {}, (error, [id]) => {
        this.busId = error ? '' : String(id);
      });
    });
  }

  /** What a successor should be offered. */
  get granted(): Granted {
    const { grants } = this.cookies;
    if (grants.length === 0) return this.offered;
    return {
      bus: this.busId,
      grants: [...grants, ...this.offeredOnThisBus()],
      portalRequests: this.portal.requests,
    };
  }

  offer(granted: Granted): void {
    this.offered = granted;
    this.portal.requests = granted.portalRequests ?? [];
  }

  /** Keeps the grants at a name only if we own it, since we would otherwise never hear of their end. */
  settle(name: InhibitName, owned: boolean): void {
    const isHere = (grant: Grant): boolean => grant.name === name;
    const inherited = owned ? this.offeredOnThisBus().filter(isHere) : [];
    const wasOffered = this.offered.grants.some(isHere);
    this.offered = { ...this.offered, grants: this.offered.grants.filter((grant) => !isHere(grant)) };
    // Inherit even an empty list, so that the dropped grants leave the state file.
    if (wasOffered) this.cookies.inherit(inherited);
    if (!owned) this.cookies.drop(isHere);
  }

  methodsAt(name: InhibitName): Record<string, Method> {
    return {
      Inhibit: {
        in: { application_name: 's', reason_for_inhibit: 's' },
        out: { cookie: 'u' },
        run: ([who, why], sender) => this.cookies.add({ sender, name, who: String(who), why: String(why) }),
      },
      UnInhibit: {
        in: { cookie: 'u' },
        run: ([cookie], sender) => {
          if (!this.cookies.remove(sender, Number(cookie))) this.onUnknownCookie(Number(cookie));
        },
      },
    };
  }

  private offeredOnThisBus(): Grant[] {
    return this.busId !== '' && this.offered.bus === this.busId ? this.offered.grants : [];
  }
}
