// The GTK portal inhibits for sandboxed applications from its own connection, which lasts for the whole login, and
// sends UnInhibit only once. It also exports an object for each open request, which shows what has ended unheard.
import { type Bus, DBUS } from '../bus/client.ts';
import type { CookieJar } from './cookies.ts';

const PORTAL = 'org.freedesktop.impl.portal.desktop.gtk';
const REQUESTS = '/org/freedesktop/portal/desktop/request';
/** A request's path names its application and a token, and a number if that token is taken. */
const DEPTH = 3;
/** A request that was made again while no daemon ran has the old path but no cookie, so its end is never sent. */
const REVIEW_MS = 60_000;

async function requestsUnder(bus: Bus, name: string, path: string, depth: number): Promise<string[]> {
  const target = { name, path, interface: 'org.freedesktop.DBus.Introspectable' };
  const xml = String(await bus.call(target, 'Introspect').catch(() => ''));
  const children = depth > 0 ? [...xml.matchAll(/<node name="(\w+)"/g)] : [];
  const below = await Promise.all(
    children.map(([, child]) => requestsUnder(bus, name, `${path}/${child}`, depth - 1)),
  );
  return [...(xml.includes('"org.freedesktop.impl.portal.Request"') ? [path] : []), ...below.flat()];
}

/** Ends the portal's inherited grants once its requests no longer account for them. */
export class PortalAudit {
  /** The requests that were open at the last review, which an earlier daemon may have made. */
  requests: string[] = [];
  private hasSeenInherited = false;
  private reviews: Promise<void> = Promise.resolve();
  private isQueued = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly bus: Bus,
    private readonly jar: CookieJar,
    private readonly onReviewed: () => void,
  ) {}

  /** Call it whenever the grants have changed. */
  reviewSoon(): void {
    if (this.isQueued || this.jar.grants.length === 0) return;
    this.isQueued = true;
    this.reviews = this.reviews.then(() => this.review());
  }

  private async review(): Promise<void> {
    this.isQueued = false;
    clearTimeout(this.timer);
    const [portal] = await this.bus.call(DBUS, 'GetNameOwner', 's', [PORTAL]).catch(() => []);
    const asked = this.jar.grants.filter(({ sender }) => sender === portal);
    if (asked.length === 0) return;
    const open = await requestsUnder(this.bus, String(portal), REQUESTS, DEPTH);
    const grants = asked.filter((grant) => this.jar.grants.includes(grant));
    const inherited = grants.filter((grant) => this.jar.isInherited(grant));
    // A file chooser is a request too, so the count alone could hide an end.
    const hasEndedMeanwhile = !this.hasSeenInherited && this.requests.some((path) => !open.includes(path));
    this.hasSeenInherited ||= inherited.length > 0;
    this.requests = open;
    // Nothing tells which grant a request belongs to. Ending too many only makes the lock come sooner.
    if (hasEndedMeanwhile || open.length < grants.length) this.jar.drop((grant) => inherited.includes(grant));
    else if (inherited.length > 0) this.timer = setTimeout(() => this.reviewSoon(), REVIEW_MS).unref();
    this.onReviewed();
  }
}
