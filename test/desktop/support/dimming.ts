// Judging an overlay by its pixels.
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/fixture.ts';
import { DESKTOP_COLOUR, shareOf } from '../../bed/screen.ts';

/** The wallpaper at half its brightness. */
export const DIMMED_COLOUR = '#006432';

/** Waits until a colour has the screen or the output, but for the pointer. */
export async function waitForColour(desktop: Desktop, colour: string, output?: string): Promise<void> {
  const share = async () => shareOf((await desktop.capture(output)).rgb, colour);
  await waitFor(`the screen to be ${colour}`, share, (found) => found > 0.995);
}

export const waitForDim = (desktop: Desktop, output?: string) =>
  waitForColour(desktop, DIMMED_COLOUR, output);

export const waitForBright = (desktop: Desktop, output?: string) =>
  waitForColour(desktop, DESKTOP_COLOUR, output);
