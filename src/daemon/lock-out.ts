// The choice of locker is made ahead of the lock, and what it rests on may change unseen: hyprlock's config, or
// the secret of a second factor. So it is made again behind each new prompt, and one that cannot open is replaced.
import { setImmediate as afterOtherWork } from 'node:timers/promises';
import { lockerOf } from '../core/lock/state.ts';
import { type Follower, type Loop, logBug } from './loop.ts';
import type { Parts } from './parts.ts';

export function replaceAtLockOut({ lockerChoice, takeover }: Parts, loop: Loop): Follower {
  const unusableRun = (): number | undefined => {
    const { lock } = loop.last.state;
    const current = lock.kind === 'wanted' ? lockerOf(lock.stage) : null;
    return current && lockerChoice.locksOut(current.locker) ? current.run : undefined;
  };
  const look = async (run: number): Promise<void> => {
    await afterOtherWork();
    await lockerChoice.refresh();
    if (unusableRun() !== run) return;
    await takeover.check();
    const [backend] = lockerChoice.backends;
    if (backend && unusableRun() === run) loop.dispatch({ type: 'restart-locker', backend });
  };
  return ({ event }) => {
    if (event.type === 'locked') look(event.run).catch(logBug);
  };
}
