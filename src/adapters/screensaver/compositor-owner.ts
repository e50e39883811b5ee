// niri serves org.freedesktop.ScreenSaver itself. It takes music for a film, names no inhibitor and sends no
// ActiveChanged, so the daemon takes the name over, which niri allows.
import { type Bus, DBUS } from '../bus/client.ts';
import { SCREEN_SAVER } from './cookies.ts';
import { pidOf } from './names.ts';

async function connectionsOf(bus: Bus, pid: number): Promise<string[]> {
  const [names] = await bus.call(DBUS, 'ListNames');
  const unique = (names as string[]).filter((name) => name.startsWith(':'));
  const pids = await Promise.all(unique.map((name) => pidOf(bus, name)));
  return unique.filter((_, at) => pids[at] === pid);
}

/**
 * Returns how to pass on the end of an inhibitor that the daemon did not grant. The compositor may have granted it
 * before it lost the name, and would otherwise hold it for as long as the application runs.
 */
export function unInhibitAtCompositor(bus: Bus, pid: number): (cookie: number) => void {
  let connections: Promise<string[]> | undefined;
  bus.onConnect(() => {
    connections = undefined;
  });
  const target = { path: '/org/freedesktop/ScreenSaver', interface: SCREEN_SAVER };
  return async (cookie) => {
    connections ??= connectionsOf(bus, pid).catch(() => []);
    for (const name of await connections)
      bus.request({ ...target, name }, 'UnInhibit', 'u', [cookie], {}, () => {});
  };
}
