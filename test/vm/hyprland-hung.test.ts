// Real Hyprland with a daemon that hangs.
import { hyprlandTest as test } from '../bed/vm-fixture.ts';
import { hyprlandConfigFile, loginToHyprland, optionLine } from '../bed/vm-hyprland.ts';
import * as story from './support/hung-daemon-stories.ts';
import { expectOptions, RESTORE } from './support/hyprland-stories.ts';
import { Onlooker, SETTINGS } from './support/onlooker.ts';

test('the keeper locks for a hung daemon, but not over a living locker', async ({ start, annotate }) => {
  const desktop = await start({ login: false });
  await loginToHyprland(desktop, 'lua');
  const onlooker = await Onlooker.arrive(desktop);
  await desktop.daemon.start(SETTINGS);

  await annotate('a request');
  await story.lockRequest(onlooker);
  await annotate('a killed locker');
  await story.killedLocker(onlooker);

  await annotate("a request under somebody else's locker, with the restore option on");
  const file = hyprlandConfigFile('lua');
  await desktop.write(file, `${await desktop.read(file)}\n${optionLine('lua', RESTORE, true)}`);
  await desktop.user('hyprctl reload');
  await expectOptions(desktop, { [RESTORE]: 1 });
  await story.foreignLocker(onlooker);
});
