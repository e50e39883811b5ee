// Connects the takeover of a gated lock to the core.
import { setTimeout as delay } from 'node:timers/promises';
import { hyprlandSocket } from '../adapters/compositor/hyprland.ts';
import { checkTakeover, Takeover, type TakeoverRequests } from '../adapters/compositor/takeover.ts';
import { log } from '../common/log.ts';
import { messageOf } from '../common/text.ts';
import type { Event } from '../core/events.ts';
import type { Traits } from '../core/turn.ts';

/** Nothing here rejects: the core is told whether it worked. */
export interface TakeoverGate {
  /** False where the compositor needs no telling. */
  isNeeded: boolean;
  /** The requests for the keeper's reflex. If Hyprland does not answer, these are the last known ones. */
  requests(): Promise<TakeoverRequests>;
  check(): Promise<void>;
  allow(): Promise<void>;
  /**
   * Puts the user's options back, also those that an earlier daemon changed. If that fails, it
   * tries again a few times, at moments when `isUnneeded` is true.
   */
  end(isUnneeded: () => boolean): Promise<void>;
}

const RETRY_MS = [1000, 5000, 30_000, 300_000];

async function putBack(takeover: Takeover, isUnneeded: () => boolean): Promise<void> {
  const attempt = (): Promise<string | null> => takeover.end().then(() => null, messageOf);
  const trouble = await attempt();
  if (trouble === null) return;
  log.warn(`Cannot put Hyprland's options back: ${trouble}`);
  for (const ms of RETRY_MS) {
    await delay(ms, undefined, { ref: false });
    if (isUnneeded() && (await attempt()) === null) return log.info("Hyprland's options are back");
  }
}

const nothing = (): Promise<void> => Promise.resolve();

export function takeoverGate(
  traits: Traits,
  env: NodeJS.ProcessEnv,
  backupFile: string,
  dispatch: (event: Event) => void,
): TakeoverGate {
  let known: TakeoverRequests = { allow: [], end: [] };
  if (traits.takeover === 'always')
    return { isNeeded: false, requests: async () => known, check: nothing, allow: nothing, end: nothing };
  const takeover = new Takeover(hyprlandSocket(env), backupFile);
  let worked = true;
  let allowing: Promise<unknown> = Promise.resolve();
  const answer = async (work: Promise<unknown>): Promise<void> => {
    const trouble = await work.then(() => null, messageOf);
    if (trouble !== null && worked)
      log.warn(`Cannot use Hyprland's socket, so a locker that fails may not be replaced: ${trouble}`);
    worked = trouble === null;
    dispatch({ type: 'takeover-answered', works: worked });
  };
  return {
    isNeeded: true,
    async requests(): Promise<TakeoverRequests> {
      known = await takeover.requests().catch(() => known);
      return known;
    },
    // A read may work where a write fails, so the read's answer must not arrive before that of `allow`.
    check: () => answer(allowing.catch(nothing).then(() => checkTakeover(takeover.socket))),
    allow(): Promise<void> {
      allowing = takeover.allow();
      return answer(allowing);
    },
    end: (isUnneeded) => putBack(takeover, isUnneeded),
  };
}
