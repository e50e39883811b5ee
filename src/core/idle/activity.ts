// Activity that no program announces, such as sound or a call. It is looked for when a step is due, and again every
// `retry`.

import type { Settings } from '../settings.ts';
import type { Activity, ActivitySource } from '../status.ts';
import { darkensLock, watchesOf } from './countdowns.ts';
import { isIgnored } from './ignored-inhibitors.ts';
import { dueOf, type Idle, type IdleView, type Progress, type Watch } from './state.ts';
import { type Step, sleepActionOf } from './steps.ts';

/** The kinds of activity that inhibit a step. By default none inhibits the lock. */
export function heededBy(step: Step, settings: Settings): ActivitySource[] {
  if (step.inhibitors === 'none') return [];
  const heedsAll = step.inhibitors === 'all';
  return [
    ...(heedsAll ? (['sound'] as const) : []),
    ...(heedsAll || !settings.lock_during_calls ? (['call'] as const) : []),
    ...(sleepActionOf(step) ? (['remote-login'] as const) : []),
  ];
}

function inhibiting(step: Step, found: readonly Activity[], settings: Settings): Activity[] {
  const heeded = heededBy(step, settings);
  return found.filter((each) => heeded.includes(each.source) && !isIgnored(each, settings.ignore_inhibitors));
}

/**
 * How a step waits after a look, or null if it goes ahead. Once the activity has ended the step waits out its
 * timeout again, as it does after an inhibitor, so that the gap between two songs does not put the machine to sleep.
 */
export function afterLook(
  { step, ms: timeoutMs, leadMs }: Watch,
  last: Extract<Progress, { kind: 'looking' }>,
  found: readonly Activity[],
  settings: Settings,
): Extract<Progress, { kind: 'postponed' }> | null {
  const by = inhibiting(step, found, settings);
  const leftMs = (settings.inhibit_limit || Number.POSITIVE_INFINITY) * 1000 - leadMs - last.idleMs;
  if (leftMs <= 0 || (by.length === 0 && last.by.length === 0)) return null;
  const ms = Math.min(by.length > 0 ? step.retry * 1000 : timeoutMs, leftMs);
  return { kind: 'postponed', by, ms, idleMs: last.idleMs + ms };
}

export function gamepadInUse(name: string): Activity {
  return { source: 'gamepad', who: name, why: 'in use' };
}

/** The activity that inhibits a step, as far as it is known. */
export function activityOf(step: Step, idle: Idle, view: IdleView): Activity[] {
  const progress = dueOf(idle, step.name)?.progress;
  if (progress?.kind === 'done') return [];
  const { gamepad } = idle;
  const isPlaying = gamepad && watchesOf(step, idle, view).some(({ id }) => gamepad.watches.includes(id));
  const found = [...(progress && 'by' in progress ? progress.by : []), ...(view.activity ?? [])];
  return distinct([
    ...(darkensLock(step, view) ? [] : inhibiting(step, found, view.settings)),
    ...(isPlaying ? [gamepadInUse(gamepad.name)] : []),
  ]);
}

/** Drops duplicates, ignoring case: PipeWire and MPRIS spell an application's name differently. */
export function distinct(all: readonly Activity[]): Activity[] {
  const keys = all.map(({ who, why }) => `${who}\n${why}`.toLowerCase());
  return all.filter((_, at) => keys.indexOf(keys[at] ?? '') === at);
}
