// Hyprland bares the desktop between a locker's request and its picture. swaylock is so quick that no frame
// falls between the two, which would leave the tests blind, so here it draws late.
import type { Desktop } from '../../bed/desktop.ts';
import { letDraw } from '../../desktop/support/late-drawing.ts';
import { copyWaylandScript } from '../../desktop/support/wayland-scripts.ts';

const DRAW_DELAY_SECONDS = 0.5;

/** A body after which the locker asks for the lock, but draws only after `letDraw`. */
export const HOLD_PICTURE = 'rm /run/bed/draw-1';

/** `body` runs before each start. */
export async function slowDownSwaylock(desktop: Desktop, body = ''): Promise<void> {
  const script = await copyWaylandScript(desktop, 'late-drawing.py');
  const late = `DRAW_DELAY=${DRAW_DELAY_SECONDS} exec ${script} $REAL "$@"`;
  await desktop.lockers.wrap('swaylock', [letDraw(1), body, late].join('\n'));
}

/** `body` runs before the next start only. */
export async function spoilNextSwaylock(desktop: Desktop, body: string): Promise<void> {
  const next = (await desktop.lockers.starts('swaylock')).length + 1;
  await slowDownSwaylock(desktop, `[ $START != ${next} ] || { ${body}; }`);
}
