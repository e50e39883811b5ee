// The pause and the applications' inhibitors, as one daemon stores them for the next.
import {
  type Grant,
  LAST_COOKIE,
  MAX_INHIBITORS,
  POWER_MANAGEMENT,
  SCREEN_SAVER,
} from '../screensaver/cookies.ts';
import type { Granted } from '../screensaver/inhibitions.ts';

/** A stored format: add fields, never change them. Times are in milliseconds since the epoch. */
export interface SavedIdle {
  /** `until` is null for a pause without end. */
  pause?: { until: number | null };
  inhibitors?: Granted;
  /** When the daemon stopped. A crash leaves none. */
  stopped?: number;
}

/** The bus would refuse to watch any other name, and the connection would then be closed. */
const UNIQUE_NAME = /^(?=.{1,255}$):[\w-]+(\.[\w-]+)+$/;

/** Earlier releases also stored grants that had ended, with `lingers`. */
function isGrant(value: (Partial<Grant> & { lingers?: boolean }) | null): boolean {
  const { cookie = 0, sender, name, who, why, lingers } = value ?? {};
  return (
    !lingers &&
    Number.isInteger(cookie) &&
    cookie > 0 &&
    cookie <= LAST_COOKIE &&
    (name === SCREEN_SAVER || name === POWER_MANAGEMENT) &&
    [sender, who, why].every((text) => typeof text === 'string') &&
    UNIQUE_NAME.test(sender ?? '')
  );
}

/** Leaves out whatever has the wrong form: the screen then locks sooner, never later. */
export function parseSavedIdle(value: unknown): SavedIdle {
  const { pause, inhibitors, stopped } = (value ?? {}) as SavedIdle;
  const holds: SavedIdle = {};
  if (pause && (pause.until === null || Number.isSafeInteger(pause.until)))
    holds.pause = { until: pause.until };
  if (stopped !== undefined) holds.stopped = Number.isSafeInteger(stopped) ? stopped : 0;
  if (typeof inhibitors?.bus === 'string' && Array.isArray(inhibitors.grants)) {
    const grants = inhibitors.grants.filter(isGrant).slice(0, MAX_INHIBITORS.total);
    const { bus, portalRequests } = inhibitors;
    holds.inhibitors = { bus, grants, ...(Array.isArray(portalRequests) && { portalRequests }) };
  }
  return holds;
}
