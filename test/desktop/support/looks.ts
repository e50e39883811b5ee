// The built-in prompt with its painter, and ways to judge a font and a picture from a screenshot.
import type { Desktop } from '../../bed/desktop.ts';
import { quote } from '../../bed/host.ts';
import { PRODUCT } from '../../bed/product.ts';
import type { Image } from '../../bed/screen.ts';
import { waitFor } from '../../bed/wait.ts';
import { copyScript } from './locker-faults.ts';

export const PAINTER = `${PRODUCT}/build/Release/screenlock-painter`;
export const PLAIN_COLOUR = '#1c2129';

/** Every test starts with a painter that cannot run, so that prompt-reader.ts can read the prompt. */
export async function allowPainter(desktop: Desktop): Promise<void> {
  await desktop.root(`chmod +x ${PAINTER}`);
}

export interface PictureOptions {
  size?: [width: number, height: number];
  orientation?: number;
  grain?: number;
}

/** A PNG or JPEG with a colour for each quarter, in the order of reading. */
export async function makePicture(
  desktop: Desktop,
  file: string,
  colours: string[],
  { size = [1600, 900], orientation = 1, grain = 0 }: PictureOptions = {},
): Promise<void> {
  const source = await copyScript(desktop, 'make-picture.c');
  const program = '/run/bed/make-picture';
  await desktop.root(`[ -e ${program} ] || gcc -O1 -o ${program} ${source} -lpng -ljpeg`);
  await desktop.user(
    [program, file, ...size, orientation, grain, ...colours].map(String).map(quote).join(' '),
  );
}

/** At these shares of the width and the height. */
export function colourAt({ width, height, rgb }: Image, across: number, down: number): number[] {
  const at = 3 * (Math.floor(down * height) * width + Math.floor(across * width));
  return [...rgb.subarray(at, at + 3)];
}

function isNear(seen: number[], colour: string, tolerance: number): boolean {
  return [...Buffer.from(colour.slice(1), 'hex')].every(
    (level, at) => Math.abs(level - (seen[at] ?? 0)) <= tolerance,
  );
}

/** Waits until the corners have these colours, in the order of reading. */
export function waitForCorners(
  desktop: Desktop,
  colours: string[],
  output?: string,
  tolerance: number = 4,
): Promise<number[][]> {
  const corners = (image: Image): number[][] =>
    [0.02, 0.98].flatMap((down) => [0.02, 0.98].map((across) => colourAt(image, across, down)));
  return waitFor(
    `corners of ${colours}`,
    async () => corners(await desktop.capture(output)),
    (seen) => seen.every((each, at) => isNear(each, colours[at % colours.length] ?? '', tolerance)),
  );
}

/** A row of light text, cut to its ink. */
export interface InkRow {
  top: number;
  width: number;
  height: number;
  /** Its ink on a coarse grid, whatever its size. */
  shape: number[];
  colour: number[];
}

const GRID = { columns: 40, rows: 5 };
/** Text has this much red or more. The background and the field have far less. */
const INK = 110;
/** The dot of an i lies this close to its stem. */
const LARGEST_GAP = 2;

function rowOf({ width: stride, rgb }: Image, top: number, bottom: number): InkRow {
  const inked: [x: number, y: number][] = [];
  for (let y = top; y <= bottom; y++)
    for (let x = 0; x < stride; x++) if ((rgb[3 * (y * stride + x)] ?? 0) > INK) inked.push([x, y]);
  const left = inked.reduce((least, [x]) => Math.min(least, x), stride);
  const [width, height] = [inked.reduce((most, [x]) => Math.max(most, x), 0) - left + 1, bottom - top + 1];
  const shape = Array<number>(GRID.columns * GRID.rows).fill(0);
  let colour = [0, 0, 0];
  for (const [x, y] of inked) {
    const pixel = [...rgb.subarray(3 * (y * stride + x), 3 * (y * stride + x + 1))];
    const cell =
      Math.floor(((y - top) * GRID.rows) / height) * GRID.columns +
      Math.floor(((x - left) * GRID.columns) / width);
    shape[cell] = (shape[cell] ?? 0) + (pixel[0] ?? 0);
    if ((pixel[0] ?? 0) > (colour[0] ?? 0)) colour = pixel;
  }
  return { top, width, height, shape, colour };
}

export function inkRows(image: Image): InkRow[] {
  const bands: [top: number, bottom: number][] = [];
  for (let y = 0; y < image.height; y++) {
    const line = image.rgb.subarray(3 * y * image.width, 3 * (y + 1) * image.width);
    if (!line.some((level, at) => at % 3 === 0 && level > INK)) continue;
    const last = bands.at(-1);
    if (last && y - last[1] <= LARGEST_GAP + 1) last[1] = y;
    else bands.push([y, y]);
  }
  return bands.map(([top, bottom]) => rowOf(image, top, bottom));
}

function correlation(one: number[], other: number[]): number {
  const centred = (values: number[]): number[] => {
    const mean = values.reduce((sum, each) => sum + each) / values.length;
    return values.map((each) => each - mean);
  };
  const [a, b] = [centred(one), centred(other)];
  return a.reduce((sum, each, at) => sum + each * (b[at] ?? 0), 0) / (Math.hypot(...a) * Math.hypot(...b));
}

/** How Pango sets the text in the system's font, which is a second opinion beside the prompt's fcft. */
async function setByPango(desktop: Desktop, text: string, pixels: number): Promise<InkRow> {
  const options = `-q --backend=ft2 --hinting=slight --pixels --font='sans-serif ${pixels}' --text=${quote(text)}`;
  const { bytes } = await desktop.run(`pango-view ${options} -o /run/bed/text.pgm && cat /run/bed/text.pgm`);
  const header = /^P5\s(\d+)\s(\d+)\s255\s/.exec(bytes.toString('latin1', 0, 32));
  if (!header) throw new Error('pango-view gave no picture');
  const rgb = Buffer.from([...bytes.subarray(header[0].length)].flatMap((grey) => Array(3).fill(255 - grey)));
  const image = { width: Number(header[1]), height: Number(header[2]), rgb };
  const rows = inkRows(image);
  const last = rows.at(-1);
  return rowOf(image, rows[0]?.top ?? 0, last ? last.top + last.height - 1 : 0);
}

/** The font's sizes on an output of 1280×720, in pixels. */
export const SIZES = { clock: 108, title: 24, body: 16 };
const LIKENESS = 0.7;

function rowLike(wanted: InkRow, image: Image): InkRow | undefined {
  return inkRows(image).find(
    ({ width, shape }) =>
      Math.abs(width / wanted.width - 1) < 0.08 && correlation(shape, wanted.shape) > LIKENESS,
  );
}

/** Whether a row on the screen has the width and the shape that Pango gives this text. */
export async function hasLettering(desktop: Desktop, text: string): Promise<boolean> {
  return rowLike(await setByPango(desktop, text, SIZES.body), await desktop.capture()) !== undefined;
}

export async function waitForLettering(
  desktop: Desktop,
  text: string,
  pixels: number = SIZES.body,
): Promise<InkRow> {
  const wanted = await setByPango(desktop, text, pixels);
  return waitFor(`"${text}" in the system's font`, async () => rowLike(wanted, await desktop.capture()));
}

/** In MiB: the prompt's buffers that sway has mapped, and the memory of the prompt and its painters. */
export async function promptMemory(desktop: Desktop): Promise<{ buffers: number; processes: number }> {
  const maps = await desktop.root('grep memfd:screenlock /proc/$(pgrep -x sway)/maps');
  const bytes = [...maps.matchAll(/^(\w+)-(\w+) /gm)].map(
    ([, from, to]) => Number(`0x${to}`) - Number(`0x${from}`),
  );
  const rollups = await desktop.root(
    "for pid in $(pgrep -r S,R,D '^screenlock-(prom|pain)'); do grep ^Pss: /proc/$pid/smaps_rollup; done",
  );
  const sum = (values: number[]): number => values.reduce((all, each) => all + each, 0);
  return {
    buffers: sum(bytes) / 2 ** 20,
    processes: sum((rollups.match(/\d+/g) ?? []).map(Number)) / 2 ** 10,
  };
}
