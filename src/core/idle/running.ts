// Takes a due step through its gates, and runs it: inhibitors, activity, its `unless` command and the warning.
import type { Timer } from '../effects.ts';
import type { Event } from '../events.ts';
import type { Activity } from '../status.ts';
import type { Turn } from '../turn.ts';
import { afterLook, heededBy } from './activity.ts';
import { awaitsForeground, HINT, inhibitorsIn, plannedWatches } from './countdowns.ts';
import { type Due, dueOf, type Gate, type Idle, type IdleView, type Watch, withDue } from './state.ts';
import { namesOf } from './status.ts';
import { obscuresScreen, sleepActionOf, stepsOf } from './steps.ts';
import { undo } from './undoing.ts';

/** Long enough for the keys of a binding to be let go. */
const BY_HAND_MS = 500;
const ARMING_MS = 5000;
/** An `unless` command or a search for activity times out sooner, unless it is stuck in the kernel. */
const ANSWER_MS = 6000;
export const UNLESS_INHIBITS = 'its unless command';
const NO_QUIET =
  'there is still input, or a window inhibits idleness, so a key could not bring the screen back';

export function proceed(idle: Idle, watch: Watch, gate: Gate, turn: Turn): Idle {
  const { step, overrides, leadMs } = watch;
  if (overrides === 'nothing' && inhibitorsIn(step.inhibitors, idle, turn.world.settings).length > 0) {
    return withDue(idle, watch, { kind: 'blocked', next: gate });
  }
  if (gate === 'activity') return look(idle, watch, [], watch.ms, turn);
  const serial = idle.serial + 1;
  const asking = (whom: 'unless' | 'logind'): Idle =>
    withDue({ ...idle, serial }, watch, { kind: 'asking', whom, serial });
  if (gate === 'unless' && step.unless && overrides !== 'conditions') {
    turn.emit({ type: 'ask-unless', name: `${step.prefix}unless`, command: step.unless, serial });
    return asking('unless');
  }
  if (gate !== 'run' && leadMs > 0) return withDue(idle, watch, { kind: 'warning' });

  const action = sleepActionOf(step);
  if (action) {
    turn.emit({ type: 'ask-sleep', action, serial });
    return asking('logind');
  }
  if (step.action === 'lock') turn.lockReason ??= overrides === 'everything' ? 'request' : 'idle';
  if (step.command)
    turn.emit({ type: 'command', name: `${step.prefix}command`, command: step.command, reason: 'idle' });
  return done(idle, watch, turn);
}

function look(idle: Idle, watch: Watch, by: Activity[], idleMs: number, turn: Turn): Idle {
  const sources = watch.overrides === 'nothing' ? heededBy(watch.step, turn.world.settings) : [];
  if (sources.length === 0) return proceed(idle, watch, 'unless', turn);
  const serial = idle.serial + 1;
  turn.emit({ type: 'find-activity', serial, sources });
  return withDue({ ...idle, serial }, watch, { kind: 'looking', serial, by, idleMs });
}

export function onActivityFound(
  idle: Idle,
  { serial, found }: { serial: number; found: Activity[] },
  turn: Turn,
): Idle {
  const due = idle.due.find(({ progress }) => progress.kind === 'looking' && progress.serial === serial);
  if (due?.progress.kind !== 'looking') return idle;
  const { watch, progress } = due;
  const postponed = afterLook(watch, progress, found, turn.world.settings);
  if (!postponed) return proceed(idle, watch, 'unless', turn);
  const { name: step, action } = watch.step;
  const [before, now] = [progress, postponed].map(({ by }) => namesOf(by).join(', '));
  // The lock's inhibitors have entries of their own.
  if (now && now !== before && step !== HINT && action !== 'lock')
    turn.record({ event: 'step-postponed', step }, `Step ${step} is held off by ${now}`);
  return withDue(idle, watch, postponed);
}

function done(idle: Idle, watch: Watch, turn: Turn): Idle {
  const { name, action } = watch.step;
  // A lock has entries of its own.
  if (name !== HINT && action !== 'lock') {
    const entry = { event: 'step', step: name, action: action ?? 'command' } as const;
    turn.record(entry, `Step ${name}: ${action ?? 'running its command'}`);
  }
  return withDue(idle, watch, { kind: 'done' });
}

export function onIdled(idle: Idle, id: string, view: IdleView, turn: Turn): Idle {
  const arming = idle.due.find(({ watch, progress }) => watch.id === id && progress.kind === 'arming');
  if (arming) return proceed(idle, arming.watch, 'run', turn);
  const watch = plannedWatches(idle, view).find((each) => each.id === id);
  if (!watch) return idle;
  const due = dueOf(idle, watch.step.name);
  if (!due || due.progress.kind === 'failed') return proceed(idle, watch, 'activity', turn);
  if (watch.overrides === 'nothing' || due.watch.overrides === 'everything') return idle;
  const { kind } = due.progress;
  const isFreed =
    ['blocked', 'looking', 'postponed'].includes(kind) ||
    (watch.overrides === 'conditions' && (kind === 'asking' || kind === 'waiting'));
  // From here on only input ends the step, and a new inhibitor does not.
  return isFreed
    ? proceed(idle, watch, 'unless', turn)
    : withDue(idle, { ...watch, step: due.watch.step }, due.progress);
}

function askedBy(idle: Idle, serial: number): Watch | undefined {
  return idle.due.find(({ progress }) => progress.kind === 'asking' && progress.serial === serial)?.watch;
}

export function onUnlessAnswered(idle: Idle, serial: number, inhibits: boolean, turn: Turn): Idle {
  const watch = askedBy(idle, serial);
  if (!watch) return idle;
  return inhibits
    ? withDue(idle, watch, { kind: 'waiting', why: UNLESS_INHIBITS })
    : proceed(idle, watch, 'warning', turn);
}

export function onSleepAnswered(
  idle: Idle,
  { serial, refusal, isError }: Extract<Event, { type: 'sleep-answered' }>,
  turn: Turn,
): Idle {
  const watch = askedBy(idle, serial);
  if (!watch) return idle;
  if (refusal === null) return done(idle, watch, turn);
  const step = watch.step.name;
  turn.record(
    { event: isError ? 'step-failed' : 'step-postponed', step },
    `Step ${step} is postponed: ${refusal}`,
  );
  return withDue(idle, watch, {
    kind: watch.overrides === 'everything' ? 'failed' : 'waiting',
    why: refusal,
  });
}

export function runByHand(before: Idle, name: string, view: IdleView, turn: Turn): Idle {
  const step = stepsOf(view.settings).find((each) => each.name === name);
  if (!step || (obscuresScreen(step) && dueOf(before, name)?.progress.kind === 'done')) return before;
  // A command that saves what it changes must not run twice in a row.
  const idle = { ...undo(before, ({ watch }) => watch.step.name === name, turn), serial: before.serial + 1 };
  const id = `${name}/by hand/${idle.serial}`;
  const watch: Watch = {
    id,
    ms: BY_HAND_MS,
    ignoreInhibitors: true,
    step,
    overrides: 'everything',
    leadMs: 0,
  };
  if (awaitsForeground(step, view)) {
    return withDue(idle, watch, { kind: 'failed', why: 'the session is in the background' });
  }
  if (step.action === 'dim' && view.locked) {
    return withDue(idle, watch, { kind: 'failed', why: 'a locked screen cannot be dimmed' });
  }
  return obscuresScreen(step) ? withDue(idle, watch, { kind: 'arming' }) : proceed(idle, watch, 'run', turn);
}

function patienceMs({ watch, progress }: Due): number | null {
  switch (progress.kind) {
    case 'waiting':
      return watch.step.retry * 1000;
    case 'warning':
      return watch.leadMs;
    case 'arming':
      return ARMING_MS;
    case 'asking':
      return progress.whom === 'unless' ? ANSWER_MS : null;
    case 'looking':
      return ANSWER_MS;
    case 'postponed':
      return progress.ms;
    default:
      return null;
  }
}

export function stepTimer(due: Due): Timer[] {
  const ms = patienceMs(due);
  return ms === null ? [] : [{ name: `step ${due.watch.step.name}`, key: due.progress.kind, ms }];
}

export function onStepTimer(idle: Idle, name: string, turn: Turn): Idle {
  const due = dueOf(idle, name);
  if (!due) return idle;
  const { watch, progress } = due;
  if (progress.kind === 'arming') return withDue(idle, watch, { kind: 'failed', why: NO_QUIET });
  if (progress.kind === 'asking') return proceed(idle, watch, 'warning', turn);
  if (progress.kind === 'looking') return onActivityFound(idle, { serial: progress.serial, found: [] }, turn);
  if (progress.kind === 'postponed') return look(idle, watch, progress.by, progress.idleMs, turn);
  return proceed(idle, watch, progress.kind === 'warning' ? 'run' : 'activity', turn);
}
