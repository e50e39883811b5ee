// How long the screen takes to lock.
import { SETTLE_MS } from '../../src/adapters/compositor/traits.ts';
import { type Bench, forEach, interleave, type Line } from '../row.ts';
import { median, ratioOf, ratioText } from '../statistics.ts';
import { OUR_CONFIG } from '../subjects.ts';

const FALLBACK_MS = 500;

export async function lock({ effort, daemons, floor, twin }: Bench): Promise<Line[]> {
  const takers = forEach([...daemons, floor, twin], (station) => station.lock());
  const { [twin.name]: again = [], ...samples } = await interleave(effort.turns, takers);
  const { ours = [], swayidle = [] } = samples;
  const ratio = ratioOf(ours, swayidle);
  const control = ratioOf(again, swayidle);
  const noise = Math.max(Math.abs(control.value - 1), (control.high - control.low) / 2);
  return [
    {
      measure: '`Lock` → confirmed',
      unit: 'ms',
      samples,
      result: `${ratioText(ratio)} swayidle`,
      target: { text: `1.0×, within the noise of ${noise.toFixed(2)}`, holds: ratio.value <= 1 + noise },
      note: `${twin.name} took ${ratioText(control)} the first`,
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
      target: { text: `+ ${SETTLE_MS} ms`, holds: more <= SETTLE_MS && !early.includes('ours') },
      note: `released before the lock was confirmed: ${counts.join(', ')} of ${ours.length} times`,
    },
  ];
}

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
      target: { text: '1.1×', holds: ratio.value <= 1.1 },
      note:
        `a parent that only waits for the killed locker and starts another took ${median(least).toFixed(1)} ms, ` +
        `or ${ratioText(ratioOf(least, samples.floor))} the floor`,
    },
  ];
}

export async function fallback({ effort, ours, floor }: Bench): Promise<Line[]> {
  const { daemon, lockers } = ours.desktop;
  await lockers.wrap('gtklock', 'exit 1');
  await daemon.configure({ ...OUR_CONFIG, backend: 'gtklock', fallback: 'swaylock' });
  await daemon.restart();
  const samples = await interleave(effort.turns / 8, { ours: () => ours.lock(), floor: () => floor.lock() });
  if ((await lockers.starts('gtklock')).length < samples.ours.length) throw new Error('gtklock was skipped');
  await lockers.unwrap('gtklock');
  await daemon.configure(OUR_CONFIG);
  await daemon.restart();
  const more = median(samples.ours) - median(samples.floor);
  return [
    {
      measure: 'Broken locker → fallback confirmed',
      unit: 'ms',
      samples,
      result: `floor + ${more.toFixed(0)} ms`,
      target: { text: `+ ${FALLBACK_MS} ms`, holds: more <= FALLBACK_MS },
    },
  ];
}
