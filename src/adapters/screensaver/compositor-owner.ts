// niri serves org.freedesktop.ScreenSaver itself. It takes music for a film, names no inhibitor and sends no
// ActiveChanged, so the daemon takes the name over, which niri allows. niri never takes it back, but goes on
// answering at its unique name.
import { NAME } from '../../common/product.ts';
import { type Bus, DBUS, type Target } from '../bus/client.ts';
import type { Compositor } from '../compositor/discovery.ts';
import { SCREEN_SAVER } from './cookies.ts';
import { pidOf } from './names.ts';

const PATH = '/org/freedesktop/ScreenSaver';

/** Rejects if no connection of that process has the interface. */
async function findServer(bus: Bus, pid: number): Promise<Target> {
  const [names] = await bus.call(DBUS, 'ListNames');
  const examine = async (name: string): Promise<Target> => {
    const target = { name, path: PATH, interface: 'org.freedesktop.DBus.Introspectable' };
    const [xml] = (await pidOf(bus, name)) === pid ? await bus.call(target, 'Introspect') : [];
    if (!String(xml).includes(`"${SCREEN_SAVER}"`)) throw new Error(`${name} is no screen saver`);
    return { ...target, interface: SCREEN_SAVER };
  };
  return Promise.any((names as string[]).filter((name) => name.startsWith(':')).map(examine));
}

export class CompositorSaver {
  /** Null until that is known. */
  exists: boolean | null = false;
  private server: Promise<Target | null> = Promise.resolve(null);
  private cookie: Promise<number | null> | null = null;

  constructor(
    private readonly bus: Bus,
    { pid, name }: Pick<Compositor, 'pid' | 'name'>,
    onKnown: () => void,
  ) {
    if (!name.includes('niri')) return;
    this.exists = null;
    bus.onConnect(() => {
      this.exists = null;
      this.cookie = null;
    });
    // niri joins the bus after its Wayland socket has appeared.
    bus.watchOwner(SCREEN_SAVER, async () => {
      if (this.exists) return;
      const search = findServer(bus, pid).catch(() => null);
      this.server = search;
      const server = await search;
      if (this.server !== search) return;
      this.exists = server !== null;
      onKnown();
    });
  }

  /** Holds one inhibitor at the compositor, where another idle daemon heeds it. */
  setInhibited(isInhibited: boolean): void {
    if (!this.exists || isInhibited === (this.cookie !== null)) return;
    void this.cookie?.then((cookie) => (cookie === null ? undefined : this.unInhibit(cookie)));
    this.cookie = isInhibited ? this.inhibit().catch(() => null) : null;
  }

  /** Also for one that the compositor granted before it lost the name, and would hold until its owner exits. */
  async unInhibit(cookie: number): Promise<void> {
    const server = await this.server;
    if (server) this.bus.request(server, 'UnInhibit', 'u', [cookie], {}, () => {});
  }

  private async inhibit(): Promise<number | null> {
    const server = await this.server;
    if (!server) return null;
    const [cookie] = await this.bus.call(server, 'Inhibit', 'ss', [NAME, 'An application has asked for it']);
    return Number(cookie);
  }
}
