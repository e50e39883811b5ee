import type { Target } from '../bus/client.ts';

/**
 * The daemon on the session bus; docs/screenlockctl.md describes the members. The name is the original
 * program's, so that the two never run together.
 *
 *   GetStatus() -> s, StatusChanged(s)   a `Status` as JSON
 *   GetWaybarLine() -> s                 the same as a line for Waybar, to be fetched after each change
 *   Lock(), LockAndWait()                the second replies once the screen is known to be locked
 *   Pause(u seconds), Resume()           0 seconds pauses until resumed, or the next wake
 *   TogglePause(u seconds)               Resume during a pause, and otherwise Pause
 *   RunStep(s name)                      replies once the step has begun, or with why it cannot
 *   RestartLocker(s backend)             an empty string keeps the configured choice
 */
export const CONTROL: Target = {
  name: 'org.example.wayland_screenlock_proxy',
  path: '/org/example/wayland_screenlock_proxy',
  interface: 'org.example.wayland_screenlock_proxy.Control1',
};

/** After this long without a locked screen `LockAndWait` fails. The lock is still pursued. */
export const LOCK_WAIT_MS = 24_000;
