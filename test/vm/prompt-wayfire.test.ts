// The built-in prompt on Wayfire, which hangs a lock's subsurfaces in its scene in a way of its own.
import { USER } from '../bed/machine.ts';
import { DESKTOP_COLOUR, shareOf } from '../bed/screen.ts';
import { test, waitFor } from '../bed/vm-fixture.ts';
import { vmOf } from '../bed/vm-owner.ts';
import { editWayfireIni, loginToWayfire, startByAutostartLine } from '../bed/vm-wayfire.ts';
import {
  allowPainter,
  PLAIN_COLOUR,
  SIZES,
  waitForCorners,
  waitForLettering,
} from '../desktop/support/looks.ts';

test('on Wayfire the built-in prompt draws its page, and leaves none of it behind', async ({ start }) => {
  const desktop = await start({ login: false });
  await allowPainter(desktop);
  await loginToWayfire(desktop, 'session-lock');
  await editWayfireIni(desktop, 'session-lock', { backend: 'builtin' });
  await startByAutostartLine(desktop);
  await vmOf(desktop).point(639, 479);
  await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
  await desktop.waitForLockedHint(true);
  await waitForLettering(desktop, USER, SIZES.title);
  await waitForCorners(desktop, [PLAIN_COLOUR]);
  await desktop.unlock();
  await waitFor(
    'a clear desktop',
    async () => shareOf((await desktop.capture()).rgb, DESKTOP_COLOUR) > 0.995,
  );
});
