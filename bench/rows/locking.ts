// How long the screen takes to lock.
import { type Bench, forEach, interleave, type Line, type Samples } from '../row.ts';
import { GUEST } from '../station.ts';
import { median, ratioOf, ratioText } from '../statistics.ts';
import { SWAYIDLE, swayidleWith } from '../subjects.ts';

const KEY_MICROSECONDS = 200;

export function againstSwayidle(measure: string, samples: Samples, most: string): Line {
  const ratio = ratioOf(samples.ours ?? [], samples.swayidle ?? []);
  const target = { text: `${most}×`, holds: ratio.value <= Number(most) };
  return { measure, unit: 'ms', samples, result: `${ratioText(ratio)} swayidle`, target };
}

export async function lock({ effort, daemons, floor, twin }: Bench): Promise<Line[]> {
  const takers = forEach([...daemons, floor], (station) => station.lock());
  const { again = [], ...samples }: Samples = await interleave(effort.turns, {
    ...takers,
    again: () => twin.lock(),
  });
  const note = `a second swayidle took ${ratioText(ratioOf(again, samples.swayidle ?? []))} the first, which shows the noise`;
  return [{ ...againstSwayidle('`Lock` → confirmed, with swaylock', samples, '1.0'), note }];
}

export async function builtin({ effort, spare, twin }: Bench): Promise<Line[]> {
  const samples = await spare.configured({ backend: 'builtin' }, () =>
    interleave(effort.turns / 2, {
      ours: () => spare.probe(['lock_parked']),
      swayidle: () => twin.lock(),
    }),
  );
  return [againstSwayidle('`Lock` → confirmed, ours with `builtin`', samples, '0.35')];
}

export async function cover({ effort, spare, twin }: Bench): Promise<Line[]> {
  await twin.switchTo(swayidleWith('gtklock -d'));
  // Without `allow_unlock`, gtklock would not get the signal by which the probe unlocks it.
  const samples = await spare.configured({ backend: 'gtklock', cover_delay_ms: 0, allow_unlock: true }, () =>
    interleave(effort.turns / 6, {
      ours: () => spare.probe(['cover', 'gtklock']),
      swayidle: () => twin.probe(['lock', 'gtklock']),
    }),
  );
  await twin.switchTo(SWAYIDLE);
  return [againstSwayidle('`Lock` → covered, with gtklock and `cover_delay_ms = 0`', samples, '0.15')];
}

/** The typist stands in for the locker, and times its own keys. */
export async function keys({ effort, spare, floor }: Bench): Promise<Line[]> {
  const times = await spare.configured({ backend: 'custom', backend_command: `${GUEST}/typist.py` }, () =>
    interleave(effort.turns / 16, {
      ours: () => spare.probe(['keys']),
      floor: () => floor.probeAsUser(['keys_directly']),
    }),
  );
  const micro = (ms: number): number => ms * 1000;
  const samples = { ours: times.ours.map(micro), floor: times.floor.map(micro) };
  const more = median(samples.ours) - median(samples.floor);
  return [
    {
      measure: "A key's round trip through the witness",
      unit: 'µs',
      samples,
      result: `floor + ${more.toFixed(0)} µs`,
      target: { text: `+ ${KEY_MICROSECONDS} µs`, holds: more <= KEY_MICROSECONDS },
    },
  ];
}

export async function suspend({ effort, daemons }: Bench): Promise<Line[]> {
  const early: string[] = [];
  const takers = forEach(daemons, async (station) => {
    const [released = 0, confirmed = 0] = await station.probe(['suspend']);
    if (released < confirmed) early.push(station.name);
    return [released];
  });
  const samples = await interleave(effort.turns / 5, takers);
  const { ours = [], swayidle = [] } = samples;
  const more = median(ours) - median(swayidle);
  const counts = daemons.map(({ name }) => `${name} ${early.filter((each) => each === name).length}`);
  return [
    {
      measure: 'Suspend → inhibitor released',
      unit: 'ms',
      samples,
      result: `swayidle + ${more.toFixed(1)} ms`,
      note: `released before the lock was confirmed: ${counts.join(', ')} of ${ours.length} times`,
    },
  ];
}
