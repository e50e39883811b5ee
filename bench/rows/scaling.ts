// Whether a lock gets slower at the product's limits.
import { MAX_INHIBITORS } from '../../src/adapters/screensaver/cookies.ts';
import { MAX_STEPS } from '../../src/config/step-schema.ts';
import { configText } from '../../test/bed/daemon.ts';
import { type Bench, forEach, interleave, type Line, type Samples } from '../row.ts';
import { GUEST } from '../station.ts';
import { median, type Ratio, ratioOf, ratioText } from '../statistics.ts';

const OUTPUTS = 16;

/** It holds unless the whole interval lies above `most`. */
function noMoreThan({ low }: Ratio, most: number, text: string): Line['target'] {
  return { text: `${text}, within the interval`, holds: low <= most };
}

export async function laden({ effort, ours, spare }: Bench): Promise<Line[]> {
  const { desktop } = spare;
  const { total, perClient } = MAX_INHIBITORS;
  const steps = Array.from({ length: MAX_STEPS }, (_, at) =>
    configText({ timeout: 3600 + at, command: 'true' }, `Step number-${at}`),
  );
  const busy = (): Promise<number[]> =>
    Promise.all([spare, ours].map(async (station) => (await station.footprint()).busy));
  const measure = async (): Promise<Line[]> => {
    const holder = await desktop.spawn(`python3 ${GUEST}/inhibitors.py ${total} ${perClient}`);
    await desktop.daemon.waitForStatus(
      (status) => status.inhibitors.length === total && status.steps.length >= MAX_STEPS,
    );
    const before = await busy();
    const { plain, ...samples } = await interleave(effort.turns / 2, {
      ours: () => spare.lock(),
      plain: () => ours.lock(),
    });
    const [more, less] = (await busy()).map((ms, at) => ((ms - (before[at] ?? 0)) / plain.length).toFixed(0));
    await holder.kill();
    const ratio = ratioOf(samples.ours, plain);
    return [
      {
        measure: `\`Lock\` → confirmed, with ${MAX_STEPS} steps and ${total} inhibitors`,
        unit: 'ms',
        samples,
        result: `${ratioText(ratio)} without them`,
        target: noMoreThan(ratio, 1, '1.0×'),
        note:
          `without them it took ${median(plain).toFixed(1)} ms; a whole lock and unlock cost the daemon and ` +
          `its keeper ${more} ms of processor time with them, and ${less} ms without`,
      },
    ];
  };
  return spare.configured({}, measure, steps.join(''));
}

export async function outputs({ effort, spare, twin }: Bench): Promise<Line[]> {
  const onBoth = (script: string): Promise<unknown> =>
    Promise.all([spare, twin].map(({ desktop }) => desktop.user(`set -e; ${script}`)));
  const takers = forEach([spare, twin], (station) => station.lock());
  const compare = ({ ours = [], swayidle = [] }: Samples): Ratio => ratioOf(ours, swayidle);
  const single = compare(await interleave(effort.turns / 3, takers));
  await onBoth(`for n in $(seq 2 ${OUTPUTS}); do swaymsg create_output; done`);
  const samples = await interleave(effort.turns / 3, takers);
  await onBoth(`for n in $(seq 2 ${OUTPUTS}); do swaymsg output HEADLESS-$n unplug; done`);
  const ratio = compare(samples);
  return [
    {
      measure: `\`Lock\` → confirmed, with ${OUTPUTS} outputs`,
      unit: 'ms',
      samples,
      result: `${ratioText(ratio)} swayidle`,
      target: noMoreThan(ratio, single.value, `${single.value.toFixed(2)}×, as with one output`),
    },
  ];
}
