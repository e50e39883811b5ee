// Which inhibitors applications hold, as names, connections and daemons come and go.
import type { SortedInhibitor } from '../../core/status.ts';
import { type Bus, DBUS } from '../bus/client.ts';
import type { Method } from '../bus/service.ts';
import { CookieJar, type Grant, type InhibitName, SCREEN_SAVER } from './cookies.ts';
import { openRequests, portalSender } from './portal.ts';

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
  /** An earlier daemon's, until it is known whether their owners can end them here. */
  private offered: Granted = { bus: '', grants: [] };

  private portalRequests: string[] = [];
  /** The portal's grants that those requests account for. */
  private portalCookies = '';
  /** Questions to the portal, which are asked one after the other. */
  private asking: Promise<void> = Promise.resolve();
  /** Called when `granted` has changed. */
  onGranted = (): void => {};

  constructor(
    private readonly bus: Bus,
    onChange: (list: SortedInhibitor[]) => void,
    private readonly onUnknownCookie: (cookie: number) => void,
  ) {
    this.cookies = new CookieJar(bus, (list) => {
      onChange(list);
      this.onGranted();
      this.asking = this.asking.then(() => this.notePortalRequests());
    });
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
      portalRequests: this.portalRequests,
    };
  }

  offer(granted: Granted): void {
    this.offered = granted;
    this.portalRequests = granted.portalRequests ?? [];
  }

  /** Without the name we would never hear of an inhibitor's end. */
  settle(name: InhibitName, owned: boolean): void {
    const isHere = (grant: Grant): boolean => grant.name === name;
    const inherited = owned ? this.offeredOnThisBus().filter(isHere) : [];
    const wasOffered = this.offered.grants.some(isHere);
    this.offered = { ...this.offered, grants: this.offered.grants.filter((grant) => !isHere(grant)) };
    // Inheriting none is reported too, so that the refused ones are not passed on.
    if (wasOffered) this.cookies.inherit(inherited);
    if (!owned) this.cookies.drop(isHere);
    if (name === SCREEN_SAVER && inherited.length > 0) this.asking = this.checkPortalGrants(inherited);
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

  private async notePortalRequests(): Promise<void> {
    const portal = this.cookies.grants.length > 0 ? await portalSender(this.bus) : null;
    const cookies = `${this.cookies.grants.filter(({ sender }) => sender === portal).map(({ cookie }) => cookie)}`;
    if (cookies === this.portalCookies) return;
    this.portalCookies = cookies;
    this.portalRequests = [];
    if (portal && cookies) this.portalRequests = await openRequests(this.bus, portal);
    this.onGranted();
  }

  /** Nothing tells which grant a request belongs to, so they all end if any request has. */
  private async checkPortalGrants(inherited: Grant[]): Promise<void> {
    const { portalRequests: before } = this;
    const portal = await portalSender(this.bus);
    const cookies = inherited.filter(({ sender }) => sender === portal).map(({ cookie }) => cookie);
    if (!portal || cookies.length === 0) return;
    const open = await openRequests(this.bus, portal);
    if (before.length === 0 || before.some((request) => !open.includes(request)))
      this.cookies.drop(({ cookie }) => cookies.includes(cookie));
  }

  private offeredOnThisBus(): Grant[] {
    return this.busId !== '' && this.offered.bus === this.busId ? this.offered.grants : [];
  }
}
