// Reads the shield's text back from a screenshot. Text that is blurred, cut off or squeezed cannot be read.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Desktop } from '../../bed/desktop.ts';
import { CHECKOUT } from '../../bed/host.ts';
import type { Image } from '../../bed/screen.ts';
import { waitFor } from '../../bed/wait.ts';

export const GLYPH = { width: 5, height: 9 };
export const CELL = { width: 6, height: 13 };
const GLYPHS_PER_STRIP = 16;
const LARGEST_DOT = 12;

export interface ShieldText {
  /** All of it, with single spaces for line breaks. */
  text: string;
  commands: string[];
  /** The height of a line in the screenshot's pixels. */
  lineHeight: number;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

function pattern(hasDot: (x: number, y: number) => boolean): string {
  return range(GLYPH.height)
    .flatMap((y) => range(GLYPH.width).map((x) => Number(hasDot(x, y))))
    .join('');
}

function loadFont(): Map<string, string> {
  const source = readFileSync(join(CHECKOUT, 'native/lock-client/font.cpp'), 'utf8');
  const rows = [...source.matchAll(/^ +"([ #]+)",$/gm)].map(([, row = '']) => row);
  return new Map(
    range(95).map((index) => {
      const top = Math.floor(index / GLYPHS_PER_STRIP) * GLYPH.height;
      const left = (index % GLYPHS_PER_STRIP) * CELL.width;
      return [pattern((x, y) => rows[top + y]?.[left + x] === '#'), String.fromCharCode(32 + index)];
    }),
  );
}

export const FONT = loadFont();

function isInk({ width, height, rgb }: Image, x: number, y: number): boolean {
  return x < width && y < height && rgb.readUInt8(3 * (Math.floor(y) * width + Math.floor(x))) > 128;
}

/** The text starts with a T, whose first dot is the corner of the grid. */
function findCorner(image: Image): { left: number; top: number } {
  for (let top = 0; top < image.height; top++) {
    for (let left = 0; left < image.width; left++) if (isInk(image, left, top)) return { left, top };
  }
  throw new Error('The screen shows no text');
}

function readLines(image: Image, left: number, top: number, dot: number): string[] | null {
  const lines: string[] = [];
  for (let y0 = top; y0 < image.height; y0 += CELL.height * dot) {
    let line = '';
    for (let x0 = left; x0 < image.width; x0 += CELL.width * dot) {
      const letter = FONT.get(pattern((x, y) => isInk(image, x0 + (x + 0.5) * dot, y0 + (y + 0.5) * dot)));
      if (letter === undefined) return null;
      line += letter;
    }
    lines.push(line.trimEnd());
  }
  return lines;
}

function readImage(image: Image): ShieldText {
  const { left, top } = findCorner(image);
  // Fractional scaling makes a dot a fraction of pixels too.
  for (let dot = 1; dot <= LARGEST_DOT; dot += 0.125) {
    const page = readLines(image, left, top, dot)?.join('\n');
    if (page === undefined) continue;
    const unwrapped = page.replaceAll('\n    ', ' ');
    return {
      text: page.replace(/\s+/g, ' ').trim(),
      commands: [...unwrapped.matchAll(/^ {2}(.+)$/gm)].map(([, command = '']) => command),
      lineHeight: CELL.height * dot,
    };
  }
  throw new Error('The text on the screen cannot be read');
}

/** Waits until the output, or the only one, shows text that can be read. */
export function readShield(desktop: Desktop, output?: string): Promise<ShieldText> {
  return waitFor('readable text on the shield', async () => readImage(await desktop.capture(output)));
}

/** labwc paints a pointer even with no mouse, and it would hide letters. Call this before the login. */
export function hidePointer(desktop: Desktop): Promise<void> {
  const [image, size] = [0xfffd0002, 24];
  const header = [Buffer.from('Xcur').readUInt32LE(), 16, 0x10000, 1];
  const contents = [image, size, 28];
  // At its full size, since labwc 0.20 aborts when scaling leaves a pointer no pixel.
  const clearImage = [36, image, size, 1, size, size, 0, 0, 0, ...Array(size * size).fill(0)];
  const cursor = Uint32Array.from([...header, ...contents, ...clearImage]);
  return desktop.write('.icons/default/cursors/default', Buffer.from(cursor.buffer));
}
