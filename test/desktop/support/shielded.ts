import type { Config } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/wait.ts';
import { breakLockers, MISBEHAVE, shieldPids } from './locker-faults.ts';
import { Vigil } from './vigil.ts';

/** Locks while swaylock and gtklock, the only lockers left, both fail. `repairLockers` mends them. */
export async function lockWithBrokenLockers(desktop: Desktop, settings: Config = {}): Promise<Vigil> {
  await desktop.lockers.remove('hyprlock', 'builtin');
  for (const locker of ['swaylock', 'gtklock']) await desktop.lockers.wrap(locker, MISBEHAVE.whileBroken);
  await breakLockers(desktop);
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'gtklock', ...settings });
  const vigil = await Vigil.overLock(desktop);
  await lastShield(desktop);
  return vigil;
}

/** Waits until the daemon has run out of lockers `times` times, and gives the pid of the shield that stays. */
export async function lastShield(desktop: Desktop, times = 1): Promise<number> {
  await desktop.daemon.waitForLog(/No locker is running/, times);
  await desktop.daemon.waitForState('shielded');
  await desktop.waitForScreen('shield');
  const [pid = 0] = await waitFor(
    'one shield',
    () => shieldPids(desktop),
    (pids) => pids.length === 1,
  );
  return pid;
}
