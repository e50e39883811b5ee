// Real Hyprland under uwsm, with a desktop shell that locks by itself.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hyprlandTest as test } from '../bed/vm-fixture.ts';
import { loginToHyprland } from '../bed/vm-hyprland.ts';
import { vmImage } from '../bed/vm-image.ts';
import { QUICKSHELL_AS_LOCKER } from '../desktop/support/quickshell.ts';
import { installBeforeLogin } from './support/hyprland-setup.ts';
import { Onlooker, SETTINGS } from './support/onlooker.ts';
import * as story from './support/quickshell-stories.ts';

const SESSION = 'wayland-sessions/hyprland.desktop';
const UWSM = 'uwsm start -e -D Hyprland hyprland.desktop';

test('uwsm starts the service, and Quickshell is the locker', async ({ start, annotate }) => {
  const desktop = await start({ login: false });
  await installBeforeLogin(desktop, { ...SETTINGS, ...QUICKSHELL_AS_LOCKER, fallback: 'swaylock' });
  // The machine offers its display managers no session but sway.
  await desktop.write(
    `.local/share/${SESSION}`,
    readFileSync(join((await vmImage()).tree, 'usr/share', SESSION)),
  );
  await loginToHyprland(desktop, 'lua', { graphicalSession: false, command: UWSM });
  await desktop.daemon.ready();
  const onlooker = await Onlooker.arrive(desktop);
  const shell = await story.startQuickshell(desktop);

  await annotate('a lock and a password');
  await story.ordinaryLock(onlooker);
  await annotate('sleep');
  await story.lockAtSleep(onlooker);
  await annotate('SIGSEGV while locked');
  await story.crashedShell(onlooker, shell);
  await annotate('SIGKILL while locked');
  await story.killedShell(onlooker, shell);
});
