import { readFileSync } from 'node:fs';
import type { Desktop } from '../../bed/desktop.ts';
import type { Screen } from '../../bed/screen.ts';
import { expect, waitFor } from '../../bed/vm-fixture.ts';
import { onlyKeeper } from '../../desktop/support/daemon-faults.ts';

export const SURFACELESS_LOCKER = '/run/bed/surfaceless-locker';

/**
 * Kills the locker and lets a replacement die before its first surface, and gives what the display shows then.
 * The daemon and the keeper are ended first, or they would cut the moment short.
 */
export async function screenAfterSurfacelessDeath(desktop: Desktop): Promise<Screen> {
  const script = readFileSync(new URL('surfaceless-locker.py', import.meta.url));
  await desktop.write(SURFACELESS_LOCKER, script, '755');
  await desktop.daemon.stop();
  await desktop.kill(await onlyKeeper(desktop));
  await desktop.kill(await desktop.lockers.only());
  const attempt = async () => (await desktop.run(SURFACELESS_LOCKER)).stderr;
  await waitFor('the lock to be free', attempt, (said) => said.includes('died before the first surface'));
  // A screenshot makes the compositor draw; by the end of the second, the first frame is on the display.
  const drawn = await desktop.run('for _ in 1 2; do grim -g "0,0 1x1" /dev/null; done');
  expect(drawn.code).toBe(0);
  return desktop.screen();
}
