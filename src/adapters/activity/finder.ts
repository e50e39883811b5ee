// Looks for sound, calls and remote logins. A source that fails or hangs finds nothing, and hides no other.

import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { afterOtherWork, atMost } from '../../common/timing.ts';
import { distinct } from '../../core/idle/activity.ts';
import { soundActivity } from '../../core/idle/sound.ts';
import type { Activity, ActivitySource } from '../../core/status.ts';
import type { Bus } from '../bus/client.ts';
import { DBUS } from '../bus/client.ts';
import { MANAGER, sessionAt } from '../logind/names.ts';
import { shorten } from '../screensaver/inhibitor-text.ts';
import { readStreams } from './pipewire.ts';

const TIMEOUT_MS = 4000;
/** Shorter than a look, so that a stopped player does not take the others' answers with it. */
const CALL_MS = TIMEOUT_MS / 2;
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
      await afterOtherWork();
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
    (await playingApplications(sessionBus, CALL_MS)).map((who) => ({
      source: 'sound',
      who,
      why: 'playing',
    })),
  );
  const logins = shared('remote logins', () => remoteLogins(systemBus, sessionId, CALL_MS));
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

// The media players that say that they are playing. This needs no PipeWire.

const PREFIX = 'org.mpris.MediaPlayer2.';
const PLAYER = { path: '/org/mpris/MediaPlayer2', interface: `${PREFIX}Player` };
const MAX_PLAYERS = 32;
/** These repeat what another player says, on this machine or on a phone. */
const RELAYS = /^(playerctld|kdeconnect|GSConnect)\b/;

/** A player's name without its instance, such as `firefox` for `firefox.instance_1_84`. */
function applicationOf(name: string): string {
  return name.slice(PREFIX.length).replace(/\.instance.*/, '');
}

/** A player that does not answer in time is not playing. */
async function playingApplications(bus: Bus, timeoutMs: number): Promise<string[]> {
  const [names] = await bus.call(DBUS, 'ListNames', '', [], { timeoutMs });
  const players = (names as string[])
    .filter((name) => name.startsWith(PREFIX) && !RELAYS.test(applicationOf(name)))
    .slice(0, MAX_PLAYERS);
  const statuses = await Promise.all(
    players.map((name) =>
      bus.get({ ...PLAYER, name }, 'PlaybackStatus', { timeoutMs, autoStart: false }).catch(() => null),
    ),
  );
  return players.filter((_, at) => statuses[at] === 'Playing').map(applicationOf);
}

// This user's logins from other machines, as logind knows them.

type Row = [id: string, uid: number, user: string, seat: string, path: string];

/** `guarded` is the desktop's own session, which may itself have been started remotely. */
async function remoteLogins(bus: Bus, guarded: string, timeoutMs: number): Promise<Activity[]> {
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
