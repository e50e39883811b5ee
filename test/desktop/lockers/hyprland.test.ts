// A Hyprland whose options the daemon cannot set, played by a relay in front of sway. test/vm has the real one.
import { delay, expect, test } from '../../bed/fixture.ts';
import { Diary } from '../support/diary.ts';
import { GATED, openGate, sleepCovered } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { imitateHyprland } from '../support/wayland-scripts.ts';
import { onlyWitness, witnessPids } from '../support/witness.ts';

const OPTION = 'allow_session_lock_restore';

test('a slow locker gets no cover and a working one is not given up, since none could follow', async ({
  desktop,
}) => {
  const COVER_DELAY_MS = 300;
  await imitateHyprland(desktop);
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start({ backend: 'swaylock', cover_delay_ms: COVER_DELAY_MS });
  const vigil = await Vigil.overLock(desktop);
  const slow = await desktop.lockers.only('swaylock');
  await delay(5 * COVER_DELAY_MS);
  expect([await vigil.seen(), await desktop.lockedHint()]).toEqual([[], false]);
  await openGate(desktop);
  expect(await nextPrompt(desktop, 'swaylock')).toBe(slow);
  await onlyWitness(desktop);
  expect((await desktop.run('screenlockctl restart-locker')).stderr).toContain('the present lock stays');
  expect(await nextPrompt(desktop, 'swaylock')).toBe(slow);
  await vigil.endWithPassword();
});

test('a crash that cannot be repaired keeps the hint, and the option is named', async ({ desktop }) => {
  await imitateHyprland(desktop);
  const diary = await Diary.start(desktop, {});
  const vigil = await Vigil.overLock(desktop);
  await desktop.kill(await nextPrompt(desktop, 'swaylock'));
  await desktop.daemon.waitForStatus((status) => status.last_failure?.includes(OPTION));
  await diary.waitFor('lock');
  expect(await diary.names()).toEqual(['lock']);
  await vigil.end();
});

test('with enforce_permissions the locker does without a witness', async ({ desktop }) => {
  await imitateHyprland(desktop, { enforcePermissions: true });
  const diary = await Diary.start(desktop, { fallback: 'none' });
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.user('screenlockctl lock --wait');
  await nextPrompt(desktop, 'swaylock');
  expect(await witnessPids(desktop)).toEqual([]);
  await vigil.endWithPassword();

  await sleepCovered(desktop);
  await nextPrompt(desktop, 'swaylock');
  await diary.unlock();
  await expectOpen(desktop);
  expect(await diary.names()).toEqual(['lock', 'unlock', 'lock', 'unlock']);
});
