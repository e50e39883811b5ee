// The media players that say that they are playing. This needs no PipeWire.
import { type Bus, DBUS } from '../bus/client.ts';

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
export async function playingApplications(bus: Bus, timeoutMs: number): Promise<string[]> {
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
