// This user's logins from other machines, as logind knows them.
import type { Activity } from '../../core/status.ts';
import type { Bus } from '../bus/client.ts';
import { MANAGER, sessionAt } from '../logind/names.ts';

type Row = [id: string, uid: number, user: string, seat: string, path: string];

/** `guarded` is the desktop's own session, which may itself have been started from afar. */
export async function remoteLogins(bus: Bus, guarded: string, timeoutMs: number): Promise<Activity[]> {
  const options = { timeoutMs, autoStart: false };
  const [rows] = await bus.call(MANAGER, 'ListSessions', '', [], options);
  const sessions = await Promise.all(
    (rows as Row[])
      .filter(([id, uid]) => uid === process.getuid?.() && id !== guarded)
      .map(([, , , , path]) => bus.getAll(sessionAt(path), options).catch(() => null)),
  );
  return sessions.flatMap((session): Activity[] => {
    // After the logout, a session is `closing` for as long as something like tmux is left in it.
    if (session?.Remote !== true || session.State === 'closing') return [];
    const why = session.RemoteHost ? `remote login from ${session.RemoteHost}` : 'remote login';
    return [{ source: 'remote-login', who: String(session.Service), why }];
  });
}
