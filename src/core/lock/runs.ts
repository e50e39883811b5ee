// How the lock machine answers the lockers and the shield.
import type { Outcome, Run } from '../events.ts';
import { guardsSleep, type Turn } from '../turn.ts';
import { lockerFailed, onPromptDied, onRefused, onShieldDied, UNCONFIRMED_STRIKES } from './failures.ts';
import { begin, promptUp, shieldUp } from './moves.ts';
import { onProbeEnded, onProbeGranted } from './probes.ts';
import { type Hold, isIn, isInQuestion, type Lock, probeOf, runOf, UNLOCKED } from './state.ts';

export function onConfirmed(lock: Lock, run: Run, turn: Turn): Lock {
  if (isIn(lock, 'starting', 'prompt') && lock.stage.probe === run) return onProbeGranted(lock, run, turn);
  if (lock.kind !== 'held' || runOf(lock.stage) !== run) return lock;
  if (isIn(lock, 'starting')) return promptUp(lock, false, turn);
  if (isIn(lock, 'prompt')) return { ...lock, stage: { ...lock.stage, assumed: false } };
  return isIn(lock, 'raising') ? shieldUp(lock, run, lock.stage.mayLeave, turn) : lock;
}

export function onExited(lock: Lock, run: Run, outcome: Outcome, detail: string, turn: Turn): Lock {
  // An orphan would make its replacement be refused. On Hyprland it is the only possible prompt.
  const isSpared = turn.world.notifier === 'locked' && isIn(lock, 'prompt') && lock.stage.run === run;
  if (outcome === 'lost' && !isSpared) turn.emit({ type: 'kill', run });
  if (isIn(lock, 'starting', 'prompt') && lock.stage.probe === run) {
    if (outcome !== 'refused') turn.fail(detail);
    return onProbeEnded(lock, outcome === 'refused', turn);
  }
  if (lock.kind !== 'held' || runOf(lock.stage) !== run) return lock;

  // A probe's refusal could now be the doing of the locker that just ended.
  const probe = probeOf(lock.stage);
  if (probe !== null) turn.emit({ type: 'kill', run: probe });

  if (outcome === 'clean' && isIn(lock, 'prompt', 'unlocking')) return onUnlocked(lock, turn);
  if (outcome === 'refused' && isIn(lock, 'raising')) return onRefused(lock, turn);
  turn.fail(outcome === 'clean' && isIn(lock, 'starting') ? `${detail} before it had locked` : detail);
  if (isIn(lock, 'starting')) return lockerFailed(lock, outcome === 'lost' ? 0 : UNCONFIRMED_STRIKES, turn);
  if (isIn(lock, 'prompt')) return onPromptDied(lock, outcome, turn);
  return onShieldDied(lock, turn);
}

function onUnlocked(hold: Hold, turn: Turn): Lock {
  turn.log('info', 'Unlocked');
  turn.hook('on_unlock', hold.reason);
  if (guardsSleep(turn.world)) return begin('sleep', turn);
  return isInQuestion(hold) ? begin('request', turn) : UNLOCKED;
}
