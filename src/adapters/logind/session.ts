// Finds the logind session to guard.

import { chooseSession, type Session } from '../../core/choice/session.ts';
import { type Bus, BusError } from '../bus/client.ts';
import { DISCONNECTED, NO_REPLY } from '../bus/connection.ts';
import { variableOf } from '../system/processes.ts';
import { MANAGER, sessionAt } from './names.ts';

interface SessionQuery {
  env: NodeJS.ProcessEnv;
  /** From `--session-id`. */
  id?: string | undefined;
}

type Row = [id: string, uid: number, user: string, seat: string, path: string];

async function readSession(bus: Bus, path: string): Promise<Session> {
  const all = await bus.getAll(sessionAt(path));
  return {
    id: String(all.Id),
    path,
    uid: (all.User as [number, string])[0],
    class: String(all.Class),
    type: String(all.Type),
    state: String(all.State),
    service: String(all.Service),
    seat: (all.Seat as [string, string])[0],
    vt: Number(all.VTNr),
    remote: all.Remote === true,
    active: all.Active === true,
    created: Number(all.TimestampMonotonic),
  };
}

/** A session may end between two calls. Silence from logind must not lead to a guess, though. */
function noneIfGone(error: unknown): never[] {
  if (error instanceof BusError && ![NO_REPLY, DISCONNECTED].includes(error.code)) return [];
  throw error;
}

async function namedSession(bus: Bus, id: string): Promise<Session> {
  const [path] = await bus.call(MANAGER, 'GetSession', 's', [id]).catch((error: unknown) => {
    if (!(error instanceof BusError && error.code.endsWith('.NoSuchSession'))) throw error;
    throw new Error(`--session-id: logind has no session "${id}"; "loginctl list-sessions" shows the ids`);
  });
  return readSession(bus, String(path));
}

/** Null if the user has no session that could show a desktop. */
export async function findSession(
  bus: Bus,
  compositor: { pid: number } | null,
  { env, id }: SessionQuery,
): Promise<Session | null> {
  if (id !== undefined) return namedSession(bus, id);
  const pid = compositor?.pid ?? 0;
  const uid = process.getuid?.() ?? 0;
  const [[rows], [ofCompositor]] = await Promise.all([
    bus.call(MANAGER, 'ListSessions'),
    // This fails for a compositor that runs as a user service.
    pid > 0 ? bus.call(MANAGER, 'GetSessionByPID', 'u', [pid]).catch(noneIfGone) : [],
  ]);
  const own = (rows as Row[]).filter((row) => row[1] === uid);
  const sessions = await Promise.all(own.map((row) => readSession(bus, row[4]).catch(noneIfGone)));
  const inherited = variableOf(pid, 'XDG_SESSION_ID');
  return chooseSession(sessions.flat(), {
    uid,
    ofCompositor: own.find((row) => row[4] === ofCompositor)?.[0] ?? null,
    fromEnvironment: [inherited, env.XDG_SESSION_ID],
  });
}
