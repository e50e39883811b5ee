// Hands the events of runs and timers to the present stage of the lock.
import type { Timer } from '../effects.ts';
import type { RunEvent } from '../events.ts';
import type { Turn, World } from '../turn.ts';
import * as covering from './covering.ts';
import { foreignDeadlines } from './foreign.ts';
import * as prompt from './prompt.ts';
import { reportDeadlines } from './reports.ts';
import * as shielded from './shielded.ts';
import * as starting from './starting.ts';
import { type Deadline, type Lock, runsOf, type Stage, shieldOf, type Wanted, withShield } from './state.ts';
import * as unlocking from './unlocking.ts';
import * as waiting from './waiting.ts';

const SHIELD_MS = 10_000;

/** What a stage's file may export. Each function is given a lock in that stage. */
interface Rules {
  onRunEvent?(wanted: Wanted, event: RunEvent, turn: Turn): Lock;
  deadlines?(wanted: Wanted, world: World): Deadline[];
  /** Does what was waiting for a condition. Returns the same object if nothing is due. */
  advance?(wanted: Wanted, turn: Turn): Wanted;
}

const RULES: Record<Stage['kind'], Rules> = {
  deferring: waiting,
  waiting,
  starting,
  asking: starting,
  covering,
  prompt,
  raising: { onRunEvent: shielded.onRunEvent },
  shielded,
  unlocking,
};

export function onRunEvent(lock: Lock, event: RunEvent, turn: Turn): Lock {
  if (lock.kind !== 'wanted' || !runsOf(lock).includes(event.run)) return lock;
  return RULES[lock.stage.kind].onRunEvent?.(lock, event, turn) ?? lock;
}

/** Runs after every event, until nothing more is due. */
export function advance(lock: Lock, turn: Turn): Lock {
  if (lock.kind !== 'wanted') return lock;
  const unlocked = lock.unlockDue ? unlocking.tryUnlock(lock, turn) : null;
  const next = unlocked ?? RULES[lock.stage.kind].advance?.(lock, turn) ?? lock;
  return next === lock ? lock : advance(next, turn);
}

/** The lock's timers. `urgent`: sleep can wait no longer for a locker. */
export function lockDeadlines(lock: Lock, world: World, urgent: boolean): Deadline[] {
  if (lock.kind !== 'wanted') return foreignDeadlines(lock, world);
  const list = RULES[lock.stage.kind].deadlines?.(lock, world) ?? [];
  const { settleMs } = world.traits;
  const shield = shieldOf(lock.stage);
  if (shield?.state === 'raising') {
    const detail = 'The compositor did not answer the shield';
    const ended = { type: 'ended', run: shield.run, ending: 'failed', detail } as const;
    list.push({
      name: 'shield',
      key: shield.run,
      ms: SHIELD_MS,
      pass: (turn) => onRunEvent(lock, ended, turn),
    });
  }
  if (shield?.state === 'up')
    list.push({
      name: 'settle',
      key: shield.run,
      ms: settleMs,
      pass: () => withShield(lock, { state: 'settled' }),
    });
  if (urgent && covering.needsSleepCover(lock, world))
    list.push({
      name: 'sleep-cover',
      key: '',
      ms: settleMs,
      pass: (turn) => covering.coverForSleep(lock, turn),
    });
  if (lock.unlockDue) list.push(unlocking.unlockDueDeadline(lock));
  return [...list, ...reportDeadlines(lock, world)];
}

export function onLockTimer(lock: Lock, name: Timer['name'], turn: Turn): Lock {
  const deadline = lockDeadlines(lock, turn.world, true).find((each) => each.name === name);
  return deadline?.pass(turn) ?? lock;
}
