// river aborts if a locker dies before the lock is confirmed. A relay in front of sway plays that rule, and
// gives the daemon a reason to kill in just that moment.
import { CONTROL } from '../../../src/adapters/control/interface.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { GATED, openGate, sleepCovered } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { copyWaylandScript, imitate, type WaitingCompositor } from '../support/wayland-scripts.ts';

const RESTART_LOCKER = `busctl --user call ${CONTROL.name} ${CONTROL.path} ${CONTROL.interface} RestartLocker s ''`;

async function expectLocks(river: WaitingCompositor, locks: number): Promise<void> {
  const lock = ['waiting', 'locked', 'unlocked'];
  expect(await river.steps()).toEqual(Array.from({ length: locks }, () => lock).flat());
}

/** Locks, with `command` run as the first client asks, and waits until that lock is confirmed. */
async function lockWith(desktop: Desktop, river: WaitingCompositor, command: string): Promise<Vigil> {
  const before = (await river.steps()).length;
  await river.onNextAsk(command);
  const vigil = await Vigil.overLock(desktop);
  const outcome = await waitFor("river's answer", async () => (await river.steps())[before + 1]);
  expect(outcome).toBe('locked');
  return vigil;
}

test('on river no order kills an unconfirmed locker or shield', async ({ desktop }) => {
  const river = await imitate(desktop, 'river');
  await desktop.lockers.wrap('swaylock', GATED);
  await openGate(desktop);
  await desktop.daemon.start({ backend: 'swaylock', allow_unlock: true });

  const restarted = await lockWith(desktop, river, RESTART_LOCKER);
  await waitFor('a second locker', async () => (await desktop.lockers.starts('swaylock')).length === 2);
  await restarted.endWithPassword();

  await lockWith(desktop, river, 'loginctl unlock-session');
  await expectOpen(desktop);

  // From here on the cover is the first to ask. An Unlock, the locker and a restart each want it out of the way.
  await desktop.root('rm /run/bed/gate');
  await lockWith(desktop, river, 'loginctl unlock-session');
  await expectOpen(desktop);
  await (await lockWith(desktop, river, 'touch /run/bed/gate')).endWithPassword();

  await desktop.root('rm /run/bed/gate');
  await (await lockWith(desktop, river, `${RESTART_LOCKER}; touch /run/bed/gate`)).endWithPassword();
  await expectLocks(river, 5);
});

test('on river a locker that asks just as sleep runs out of patience is killed only once confirmed', async ({
  desktop,
}) => {
  const river = await imitate(desktop, 'river');
  await desktop.power.setDeadline();
  // Sleep waits 3.2 s for a prompt.
  const late = `exec ${await copyWaylandScript(desktop, 'timed-locker.py')} 3.05`;
  await desktop.lockers.wrap('swaylock', `[ $START != 1 ] || ${late}`);
  await desktop.daemon.start({ backend: 'swaylock', cover_delay_ms: 5000 });
  const vigil = await Vigil.beforeLock(desktop);
  expect(await sleepCovered(desktop)).toBe('shield');
  // One that started late has asked behind the cover. It was spared, and would get swaylock given up.
  for (const pid of await desktop.pids('timed-locker.py')) await desktop.run(`kill -KILL ${pid}`);
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
  await expectLocks(river, 1);
});
