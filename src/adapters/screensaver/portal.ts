// The GTK portal inhibits for sandboxed applications from its own connection, which lasts for the whole login, and
// sends UnInhibit only once. It also exports an object for each open request, which shows what ended unheard.
import { type Bus, DBUS } from '../bus/client.ts';

const PORTAL = 'org.freedesktop.impl.portal.desktop.gtk';
const REQUESTS = '/org/freedesktop/portal/desktop/request';

/** The portal's unique name, or null if it is not running. */
export function portalSender(bus: Bus): Promise<string | null> {
  return bus.call(DBUS, 'GetNameOwner', 's', [PORTAL]).then(
    ([owner]) => String(owner),
    () => null,
  );
}

async function childrenOf(bus: Bus, name: string, path: string): Promise<string[]> {
  const [xml] = await bus.call(
    { name, path, interface: 'org.freedesktop.DBus.Introspectable' },
    'Introspect',
  );
  return [...String(xml).matchAll(/<node name="(\w+)"/g)].map(([, child]) => `${path}/${child}`);
}

/** The paths of its open requests, which lie in one folder for each application. None if it does not answer. */
export async function openRequests(bus: Bus, sender: string): Promise<string[]> {
  try {
    const folders = await childrenOf(bus, sender, REQUESTS);
    return (await Promise.all(folders.map((folder) => childrenOf(bus, sender, folder)))).flat();
  } catch {
    return [];
  }
}
