// Idle locks that come when a test wants one, and at no other time.
import { CONTROL } from '../../../src/adapters/control/interface.ts';
import type { Config } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { Diary, HOUR } from './diary.ts';

function call(desktop: Desktop, method: string): Promise<string> {
  const control = `${CONTROL.name} ${CONTROL.path} ${CONTROL.interface}`;
  return desktop.user(`busctl --user call ${control} ${method}`, { as: 'ssh' });
}

/** Starts the daemon with the shortest idle timeout, which is paused. */
export async function startPaused(desktop: Desktop, settings: Config): Promise<Diary> {
  const diary = await Diary.start(desktop, settings);
  await call(desktop, `Pause u ${HOUR}`);
  await diary.change({ idle_lock_timeout: 1 });
  return diary;
}

/** Lets that timeout pass once. */
export async function lockIdly(desktop: Desktop): Promise<void> {
  await call(desktop, 'Resume');
  await desktop.daemon.waitForState('locked');
  await call(desktop, `Pause u ${HOUR}`);
  await desktop.waitForLockedHint(true);
}
