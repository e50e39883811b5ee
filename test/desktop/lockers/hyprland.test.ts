// What differs on Hyprland. It is not in the bed, so a relay in front of sway gives its reports and answers.
import { delay, expect, test } from '../../bed/fixture.ts';
import { Diary } from '../support/diary.ts';
import { GATED, openGate, sleepCovered } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { imitateHyprland } from '../support/wayland-scripts.ts';
import { onlyWitness, witnessPids } from '../support/witness.ts';

test('a slow locker gets no cover, since it could not take over from one', async ({ desktop }) => {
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
  await vigil.endWithPassword();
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
