// A swaylock that locks at once, and draws only when the test lets it.
import type { Desktop } from '../../bed/desktop.ts';
import { copyWaylandScript } from './wayland-scripts.ts';

/** `before` is more of the wrapper's body. */
export async function holdPictures(desktop: Desktop, before = ''): Promise<void> {
  const script = await copyWaylandScript(desktop, 'late-drawing.py');
  await desktop.lockers.wrap('swaylock', `${before}\nexec ${script} $REAL "$@"`);
}

/** A command that lets the locker draw on its `nth` output. */
export const letDraw = (nth: number) => `touch /run/bed/draw-${nth}`;
