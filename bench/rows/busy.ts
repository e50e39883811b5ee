// Locking on a busy machine, and whether the keeper then takes a healthy daemon for a hung one.
import { availableParallelism } from 'node:os';
import { type Bench, interleave, type Line } from '../row.ts';
import { againstSwayidle } from './locking.ts';

/** The user manager's words. */
const KILLED = /Main process exited, code=killed, status=9/g;

export async function busy({ effort, spare, twin }: Bench): Promise<Line[]> {
  const { desktop } = spare;
  const killsSoFar = async (): Promise<number> => (await desktop.daemon.log()).match(KILLED)?.length ?? 0;
  const locks = Math.round(2.5 * effort.turns);
  const [earlier, { pid }] = [await killsSoFar(), await desktop.daemon.ready()];
  const loops = await Promise.all(
    Array.from({ length: availableParallelism() }, () => desktop.spawn("sh -c 'while :; do :; done'")),
  );
  await spare.probe(['by_loginctl', String(locks)], { timeout: 0 });
  const kills = (await killsSoFar()) - earlier;
  const samples = await interleave(effort.turns / 2, {
    ours: () => spare.lock(),
    swayidle: () => twin.lock(),
  });
  await Promise.all(loops.map((loop) => loop.kill()));
  if (kills === 0 && (await desktop.daemon.ready()).pid !== pid)
    throw new Error('The daemon ended by itself');
  return [
    againstSwayidle('`Lock` → confirmed, with swaylock and every core busy', samples, '1.1'),
    {
      measure: `Healthy daemons killed in ${locks} locks with every core busy`,
      unit: '',
      samples: { ours: [kills] },
      target: { text: 'under 1 in 100', holds: kills < locks / 100 },
    },
  ];
}
