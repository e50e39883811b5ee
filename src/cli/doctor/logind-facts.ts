// What logind says about the desktop and about sleep.
import { setTimeout as delay } from 'node:timers/promises';
import type { Bus } from '../../adapters/bus/client.ts';
import type { Compositor } from '../../adapters/compositor/discovery.ts';
import { MANAGER } from '../../adapters/logind/names.ts';
import { findSession } from '../../adapters/logind/session.ts';
import type { Session } from '../../core/choice/session.ts';

/** A daemon that has just started may still be asking for its inhibitor. */
const LOOK_AGAIN_MS = [100, 400, 1500];

export interface Logind {
  /** The compositor's session. */
  session: Session | null;
  daemonDelaysSleep: boolean;
  sleepDelayMs: number;
}

interface Query {
  compositor: Compositor | null;
  env: NodeJS.ProcessEnv;
  /** The daemon's pid, if it should hold an inhibitor; otherwise 0. */
  inhibitingPid: number;
}

type InhibitorRow = [what: string, who: string, why: string, mode: string, uid: number, pid: number];

async function delaysSleep(bus: Bus, daemon: number): Promise<boolean> {
  for (const ms of [0, ...LOOK_AGAIN_MS]) {
    await delay(ms);
    const [rows] = await bus.call(MANAGER, 'ListInhibitors');
    if ((rows as InhibitorRow[]).some(([what, , , , , pid]) => what === 'sleep' && pid === daemon))
      return true;
  }
  return false;
}

export async function readLogind(bus: Bus, { compositor, env, inhibitingPid }: Query): Promise<Logind> {
  return {
    sleepDelayMs: Number(await bus.get(MANAGER, 'InhibitDelayMaxUSec')) / 1000,
    session: compositor && (await findSession(bus, compositor, { env })),
    daemonDelaysSleep: inhibitingPid > 0 && (await delaysSleep(bus, inhibitingPid)),
  };
}
