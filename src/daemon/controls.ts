// What screenlockctl's requests do.

import { LOCK_WAIT_MS } from '../adapters/control/interface.ts';
import type { Controls } from '../adapters/control/service.ts';
import { printable } from '../common/text.ts';
import { atMost } from '../common/timing.ts';
import { quoted } from '../config/suggest.ts';
import { heededBy } from '../core/idle/activity.ts';
import { dueOf } from '../core/idle/state.ts';
import { stepsOf } from '../core/idle/steps.ts';
import { restartRefusal } from '../core/lock/requests.ts';
import { isShown } from '../core/lock/status.ts';
import type { Backend } from '../core/settings.ts';
import type { State } from '../core/state.ts';
import type { Loop } from './loop.ts';
import type { Parts } from './parts.ts';

/** A locker that hangs when asked for its version, or a sound server that hangs, must not delay the status. */
const RECHECK_MS = 500;

/** Resolves once `judge` gives true, and rejects with the text that it gives instead. */
function until(loop: Loop, judge: (state: State) => boolean | string, whyLate: () => string): Promise<void> {
  return new Promise((resolve, reject) => {
    const finish = (outcome: boolean | string): void => {
      if (outcome === false) return;
      clearTimeout(limit);
      stopFollowing();
      if (outcome === true) resolve();
      else reject(new Error(outcome));
    };
    const limit = setTimeout(() => finish(whyLate()), LOCK_WAIT_MS);
    const stopFollowing = loop.follow(({ state }) => finish(judge(state)));
    finish(judge(loop.last.state));
  });
}

function untilShown(loop: Loop): Promise<void> {
  return until(
    loop,
    ({ lock, world }) =>
      isShown(lock, world) || (lock.kind === 'unlocked' && 'the screen was unlocked again at once'),
    () =>
      `the screen is not locked yet (${printable(loop.last.state.lastFailure ?? 'no answer')}); still trying`,
  );
}

function runStep(loop: Loop, wanted: string): Promise<void> {
  const names = stepsOf(loop.last.state.world.settings).map((step) => step.name);
  const name = names.find((each) => each.toLowerCase() === wanted.toLowerCase());
  if (name === undefined) {
    throw new Error(
      `there is no step ${quoted(wanted)}; ${names.length > 0 ? `there are: ${names.join(', ')}` : 'the config has none'}`,
    );
  }
  loop.dispatch({ type: 'run-step', name });
  const judge = ({ idle }: State): boolean | string => {
    const progress = dueOf(idle, name)?.progress;
    if (progress?.kind === 'failed') return `step ${name} did not run: ${progress.why}`;
    return progress?.kind !== 'arming' && progress?.kind !== 'asking';
  };
  return until(loop, judge, () => `step ${name} has not run yet`);
}

export function controlsOf(loop: Loop, { lockerChoice, takeover, problems, findActivity }: Parts): Controls {
  const { dispatch } = loop;
  return {
    findActivity: () => {
      const { settings } = loop.last.state.world;
      const sources = stepsOf(settings).flatMap((step) => heededBy(step, settings));
      return findActivity(sources, RECHECK_MS);
    },
    async recheckProblems(): Promise<void> {
      if (problems.list.present.some(({ origin }) => origin === 'lockers'))
        await atMost(RECHECK_MS, lockerChoice.refresh());
    },
    lock: () => dispatch({ type: 'lock' }),
    lockAndWait(): Promise<void> {
      dispatch({ type: 'lock' });
      return untilShown(loop);
    },
    pause: (seconds) => dispatch({ type: 'pause', seconds }),
    resume: () => dispatch({ type: 'resume' }),
    togglePause: (seconds) =>
      dispatch(loop.last.state.idle.pause ? { type: 'resume' } : { type: 'pause', seconds }),
    runStep: async (name) => runStep(loop, name),
    async restartLocker(backend: Backend | null): Promise<void> {
      void lockerChoice.refresh();
      await takeover.check();
      const refusal = restartRefusal(loop.last.state.lock, loop.last.state.world);
      if (refusal) throw new Error(refusal);
      const obstacle = backend && lockerChoice.whyUnusable(backend);
      if (obstacle) throw new Error(`${obstacle}; nothing was changed`);
      dispatch({ type: 'restart-locker', backend });
    },
  };
}
