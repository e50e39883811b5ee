// Real Hyprland with the Lua config.
import { expect, hyprlandTest as test } from '../bed/vm-fixture.ts';
import { hyprlandConfigFile, loginToHyprland } from '../bed/vm-hyprland.ts';
import { documentedLines, loginAsDocumented } from './support/hyprland-setup.ts';
import * as story from './support/hyprland-stories.ts';
import { Onlooker, SETTINGS } from './support/onlooker.ts';

test('Lua config, default options: set-up, and lockers that die or are late', async ({ start, annotate }) => {
  const desktop = await start({ login: false });
  await annotate('the documented lines, beside an old config that Hyprland ignores');
  await desktop.write(hyprlandConfigFile('conf'), documentedLines('conf'));
  const onlooker = await loginAsDocumented(desktop, 'lua');
  await annotate('a killed locker');
  await story.killedLocker(onlooker, 'lua');
  await annotate('the daemon is killed during a replacement');
  await story.daemonKilledDuringReplacement(onlooker);
  await annotate('a slow locker at sleep');
  await story.slowLockerAtSleep(onlooker);
  await annotate('a killed hyprlock');
  await story.killedHyprlock(onlooker);
});

test('Lua config, restore option on: replacements and takeovers', async ({ start, annotate }) => {
  const desktop = await start({ login: false });
  await loginToHyprland(desktop, 'lua', { options: { [story.RESTORE]: true } });
  const onlooker = await Onlooker.arrive(desktop);
  await annotate('a replacement by hand shows the desktop');
  await story.replacementByHand(onlooker);

  await annotate("the daemon's does not");
  await desktop.daemon.start(SETTINGS);
  await onlooker.lock();
  await onlooker.killLocker();
  await story.expectOptions(desktop, { ...story.DEFAULTS, [story.RESTORE]: 1 });
  await onlooker.unlock();

  await annotate('a hand-started locker takes over from ours');
  await story.takeoverByHand(onlooker);
  await annotate('the next lock is ours again');
  await onlooker.lock();
  expect(await desktop.lockers.pids()).toHaveLength(1);
  await onlooker.unlock();
});
