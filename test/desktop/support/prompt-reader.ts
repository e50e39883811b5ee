// Reads the built-in prompt's text back from a screenshot, by the nearest glyph of its own font.
// That is the font which it has in every test that does not call allowPainter.
import type { Desktop } from '../../bed/desktop.ts';
import type { Image } from '../../bed/screen.ts';
import { waitFor } from '../../bed/wait.ts';
import { CELL, FONT, GLYPH, range } from './shield-reader.ts';

const LARGEST_DOT = 8;
/** Text has this much red or more. The background, the field and the padlock have far less. */
const INK = 100;
const PAPER = 34;
/** How far a glyph may be from the font's, as a sum of squares over its dots. */
const TOLERANCE = 3;

/** These lines can be as yellow as a command. */
const ABOUT_KEYBOARD = /^(Keyboard:|Caps Lock)/;

const GLYPHS = [...FONT].map(([pattern, letter]) => ({ letter, dots: [...pattern].map(Number) }));

export interface PromptText {
  /** From top to bottom. */
  lines: string[];
  /** All of it, with single spaces for line breaks. */
  text: string;
  commands: string[];
  /** The height of a line in the screenshot's pixels. */
  lineHeight: number;
}

interface Line {
  text: string;
  top: number;
  /** Commands are yellow. */
  isCommand: boolean;
}

/** The mean of one channel over a dot. */
function level({ width, height, rgb }: Image, dot: number, x: number, y: number, channel = 0): number {
  if (x < 0 || y < 0 || (x + 1) * dot > width || (y + 1) * dot > height) return PAPER;
  let sum = 0;
  for (let row = y * dot; row < (y + 1) * dot; row++)
    for (let column = x * dot; column < (x + 1) * dot; column++)
      sum += rgb[3 * (row * width + column) + channel] ?? 0;
  return sum / dot ** 2;
}

function readRow(ink: (x: number, y: number) => number, left: number, right: number, top: number) {
  let text = '';
  let error = 0;
  for (let x = left; x <= right; x += CELL.width) {
    const seen = range(GLYPH.height).flatMap((dy) => range(GLYPH.width).map((dx) => ink(x + dx, top + dy)));
    const distances = GLYPHS.map(({ dots }) =>
      dots.reduce((sum, dot, at) => sum + (dot - (seen[at] ?? 0)) ** 2, 0),
    );
    const nearest = Math.min(...distances);
    if (nearest > TOLERANCE) return [];
    text += GLYPHS[distances.indexOf(nearest)]?.letter;
    error += nearest;
  }
  return [{ text: text.trim(), top, error }];
}

/** Null unless every bit of ink belongs to a glyph of this size. */
function readLines(image: Image, dot: number): Line[] | null {
  const columns = range(Math.floor(image.width / dot));
  const inkedIn = (y: number) => columns.filter((x) => level(image, dot, x, y) > INK).map((x) => ({ x, y }));
  const lines: Line[] = [];
  for (let y = 0; y < image.height / dot; y++) {
    if (inkedIn(y).length === 0) continue;
    const inked = range(GLYPH.height).flatMap((dy) => inkedIn(y + dy));
    const peak = (channel: number) => Math.max(...inked.map((at) => level(image, dot, at.x, at.y, channel)));
    const [red, green, blue] = [peak(0), peak(1), peak(2)];
    const ink = (x: number, row: number) => (level(image, dot, x, row) - PAPER) / (red - PAPER);
    const [left, right] = [Math.min(...inked.map(({ x }) => x)), Math.max(...inked.map(({ x }) => x))];
    // A line may begin with a narrow letter, and have no tall one.
    const [best] = range(3)
      .flatMap((up) => range(3).flatMap((back) => readRow(ink, left - back, right, y - up)))
      .sort((one, other) => one.error - other.error);
    if (!best) return null;
    lines.push({ ...best, isCommand: green > 1.3 * blue && !ABOUT_KEYBOARD.test(best.text) });
    y = best.top + GLYPH.height;
  }
  return lines;
}

export function readPromptImage(image: Image): PromptText {
  for (let dot = LARGEST_DOT; dot >= 1; dot--) {
    const lines = readLines(image, dot);
    if (!lines?.some(({ text }) => /[a-z]{4}/.test(text))) continue;
    return {
      lines: lines.map(({ text }) => text),
      text: lines.map(({ text }) => text).join(' '),
      commands: lines.filter(({ isCommand }) => isCommand).map(({ text }) => text),
      lineHeight: CELL.height * dot,
    };
  }
  throw new Error('The text on the screen cannot be read');
}

/** Waits until the output, or the only one, shows text that can be read and that `accept` takes. */
export function readPrompt(
  desktop: Desktop,
  accept: (shown: PromptText) => boolean = () => true,
  output?: string,
): Promise<PromptText> {
  return waitFor('text on the prompt', async () => readPromptImage(await desktop.capture(output)), accept);
}

export function waitForPromptText(desktop: Desktop, wanted: string | RegExp): Promise<PromptText> {
  return waitFor(
    `the prompt to say ${wanted}`,
    async () => readPromptImage(await desktop.capture()),
    ({ text }) => (typeof wanted === 'string' ? text.includes(wanted) : wanted.test(text)),
  );
}
