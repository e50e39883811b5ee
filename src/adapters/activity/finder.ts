// Looks for sound, calls and remote logins. A source that fails or hangs finds nothing, and hides no other.
import { atMost } from '../../common/at-most.ts';
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { distinct } from '../../core/idle/activity.ts';
import { soundActivity } from '../../core/idle/sound.ts';
import type { Activity, ActivitySource } from '../../core/status.ts';
import type { Bus } from '../bus/client.ts';
import { shorten } from '../inhibitor-text.ts';
import { playingApplications } from './mpris.ts';
import { readStreams } from './pipewire.ts';
import { remoteLogins } from './remote-logins.ts';

const TIMEOUT_MS = 4000;
const MAX_PER_SOURCE = 64;

type Look = () => Promise<Activity[]>;

/** What has not been found after `patienceMs` is left out. */
export type FindActivity = (sources: readonly ActivitySource[], patienceMs?: number) => Promise<Activity[]>;

/** Steps that are due together share one look. */
function shared(what: string, look: Look): Look {
  let running: Promise<Activity[]> | undefined;
  const run = async (): Promise<Activity[]> => {
    try {
      // Starting a program takes milliseconds, and a lock may be due in this same turn.
      await new Promise(setImmediate);
      const found = (await look()).slice(0, MAX_PER_SOURCE);
      return found.map(({ source, who, why }) => ({ source, who: shorten(who), why: shorten(why) }));
    } catch (error) {
      log.debug(`No answer about ${what}: ${shorten(messageOf(error))}`);
      return [];
    } finally {
      running = undefined;
    }
  };
  return () => (running ??= run());
}

export function activityFinder(
  sessionBus: Bus,
  systemBus: Bus,
  sessionId: string,
  env: () => NodeJS.ProcessEnv,
): FindActivity {
  const streams = shared('sound streams', async () => soundActivity(await readStreams(env(), TIMEOUT_MS)));
  const players = shared('media players', async () =>
    (await playingApplications(sessionBus, TIMEOUT_MS)).map((who) => ({
      source: 'sound',
      who,
      why: 'playing',
    })),
  );
  const logins = shared('remote logins', () => remoteLogins(systemBus, sessionId, TIMEOUT_MS));
  const looks: Record<ActivitySource, Look[]> = {
    sound: [streams, players],
    call: [streams],
    'remote-login': [logins],
    gamepad: [],
  };

  return async (sources, patienceMs = TIMEOUT_MS) => {
    const asked = [...new Set(sources.flatMap((source) => looks[source]))];
    const answers: Activity[][] = asked.map(() => []);
    const all = asked.map(async (look, at) => {
      answers[at] = await look();
    });
    await atMost(patienceMs, Promise.all(all));
    return distinct(answers.flat());
  };
}
