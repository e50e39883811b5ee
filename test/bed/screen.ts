// Judging the screen by its pixels.

export const DESKTOP_COLOUR = '#00c864';

/**
 * - `desktop`: some of the wallpaper shows, on any output.
 * - `red`: sway's lock without a locker. `black`: labwc's, a locker that has not drawn, or a blank display.
 * - `lockdead`: Hyprland's page for a lock without a locker.
 * - `shield`: our shield. `prompt`: anything else, which is a locker.
 * - `off`: there is no lit output to look at.
 */
export type Screen = 'desktop' | 'red' | 'black' | 'lockdead' | 'shield' | 'prompt' | 'off';

export interface Image {
  width: number;
  height: number;
  rgb: Buffer;
}

export function parsePpm(ppm: Buffer): Image {
  const header = /^P6\s(\d+)\s(\d+)\s255\s/.exec(ppm.toString('latin1', 0, 32));
  if (!header) throw new Error('The screenshot is not a PPM image');
  return { width: Number(header[1]), height: Number(header[2]), rgb: ppm.subarray(header[0].length) };
}

type Test = (red: number, green: number, blue: number) => boolean;

/** The share of pixels that pass, from a sample of a few thousand. */
function share(rgb: Buffer, test: Test): number {
  const step = 3 * (rgb.length > 300_000 ? 97 : 1);
  let hits = 0;
  for (let at = 0; at + 2 < rgb.length; at += step) {
    if (test(rgb.readUInt8(at), rgb.readUInt8(at + 1), rgb.readUInt8(at + 2))) hits += 1;
  }
  return hits / Math.ceil(rgb.length / step);
}

/** The share of pixels, from 0 to 1, that have a colour given as `#rrggbb`. */
export function shareOf(rgb: Buffer, colour: string): number {
  const [r = 0, g = 0, b = 0] = Buffer.from(colour.slice(1), 'hex');
  return share(rgb, (red, green, blue) => Math.abs(red - r) + Math.abs(green - g) + Math.abs(blue - b) <= 6);
}

/** Looks at every pixel. A compositor that redraws only what changed may show no more of the desktop than that. */
export function hasDesktopPixel(rgb: Buffer): boolean {
  const pixel = Buffer.from(DESKTOP_COLOUR.slice(1), 'hex');
  for (let at = rgb.indexOf(pixel); at >= 0; at = rgb.indexOf(pixel, at + 1)) if (at % 3 === 0) return true;
  return false;
}

export function classify(rgb: Buffer): Screen {
  if (shareOf(rgb, DESKTOP_COLOUR) > 0.001) return 'desktop';
  if (share(rgb, (red, green, blue) => red > 200 && green < 30 && blue < 30) > 0.2) return 'red';
  if (shareOf(rgb, '#101828') > 0.2) return 'shield';
  if (shareOf(rgb, '#0b0b0b') > 0.5) return 'lockdead';
  // The margin is for the pointer.
  return shareOf(rgb, '#000000') > 0.997 ? 'black' : 'prompt';
}

/** The verdict on what grim gave. */
export function classifyShot(ppm: Buffer, complaint: string): Screen {
  if (/failed to copy output|no wl_output|did not intersect/.test(complaint)) return 'off';
  if (ppm.length === 0) throw new Error(`No screenshot: ${complaint}`);
  return classify(parsePpm(ppm).rgb);
}
