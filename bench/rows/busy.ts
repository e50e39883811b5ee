// Whether the keeper takes a healthy daemon for a hung one when the machine is busy.
import { availableParallelism } from 'node:os';
import type { Bench, Line } from '../row.ts';

/** The user manager's words. */
const KILLED = /Main process exited, code=killed, status=9/g;

export async function busy({ effort, spare }: Bench): Promise<Line[]> {
  const { desktop } = spare;
  const killsSoFar = async (): Promise<number> => (await desktop.daemon.log()).match(KILLED)?.length ?? 0;
  const locks = Math.round(2.5 * effort.turns);
  const [earlier, { pid }] = [await killsSoFar(), await desktop.daemon.ready()];
  const loops = await Promise.all(
    Array.from({ length: availableParallelism() }, () => desktop.spawn("sh -c 'while :; do :; done'")),
  );
  const times = await spare.probe(['by_loginctl', String(locks)], { timeout: 0 });
  await Promise.all(loops.map((loop) => loop.kill()));
  const kills = (await killsSoFar()) - earlier;
  if (kills === 0 && (await desktop.daemon.ready()).pid !== pid)
    throw new Error('The daemon ended by itself');
  return [
    {
      measure: '`loginctl lock-session` → confirmed, with every core busy',
      unit: 'ms',
      samples: { ours: times },
    },
    {
      measure: `Healthy daemons killed in those ${locks} locks`,
      unit: '',
      samples: { ours: [kills] },
      target: { text: 'under 1 in 100', holds: kills < locks / 100 },
    },
  ];
}
