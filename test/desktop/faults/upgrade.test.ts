// An upgrade from the last release, whose keeper and locker are still running.
import { expect, test } from '../../bed/fixture.ts';
import { installRelease } from '../../bed/release.ts';
import { onlyKeeper, unlockUnobserved } from '../support/daemon-faults.ts';
import { Diary } from '../support/diary.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { imitateHyprland } from '../support/wayland-scripts.ts';
import { onlyWitness } from '../support/witness.ts';

test.for(['swaylock', 'gtklock', 'builtin'])(
  'an upgrade while %s is locked shows no desktop, and needs one password',
  async (backend, { desktop }) => {
    const upgrade = await installRelease(desktop);
    // With allow_unlock, a SIGTERM that reached gtklock would unlock it.
    const diary = await Diary.start(desktop, { backend, allow_unlock: true });
    const vigil = await Vigil.overLock(desktop);
    const locker = await nextPrompt(desktop, backend);
    const keeper = await onlyKeeper(desktop);

    await upgrade();
    await desktop.daemon.restart();
    await onlyKeeper(desktop, keeper);
    await desktop.user('screenlockctl lock --wait');
    // The release's built-in prompt has no witness, so no other keeper can adopt it.
    expect((await nextPrompt(desktop, backend)) === locker).toBe(backend !== 'builtin');
    await onlyWitness(desktop);
    await vigil.endWithPassword();
    await diary.waitFor('unlock');
    expect(await diary.names()).toEqual(['lock', 'unlock']);
  },
);

test("an unlock that only the release's witness saw is believed", async ({ desktop }) => {
  const upgrade = await installRelease(desktop);
  const diary = await Diary.start(desktop, {});
  await desktop.lock();
  await desktop.daemon.stop();
  await unlockUnobserved(desktop);
  const watcher = await desktop.watch();
  await upgrade();
  await desktop.daemon.start();
  await diary.waitFor('unlock');
  await expectOpen(desktop);
  expect(await watcher.seen()).toEqual(['desktop']);
});

test('on Hyprland an upgrade leaves the live locker alone', async ({ desktop }) => {
  const upgrade = await installRelease(desktop);
  await imitateHyprland(desktop);
  const diary = await Diary.start(desktop, {});
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  const keeper = await onlyKeeper(desktop);

  await upgrade();
  await desktop.daemon.restart();
  await onlyKeeper(desktop, keeper);
  await desktop.user('screenlockctl lock --wait');
  expect(await nextPrompt(desktop, 'swaylock')).toBe(locker);
  await vigil.endWithPassword();
  await diary.waitFor('unlock');
  expect(await diary.names()).toEqual(['lock', 'unlock']);
});
