// The first lock of a daemon's life, after a long idleness. Each sample needs a desktop of its own.
import { delay } from '../../test/bed/wait.ts';
import type { Bench, Line, Samples } from '../row.ts';
import { openStations } from '../station.ts';
import { median, ratioOf, ratioText } from '../statistics.ts';
import { OURS, SWAYIDLE } from '../subjects.ts';

const WARM_LOCKS = 4;

/** Starts the idleness, and returns how to end it. Other rows can run in between. */
export async function beginCold({ effort, tree }: Bench): Promise<() => Promise<Line[]>> {
  const subjects = Array.from({ length: effort.idleDesktops }, (_, at) => (at % 3 === 1 ? SWAYIDLE : OURS));
  const stations = await openStations(subjects, tree);
  const due = Date.now() + effort.idleSeconds * 1000;

  return async () => {
    await delay(Math.max(due - Date.now(), 0));
    const cold: Samples = { ours: [], swayidle: [] };
    const warm: Samples = { ours: [], swayidle: [] };
    for (const station of stations) {
      cold[station.name]?.push(...(await station.lock()));
      for (let n = 0; n < WARM_LOCKS; n++) warm[station.name]?.push(...(await station.lock()));
    }
    await Promise.all(stations.map((station) => station.close()));
    const [ours, swayidle] = ['ours', 'swayidle'].map((name) => ratioOf(cold[name] ?? [], warm[name] ?? []));
    if (!ours || !swayidle) throw new Error('There are no cold samples');
    return [
      {
        measure: `First lock, after ${effort.idleSeconds / 60} idle minutes`,
        unit: 'ms',
        samples: cold,
        result: `${ratioText(ours)} a warm one`,
        target: { text: '1.15×', holds: ours.value <= 1.15 },
        note:
          `the next ${WARM_LOCKS} locks on the same desktops took ${median(warm.ours ?? []).toFixed(1)} ms; ` +
          `swayidle's first took ${ratioText(swayidle)} its next`,
      },
    ];
  };
}
