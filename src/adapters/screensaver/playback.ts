// Whether a program still plays, by what it tells media keys through MPRIS.
import type { Variant } from '@jellybrick/dbus-next';
import { type Bus, DBUS } from '../bus/client.ts';

const MPRIS = 'org.mpris.MediaPlayer2';
const PATH = '/org/mpris/MediaPlayer2';

/** Calls back once `sender` does not play, or cannot say that it does. Returns how to stop. */
export function awaitSilence(bus: Bus, sender: string, onSilent: () => void): () => void {
  const player = { name: sender, path: PATH, interface: `${MPRIS}.Player` };
  let isStopped = false;
  const hear = (status: unknown): void => {
    if (status !== 'Playing' && !isStopped) onSilent();
  };
  const stops = [
    bus.onSignal(
      { ...player, interface: 'org.freedesktop.DBus.Properties' },
      'PropertiesChanged',
      ([, changed]) => {
        const status = (changed as Record<string, Variant> | undefined)?.PlaybackStatus;
        if (status) hear(status.value);
      },
      player.interface,
    ),
    // A closed tab takes the player off the bus without a last status.
    bus.onSignal(DBUS, 'NameOwnerChanged', ([name, oldOwner]) => {
      if (oldOwner === sender && String(name).startsWith(MPRIS)) hear(null);
    }),
  ];
  bus.get(player, 'PlaybackStatus').then(hear, () => hear(null));
  return () => {
    isStopped = true;
    for (const stop of stops) stop();
  };
}
