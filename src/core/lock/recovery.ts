// Carrying a lock from one daemon to the next.
import type { FoundRun, Memo, Run } from '../events.ts';
import type { Turn } from '../turn.ts';
import { attempt } from './moves.ts';
import { onConfirmed } from './runs.ts';
import { type Hold, isIn, isInQuestion, type Lock, newHold, runOf, UNLOCKED } from './state.ts';

export function lockMemo(lock: Lock, lastRun: Run): Memo['lock'] {
  if (lock.kind !== 'held') return null;
  return {
    reason: lock.reason,
    covered: lock.covered,
    run: runOf(lock.stage) ?? lastRun + 1,
    confirmed: isIn(lock, 'prompt'),
    recheck: isInQuestion(lock),
    pinned: lock.pinned,
    givenUp: lock.givenUp,
  };
}

/** The keeper's runs, oldest first, say what is true; the memo says what was wanted. In doubt, lock. */
export function recover(memo: Memo['lock'], runs: FoundRun[], turn: Turn): Lock {
  turn.lastRun = Math.max(memo?.run ?? 0, ...runs.map(({ run }) => run));
  if (memo === null && runs.length === 0) return UNLOCKED;
  const live = runs.filter(({ outcome }) => outcome === null);
  if (live.length === 0 && endedByOwner(memo, runs.at(-1))) {
    turn.log('info', 'The screen was unlocked while the daemon was down');
    if (memo) turn.hook('on_unlock', memo.reason);
    return UNLOCKED;
  }

  const locker = live.findLast(({ program }) => program !== 'shield');
  const shield = live.findLast(({ program }) => program === 'shield');
  for (const found of runs) {
    const stray = found.outcome === null && found !== locker && found !== shield;
    const isSpared = turn.world.notifier === 'locked' && isConfirmed(memo, found);
    if (stray || (found.outcome === 'lost' && !isSpared)) {
      turn.emit({ type: 'kill', run: found.run });
    }
  }

  const hold: Hold = {
    ...newHold(memo?.reason ?? 'recovered', turn.world),
    covered: memo?.covered || runs.some(({ confirmed, outcome }) => confirmed && outcome !== 'clean'),
    pinned: memo?.pinned ?? null,
    recheck: memo === null || memo.recheck || runs.length > 1,
  };
  if (locker && locker.program !== 'shield') {
    turn.log('info', `Taking over the running ${locker.program}`);
    const { run, program } = locker;
    const stage = {
      kind: 'starting',
      run,
      locker: program,
      probe: shield?.run ?? null,
      probed: false,
      granted: false,
    } as const;
    const adopted = isConfirmed(memo, locker)
      ? onConfirmed({ ...hold, stage }, run, turn)
      : { ...hold, stage };
    return shield?.confirmed ? onConfirmed(adopted, shield.run, turn) : adopted;
  }
  // A lone shield that has no answer yet may be a probe, whose refusal would mean something else.
  // One that had the last word keeps it: the Unlock that it tells of must not fall into new tries.
  if (shield?.confirmed) return adoptShield({ ...hold, givenUp: memo?.givenUp ?? [] }, shield.run, turn);
  if (shield) turn.emit({ type: 'kill', run: shield.run });
  turn.log('warn', 'The screen was to be locked and no locker is left; locking again');
  return attempt(hold, turn);
}

function adoptShield(hold: Hold, run: Run, turn: Turn): Lock {
  const stage = { kind: 'raising', run, mayLeave: turn.world.notifier === 'none' } as const;
  const lock = onConfirmed({ ...hold, stage }, run, turn);
  return isIn(lock, 'greeter') ? { ...lock, stage: { ...lock.stage, call: 'none' } } : lock;
}

function isConfirmed(memo: Memo['lock'], found: FoundRun): boolean {
  return found.confirmed || (memo?.run === found.run && memo.confirmed);
}

function endedByOwner(memo: Memo['lock'], last: FoundRun | undefined): boolean {
  if (last?.outcome !== 'clean' || !isConfirmed(memo, last)) return false;
  return memo === null || (last.program !== 'shield' && last.run >= memo.run && !memo.recheck);
}
