// The path unit with which systemd starts the service when a compositor's socket appears.
import { WATCH_UNIT } from '../../common/product.ts';
import type { Bus } from '../bus/client.ts';
import { unitProperties } from './manager.ts';

/** Empty unless the watch runs now and will after the next boot. */
export async function readWatchedSockets(bus: Bus): Promise<string[]> {
  const { ActiveState, UnitFileState, Paths } = await unitProperties(bus, WATCH_UNIT);
  const isWatching = ActiveState === 'active' && UnitFileState === 'enabled';
  return isWatching ? (Paths as [kind: string, path: string][]).map(([, path]) => path) : [];
}
