// How long the screen takes to lock when a locker or the daemon fails.
import { type Bench, interleave, type Line } from '../row.ts';
import { median, ratioOf, ratioText } from '../statistics.ts';

const FALLBACK_MS = 100;
const COVER_MS = { delay: 1000, more: 50 };
const FROZEN_MS = { locked: 1000, back: 2000 };

export async function recover({ effort, ours, floor }: Bench): Promise<Line[]> {
  const { least, ...samples } = await interleave(effort.turns / 2.5, {
    ours: () => ours.probe(['recover']),
    floor: () => floor.lock(),
    least: () => floor.probeAsUser(['recover_directly']),
  });
  const ratio = ratioOf(samples.ours, samples.floor);
  return [
    {
      measure: 'Locker killed → new one confirmed',
      unit: 'ms',
      samples,
      result: `${ratioText(ratio)} floor`,
      note:
        `a parent that only waits for the killed locker and starts another took ${median(least).toFixed(1)} ms, ` +
        `or ${ratioText(ratioOf(least, samples.floor))} the floor`,
    },
  ];
}

export async function fallback({ effort, spare, floor }: Bench): Promise<Line[]> {
  const { lockers } = spare.desktop;
  await lockers.wrap('gtklock', 'exit 1');
  const samples = await spare.configured({ backend: 'gtklock', fallback: 'swaylock' }, () =>
    interleave(effort.turns / 6, { ours: () => spare.lock(), floor: () => floor.lock() }),
  );
  if ((await lockers.starts('gtklock')).length < samples.ours.length) throw new Error('gtklock was skipped');
  await lockers.unwrap('gtklock');
  const more = median(samples.ours) - median(samples.floor);
  return [
    {
      measure: 'Broken locker → a prompt',
      unit: 'ms',
      samples,
      result: `floor + ${more.toFixed(0)} ms`,
      target: { text: `+ ${FALLBACK_MS} ms`, holds: more <= FALLBACK_MS },
    },
  ];
}

export async function hung({ effort, spare }: Bench): Promise<Line[]> {
  const { lockers } = spare.desktop;
  await lockers.wrap('swaylock', 'read -r _ </run/bed/release');
  const samples = await spare.configured({ cover_delay_ms: COVER_MS.delay }, () =>
    interleave(effort.turns / 10, { ours: () => spare.probe(['cover', 'swaylock', 'true']) }),
  );
  await lockers.unwrap('swaylock');
  const more = median(samples.ours) - COVER_MS.delay;
  return [
    {
      measure: 'Hung locker → covered',
      unit: 'ms',
      samples,
      result: `\`cover_delay_ms\` + ${more.toFixed(0)} ms`,
      target: { text: `+ ${COVER_MS.more} ms`, holds: more <= COVER_MS.more },
    },
  ];
}

export async function frozen({ effort, spare }: Bench): Promise<Line[]> {
  const back: number[] = [];
  const take = async (): Promise<number[]> => {
    const { pid } = await spare.desktop.daemon.ready();
    const [locked = Number.NaN, ...hinted] = await spare.probe(['frozen', String(pid)]);
    back.push(...hinted);
    return [locked];
  };
  const line = (measure: string, ours: number[], most: number): Line => {
    return {
      measure,
      unit: 'ms',
      samples: { ours },
      target: { text: `${most} ms`, holds: median(ours) <= most },
    };
  };
  const { ours } = await interleave(effort.turns / 8, { ours: take });
  return [
    line('`Lock` → confirmed, with the daemon frozen', ours, FROZEN_MS.locked),
    line('The same `Lock` → `LockedHint` from the next daemon', back, FROZEN_MS.back),
  ];
}
