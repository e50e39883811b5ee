export interface Session {
  id: string;
  path: string;
  uid: number;
  class: string;
  type: string;
  state: string;
  /** The PAM service that opened the session. */
  service: string;
  seat: string;
  /** The virtual terminal, or 0. */
  vt: number;
  remote: boolean;
  active: boolean;
  /** Microseconds since boot. */
  created: number;
}

interface SessionClues {
  uid: number;
  /** The session that logind places the compositor in; null when it runs as a user service. */
  ofCompositor: string | null;
  /** XDG_SESSION_ID, from the compositor's environment and from ours. Either may be stale. */
  fromEnvironment: (string | undefined)[];
}

/** The session that the compositor runs in, or else the likeliest of the user's. */
export function chooseSession(sessions: Session[], clues: SessionClues): Session | null {
  const lockable = sessions.filter((each) => each.uid === clues.uid && each.class.startsWith('user'));
  const certain = lockable.find(({ id }) => id === clues.ofCompositor);
  if (certain) return certain;

  const open = lockable.filter(({ state }) => state !== 'closing');
  // A variable may also come from an SSH login, which shows no desktop.
  const local = open.filter(({ remote, seat, type }) => !remote && (seat !== '' || type === 'wayland'));
  const named = (among: Session[]): Session | undefined =>
    clues.fromEnvironment.flatMap((id) => among.filter((each) => each.id === id))[0];
  const likeliest = local.toSorted(
    (a, b) =>
      Number(b.type === 'wayland') - Number(a.type === 'wayland') ||
      Number(b.active) - Number(a.active) ||
      b.created - a.created,
  )[0];
  return named(local) ?? likeliest ?? named(open) ?? null;
}
