// Real Hyprland with the old config.
import { hyprlandTest as test } from '../bed/vm-fixture.ts';
import { loginAsDocumented } from './support/hyprland-setup.ts';
import * as story from './support/hyprland-stories.ts';

test('old config, default options: set-up, the shield, and a crash of Hyprland', async ({
  start,
  annotate,
}) => {
  const desktop = await start({ login: false });
  await annotate('the documented lines');
  const onlooker = await loginAsDocumented(desktop, 'conf');
  await annotate('a killed locker');
  await story.killedLocker(onlooker, 'conf');
  await annotate('a hung locker');
  await story.hungLocker(onlooker);
  await annotate('a locker that has asked but not drawn');
  await story.undrawnLockerAtSleep(onlooker);
  await annotate("the shield's advice");
  await story.shieldAdvice(onlooker);
  await annotate('the socket is moved away');
  await story.socketMovedAway(onlooker);
  await annotate('Hyprland crashes');
  await story.crashedHyprland(onlooker);
});
