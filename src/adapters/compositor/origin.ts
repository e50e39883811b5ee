// Where the process behind a Wayland socket comes from. This uses no bus, so it works while logind hangs.

import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Candidate, exemptionOf } from '../../core/choice/compositor.ts';
import { environmentOf, hasTerminal, processName, readProc } from '../system/processes.ts';

function ancestry(pid: number): number[] {
  const parent = Number(/^PPid:\s*(\d+)/m.exec(readProc(pid, 'status'))?.[1] ?? 0);
  return parent > 0 ? [pid, ...ancestry(parent)] : [pid];
}

/** From the file that sd_session_get_leader and its kin read. */
function sessionField(session: string | null, field: 'SEAT' | 'LEADER' | 'CLASS'): string {
  try {
    const text = readFileSync(`/run/systemd/sessions/${session}`, 'utf8');
    return new RegExp(`^${field}=(.*)`, 'm').exec(text)?.[1] ?? '';
  } catch {
    return '';
  }
}

/** 0 for a session without a seat, such as one over SSH. */
function leaderOnSeat(session: string): number {
  return sessionField(session, 'SEAT') ? Number(sessionField(session, 'LEADER')) : 0;
}

/** libwayland and Smithay both keep a lock file beside the socket that they serve. */
export function isCompositorSocket(socket: string): boolean {
  return existsSync(`${socket}.lock`);
}

export function originOf(pid: number, socket: string, runtime: string): Omit<Candidate, 'socket' | 'start'> {
  const { WAYLAND_DISPLAY, XDG_SESSION_ID, SYSTEMD_EXEC_PID } = environmentOf(pid);
  const groups = readProc(pid, 'cgroup');
  const scope = /\/session-(\w+)\.scope/.exec(groups)?.[1];
  const line = ancestry(pid);
  const origin = (): Candidate['origin'] => {
    if (!isCompositorSocket(socket)) return 'relay';
    if (scope) return pid > 0 && line.includes(leaderOnSeat(scope)) ? 'login' : 'stray';
    // The environment of a compositor with capabilities cannot be read.
    const isUnderMain = line.includes(Number(SYSTEMD_EXEC_PID ?? pid));
    return /^0::.*\/user@.*\.service$/m.test(groups) && isUnderMain && !hasTerminal(pid)
      ? 'service'
      : 'stray';
  };
  const session = scope ?? XDG_SESSION_ID ?? null;
  return {
    origin: origin(),
    session,
    exemption: exemptionOf(processName(pid), sessionField(session, 'CLASS')),
    outer: WAYLAND_DISPLAY ? resolve(runtime, WAYLAND_DISPLAY) : null,
  };
}
