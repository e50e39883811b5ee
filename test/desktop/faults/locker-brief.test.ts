// A locker that dies in a lock's first moments, which labwc and river do not bear.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';
import { copyWaylandScript, imitate } from '../support/wayland-scripts.ts';

/** Every other start of swaylock dies at once. */
async function startDaemon(desktop: Desktop, death: 'drawn' | 'undrawn'): Promise<void> {
  const brief = await copyWaylandScript(desktop, 'brief-locker.py');
  await desktop.lockers.wrap('swaylock', `[ $((START % 2)) = 0 ] || exec ${brief} ${death}`);
  // The cover would otherwise be the first to ask on a busy machine.
  await desktop.daemon.start({ backend: 'swaylock', cover_delay_ms: 10_000 });
}

test('on labwc a locker that draws and dies at once does not show the desktop again', async ({ start }) => {
  const desktop = await start({ compositor: 'labwc' });
  await startDaemon(desktop, 'drawn');
  const locks = 3;
  for (let lock = 0; lock < locks; lock++) {
    const vigil = await Vigil.overLock(desktop);
    await nextPrompt(desktop, 'swaylock');
    await vigil.endWithPassword();
  }
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(2 * locks);
});

test('river outlives a locker that asks and dies undrawn', async ({ desktop }) => {
  const river = await imitate(desktop, 'river');
  await startDaemon(desktop, 'undrawn');
  const vigil = await Vigil.overLock(desktop);
  expect(await waitFor("river's answer", async () => (await river.steps())[1])).toBe('locked');
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
  expect(await river.steps()).toEqual(['waiting', 'locked', 'unlocked']);
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(2);
});
