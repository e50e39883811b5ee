// What the built-in prompt's looks cost: the time to show a picture, and memory on large outputs.
import { HOME } from '../../test/bed/machine.ts';
import { delay } from '../../test/bed/wait.ts';
import { makePicture, promptMemory, waitForCorners } from '../../test/desktop/support/looks.ts';
import { type Bench, interleave, type Line } from '../row.ts';
import type { Station } from '../station.ts';
import { SWAYIDLE, swayidleWith } from '../subjects.ts';
import { againstSwayidle } from './locking.ts';

const PICTURE = `${HOME}/picture.jpg`;
const QUARTERS = ['#602020', '#202080', '#505020', '#502070'];
/** This much noise makes a file of a few megabytes, as a photo is. */
const GRAIN = 24;
const MOST_MIB = 50;
const DRAWING_MS = 5000;

const setMode = ({ desktop }: Station, mode: string): Promise<string> =>
  desktop.user(`swaymsg 'output * mode --custom ${mode}'`);

export async function picture({ effort, spare, twin }: Bench): Promise<Line[]> {
  for (const station of [spare, twin]) {
    await makePicture(station.desktop, PICTURE, QUARTERS, { size: [3840, 2160], grain: GRAIN });
    await setMode(station, '3840x2160');
  }
  await twin.switchTo(swayidleWith(`swaylock -f -i ${PICTURE}`));
  /** A lock that does not end with the picture on the screen is no sample. */
  const drawn = async (station: Station, locker: string): Promise<number[]> => {
    const times = await station.probe(['hold_drawn', locker]);
    await waitForCorners(station.desktop, QUARTERS, undefined, GRAIN + 8);
    await station.probe(['release', locker]);
    return times;
  };
  const line = await spare.configured({ backend: 'builtin', prompt_background: PICTURE }, async () => {
    const [first = Number.NaN] = await drawn(spare, 'builtin');
    const samples = await interleave(effort.turns / 5, {
      ours: () => drawn(spare, 'builtin'),
      swayidle: () => drawn(twin, 'swaylock'),
    });
    return {
      ...againstSwayidle('`Lock` → fully drawn, `builtin` with a 4K picture', samples, '0.5'),
      note: `both show the same JPEG on a 4K output; our first lock, which fills the cache, took ${first.toFixed(0)} ms`,
    };
  });
  await twin.switchTo(SWAYIDLE);
  for (const station of [spare, twin]) await setMode(station, '1280x720');
  return [line];
}

export async function large({ spare }: Bench): Promise<Line[]> {
  const { desktop } = spare;
  const outputs = async (): Promise<string[]> =>
    JSON.parse(await desktop.user('swaymsg -t get_outputs')).map(({ name }: { name: string }) => name);
  await desktop.user('swaymsg create_output && swaymsg create_output');
  await setMode(spare, '7680x4320');
  const { buffers, processes } = await spare.configured({ backend: 'builtin' }, async () => {
    await spare.probe(['hold_drawn', 'builtin']);
    await delay(DRAWING_MS);
    const memory = await promptMemory(desktop);
    await spare.probe(['release', 'builtin']);
    return memory;
  });
  for (const name of (await outputs()).slice(1)) await desktop.user(`swaymsg output ${name} unplug`);
  await setMode(spare, '1280x720');
  return [
    {
      measure: 'Memory of `builtin` on three 8K outputs',
      unit: 'MiB',
      samples: { ours: [buffers + processes] },
      target: { text: `${MOST_MIB} MiB`, holds: buffers + processes < MOST_MIB },
      note: `${buffers.toFixed(1)} MiB are its buffers, and the rest is the prompt's and its painters' share of memory`,
    },
  ];
}
