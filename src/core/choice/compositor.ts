// Which of a user's compositors is the desktop. WAYLAND_DISPLAY cannot tell, since a nested one exports its own.

export interface Candidate {
  socket: string;
  /** When the compositor's process started. Only the order matters. */
  start: number;
  /**
   * - `login`: it descends from the leader of a session on a seat.
   * - `service`: it descends from the main process of a service, and not by way of a terminal.
   * - `stray`: neither, as for anything started in a terminal of the desktop.
   * - `relay`: no compositor, but something that stands in front of one.
   */
  origin: 'login' | 'service' | 'stray' | 'relay';
  session: string | null;
  /** The socket that WAYLAND_DISPLAY named when it was started. */
  outer: string | null;
  /** Why the service does not guard it: its desktop has a lock screen of its own, or it shows a login screen. */
  exemption: 'own-lock' | 'greeter' | null;
}

const RANK = { login: 3, service: 2, stray: 1, relay: 0 };

/** By the start of the process's name, which NixOS wraps in a dot and a suffix. */
const WITH_OWN_LOCK = /^\.?(gnome-shell|kwin_wayland|cosmic-comp|cinnamon|gala\b)/;

export function exemptionOf(name: string, sessionClass: string): Candidate['exemption'] {
  if (['greeter', 'lock-screen'].includes(sessionClass)) return 'greeter';
  return WITH_OWN_LOCK.test(name) ? 'own-lock' : null;
}

export function whyExempt({ name, exemption }: Pick<Candidate, 'exemption'> & { name: string }): string {
  return `${name} ${exemption === 'greeter' ? 'shows a login screen' : 'has a lock screen of its own'}`;
}

function isGuestOf(guest: Candidate, host: Candidate): boolean {
  // A guest can outlive its host, and is then older than the host's successor.
  if (host.start >= guest.start || RANK[host.origin] < RANK[guest.origin]) return false;
  // A login may have been handed the variable of an earlier one.
  const isInside = guest.outer === host.socket && guest.origin !== 'login';
  return isInside || [null, host.session].includes(guest.session);
}

/** A service that a login has started, as uwsm does, is as good a desktop as another login's. */
function rankOf({ origin, session, outer, exemption }: Candidate): number {
  if (exemption) return RANK.relay;
  return origin === 'service' && session !== null && outer === null ? RANK.login : RANK[origin];
}

/**
 * Whether the daemon moves to `chosen`. Another login's compositor needs a higher rank, so the daemon never moves
 * back and forth.
 */
export function mayReplace(chosen: Candidate, guarded: Candidate): boolean {
  // Two looks at one compositor can differ, as when its login ends between them.
  if (chosen.socket === guarded.socket && chosen.start === guarded.start) return false;
  if (rankOf(chosen) > rankOf(guarded)) return true;
  return chosen.start > guarded.start && [null, chosen.session].includes(guarded.session);
}

/** `named` is the socket in WAYLAND_DISPLAY. It decides between desktops of equal rank. */
export function chooseCompositor<C extends Candidate>(candidates: C[], named: string | null): C | null {
  const isNamed = ({ socket }: C): boolean => socket === named;
  // A relay does not set WAYLAND_DISPLAY by itself, so the user has chosen it.
  const chosen = candidates.find((each) => isNamed(each) && each.origin === 'relay');
  const desktops = candidates.filter((each) => !candidates.some((host) => isGuestOf(each, host)));
  desktops.sort(
    (a, b) => rankOf(b) - rankOf(a) || Number(isNamed(b)) - Number(isNamed(a)) || a.start - b.start,
  );
  return chosen ?? desktops[0] ?? null;
}
