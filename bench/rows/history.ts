// How `history` copes with a large journal, against journalctl printing the same entries.
import { HISTORY_MARK } from '../../src/adapters/journal/export-format.ts';
import type { Desktop } from '../../test/bed/desktop.ts';
import { waitFor } from '../../test/bed/wait.ts';
import { type Bench, interleave, type Line } from '../row.ts';
import { GUEST } from '../station.ts';
import { median, ratioOf, ratioText } from '../statistics.ts';

const ENTRIES = 100_000;
const MOST_MIB = 100;
const SLOW = { timeout: 300_000 };
const NO_LIMITS = '[Journal]\nRateLimitBurst=0\nSystemMaxUse=1G\n';

export async function measureHistory(desktop: Desktop, turns: number): Promise<Line[]> {
  const probe = async (words: string): Promise<number[]> =>
    JSON.parse(await desktop.user(`python3 ${GUEST}/history.py ${words}`, SLOW));
  await desktop.write('/etc/systemd/journald.conf.d/bench.conf', NO_LIMITS);
  await desktop.root('systemctl restart systemd-journald');
  await probe(`fill ${ENTRIES}`);
  await waitFor(
    'the history to be whole',
    () => desktop.user('screenlockctl history | wc -l', SLOW),
    (lines) => Number(lines) >= ENTRIES,
  );
  const journalctl = (format: string) => () => probe(`time journalctl -q -o ${format} ${HISTORY_MARK}`);
  const { short, ...samples } = await interleave(turns, {
    ours: () => probe('time screenlockctl history'),
    floor: journalctl('json'),
    short: journalctl('short'),
  });
  const ratio = ratioOf(samples.ours, samples.floor);
  const peaks = [
    ...(await probe('memory screenlockctl history')),
    ...(await probe('memory screenlockctl history --json')),
  ];
  const measure = `\`screenlockctl history\` over ${ENTRIES.toLocaleString('en')} entries`;
  return [
    {
      measure,
      unit: 'ms',
      samples,
      result: `${ratioText(ratio)} \`journalctl -o json\``,
      target: { text: '1.5×', holds: ratio.value <= 1.5 },
      note:
        `that is ${ratioText(ratioOf(samples.ours, short))} the ${median(short).toFixed(0)} ms of journalctl's ` +
        'default format, which leaves out the fields that the history needs',
    },
    {
      measure: `Peak memory of ${measure}`,
      unit: 'MiB',
      samples: { ours: [Math.max(...peaks)] },
      target: { text: `${MOST_MIB} MiB`, holds: Math.max(...peaks) <= MOST_MIB },
    },
  ];
}

export function history({ spare, effort }: Bench): Promise<Line[]> {
  return measureHistory(spare.desktop, effort.turns / 16);
}
