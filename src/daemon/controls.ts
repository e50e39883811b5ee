// What screenlockctl's requests do.
import type { Controls } from '../adapters/control.ts';
import { LOCK_WAIT_MS } from '../control-interface.ts';
import { isShown } from '../core/lock/verdicts.ts';
import type { Backend } from '../core/settings.ts';
import type { Roster } from '../lockers/roster.ts';
import type { Loop, Step } from './loop.ts';

function untilShown(loop: Loop): Promise<void> {
  return new Promise((resolve, reject) => {
    const finish = (failure: string | null): void => {
      clearTimeout(limit);
      stopFollowing();
      if (failure === null) resolve();
      else reject(new Error(failure));
    };
    const look = ({ state: { lock, world } }: Step): void => {
      if (isShown(lock, world)) finish(null);
      else if (lock.kind === 'unlocked') finish('the screen was unlocked again at once');
    };
    const limit = setTimeout(() => {
      finish(`the screen is not locked yet (${loop.last.state.lastFailure ?? 'no answer'}); still trying`);
    }, LOCK_WAIT_MS);
    const stopFollowing = loop.follow(look);
    look(loop.last);
  });
}

export function controlsOf(loop: Loop, roster: Roster): Controls {
  const { dispatch } = loop;
  return {
    lock: () => dispatch({ type: 'lock' }),
    lockAndWait(): Promise<void> {
      dispatch({ type: 'lock' });
      return untilShown(loop);
    },
    pause: (seconds) => dispatch({ type: 'pause', seconds }),
    resume: () => dispatch({ type: 'resume' }),
    async restartLocker(backend: Backend | null): Promise<void> {
      void roster.refresh();
      if (loop.last.state.lock.kind === 'unlocked')
        throw new Error('the screen is not locked by this daemon; for a new prompt, run: screenlockctl lock');
      const obstacle = backend && roster.whyUnusable(backend);
      if (obstacle) throw new Error(`${obstacle}; nothing was changed`);
      dispatch({ type: 'restart-locker', backend });
    },
  };
}
