// Whether a flood of calls on the session bus keeps `screenlockctl lock` waiting.
import { copyScript } from '../../test/desktop/support/locker-faults.ts';
import { type Bench, interleave, type Line } from '../row.ts';
import { median } from '../statistics.ts';

const CALLS = 20_000;

export async function flood({ effort, spare }: Bench): Promise<Line[]> {
  const script = await copyScript(spare.desktop, 'call-flood.py');
  const samples = await interleave(Math.ceil(effort.turns / 16), {
    ours: () => spare.probeAsUser(['behind', script, 'inhibit-only', String(CALLS)]),
  });
  return [
    {
      measure: `\`screenlockctl lock\` → confirmed, behind ${CALLS.toLocaleString('en')} \`Inhibit\` calls`,
      unit: 'ms',
      samples,
      target: { text: '500 ms', holds: median(samples.ours) <= 500 },
    },
  ];
}
