// The review of the inhibitors that the GTK portal was granted by an earlier daemon.
import { expect, onTestFinished, test, vi } from 'vitest';
import type { Bus, Target } from '../../src/adapters/bus/client.ts';
import { CookieJar, SCREEN_SAVER } from '../../src/adapters/screensaver/cookies.ts';
import { PortalAudit } from '../../src/adapters/screensaver/portal.ts';

const MINUTE_MS = 60_000;
const FILM = { sender: ':1.7', name: SCREEN_SAVER, who: 'player', why: 'film' } as const;

/** A portal with one request. */
function portalWith(grant: (jar: CookieJar) => void) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const portal = { request: 'open' as 'open' | 'closed' | 'unanswered' };
  const call = async ({ path }: Target, member: string): Promise<string[]> => {
    if (member === 'GetNameOwner') return [FILM.sender];
    if (portal.request === 'unanswered') throw new Error('no reply');
    if (path.endsWith('/request')) return ['<node name="app"/>'];
    if (path.endsWith('/app')) return [portal.request === 'open' ? '<node name="token"/>' : ''];
    return ['<interface name="org.freedesktop.impl.portal.Request"/>'];
  };
  const bus = { call, watchOwner: () => () => {} } as unknown as Bus;
  const jar: CookieJar = new CookieJar(bus, () => audit.reviewSoon());
  const audit = new PortalAudit(bus, jar, () => {});
  grant(jar);
  return { portal, jar };
}

test.each(['closed', 'unanswered'] as const)(
  'an inherited inhibitor lasts while its request is open, and at most a minute once that is %s',
  async (end) => {
    const { portal, jar } = portalWith((each) => each.inherit([{ ...FILM, cookie: 1 }]));
    await vi.advanceTimersByTimeAsync(3.5 * MINUTE_MS);
    expect(jar.grants).toHaveLength(1);
    portal.request = end;
    await vi.advanceTimersByTimeAsync(MINUTE_MS);
    expect([jar.grants, vi.getTimerCount()]).toEqual([[], 0]);
  },
);

test("this daemon's own grant causes no wake-up", async () => {
  const { jar } = portalWith((each) => each.add(FILM));
  await vi.advanceTimersByTimeAsync(1000);
  expect([jar.grants.length, vi.getTimerCount()]).toEqual([1, 0]);
});
