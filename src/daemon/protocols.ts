import type { Compositor } from '../adapters/compositor/discovery.ts';
import type { Wayland } from '../adapters/compositor/wayland.ts';
import { log } from '../log.ts';

/** Says what cannot work on this compositor. */
export function reportMissingProtocols(wayland: Wayland, compositor: Compositor): void {
  const name = compositor.name || 'The compositor';
  if (wayland.version('ext_session_lock_manager_v1') === 0) {
    const remedy = /wayfire/i.test(name) ? '. Add session-lock to plugins under [core] in wayfire.ini' : '';
    log.error(`${name} does not offer ext-session-lock-v1, so the screen cannot be locked${remedy}`);
  }
  if (wayland.version('ext_idle_notifier_v1') === 0) {
    log.warn(`${name} does not offer ext-idle-notify-v1, so idleness will not lock or run actions`);
  }
}
