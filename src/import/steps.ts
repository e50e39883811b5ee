// Turns listeners into steps.
import type { Action, NamedStep } from '../core/settings.ts';
import type { Place } from '../dotfiles/place.ts';
import type { Reading } from '../dotfiles/reading.ts';
import { asCommand, CommandReader, type Condition, type Deed } from './deeds.ts';
import type { LockerUse } from './lockers.ts';
import { meaningOf } from './meaning.ts';
import type { Listener } from './set-up.ts';

/** A command is stopped after this long, unless it is in the background. */
const COMMAND_SECONDS = 30;

export interface Draft extends Omit<NamedStep, 'name' | 'inhibitors'> {
  readonly places: readonly Place[];
  readonly ignoresInhibitors: boolean;
}

export interface ReadListener extends Listener {
  readonly deeds: readonly Deed[];
  readonly undoing: readonly Deed[];
  readonly lockers: readonly LockerUse[];
}

/** One thing that a listener does, and when. */
interface Part {
  readonly action: Action | null;
  readonly deeds: Deed[];
  readonly conditions: readonly Condition[];
  readonly seconds: number;
}

function actionOf({ kind }: Deed): Action | null {
  return kind === 'other' || kind === 'wait' || kind === 'screen-on' || kind === 'end-locker' ? null : kind;
}

export function readListener(listener: Listener, reading: Reading): ReadListener {
  const { command, resume, place, condition } = listener;
  const reader = new CommandReader(place, reading);
  const meaning = meaningOf(command, place, reading);
  const undoing = meaningOf(resume, place, reading);
  const all = meaning.deeds;
  const shared = (all[0]?.conditions ?? []).filter((each) =>
    all.every(({ conditions }) => conditions.includes(each)),
  );
  const isGated = all.some((deed, index) => deed.isGate && all.slice(index).some(actionOf));
  const isWhole = isGated || (!all.some(actionOf) && !shared.some(({ fact }) => fact));
  const deeds = isWhole && all.length > 0 ? [reader.whole(command)] : all;
  const first = condition ? [reader.condition(condition)] : [];
  return {
    ...listener,
    deeds: deeds.map((deed) => ({ ...deed, conditions: [...first, ...deed.conditions] })),
    undoing: undoing.deeds,
    lockers: [meaning.locker, undoing.locker].filter((locker) => locker !== undefined),
  };
}

function partsOf({ deeds, seconds: timeout }: ReadListener): Part[] {
  const parts: Part[] = [];
  let seconds = timeout;
  for (const deed of deeds) {
    const { conditions } = deed;
    const action = actionOf(deed);
    const last = parts.at(-1);
    const bare = { ...deed, conditions: [] };
    if (!action && last && !last.action && JSON.stringify(last.conditions) === JSON.stringify(conditions))
      last.deeds.push(bare);
    else if (deed.kind !== 'wait') parts.push({ action, deeds: [bare], conditions, seconds });
    if (deed.kind === 'wait') seconds += Math.round(Number(/\d+(\.\d+)?/.exec(deed.text)?.[0]));
  }
  return parts;
}

function commandOf(deeds: readonly Deed[]): string {
  const command = asCommand(deeds.slice(0, deeds.findLastIndex(({ kind }) => kind !== 'wait') + 1));
  const waits = Number(/\bsleep (\d+)/.exec(command)?.[1]) >= COMMAND_SECONDS;
  const lasts =
    waits || /screensaver|cmatrix|\bmpv /.test(command.replace(/\b(pkill|killall|pidof|pgrep) [^;&|]*/g, ''));
  if (!lasts || command.endsWith('&')) return command;
  return /[;&|]/.test(command) ? `( ${command} ) &` : `${command} &`;
}

function timing(
  { action, conditions, seconds }: Part,
  idleLock: number,
): Pick<Draft, 'timeout' | 'timeout_on_battery' | 'timeout_when_locked' | 'unless'> {
  const facts = conditions.map(({ fact }) => fact);
  // From the idle lock on, the screen is locked anyway, and the time was meant to count from the last input.
  const onlyLocked = facts.includes('locked') && seconds < idleLock;
  const asked = conditions.filter(
    ({ fact }) => !fact || (onlyLocked && (fact === 'battery' || fact === 'mains')),
  );
  const notLocked = facts.includes('unlocked') && action !== 'lock' ? 0 : null;
  return {
    timeout: onlyLocked || facts.includes('battery') ? 0 : seconds,
    timeout_on_battery: onlyLocked || facts.includes('mains') ? 0 : seconds,
    timeout_when_locked: onlyLocked ? seconds : notLocked,
    unless: asked.map(({ fails }) => fails).join(' || '),
  };
}

function sooner(one: number, other: number): number {
  return Math.min(one || other, other || one);
}

/** One step for what was a listener for the battery and one for mains. An action twice is the earlier one. */
function merged(drafts: readonly Draft[]): Draft[] {
  const steps: Draft[] = [];
  const deedOf = ({ places, timeout, timeout_on_battery, ...deed }: Draft): string => JSON.stringify(deed);
  for (const draft of drafts) {
    const agrees = (other: Draft, key: 'timeout' | 'timeout_on_battery'): boolean =>
      draft.action !== null || draft[key] === other[key] || draft[key] === 0 || other[key] === 0;
    const at = steps.findIndex(
      (each) =>
        deedOf(each) === deedOf(draft) && agrees(each, 'timeout') && agrees(each, 'timeout_on_battery'),
    );
    const twin = steps[at];
    steps[twin ? at : steps.length] = {
      ...draft,
      places: [...(twin?.places ?? []), ...draft.places],
      timeout: sooner(draft.timeout, twin?.timeout ?? 0),
      timeout_on_battery: sooner(draft.timeout_on_battery, twin?.timeout_on_battery ?? 0),
    };
  }
  return steps;
}

export interface Surroundings {
  /** Nothing but our own action turns the screen off, so no command need turn it on. */
  readonly relights: boolean;
  /** Commands that a hook runs at every lock. */
  readonly atLock: readonly string[];
}

export function withoutRelighting(deeds: readonly Deed[], relights: boolean): Deed[] {
  const kept = deeds.filter(({ kind }) => !relights || kind !== 'screen-on');
  return kept.every(({ kind }) => kind === 'wait') ? [] : kept;
}

export function draftSteps(
  listeners: readonly ReadListener[],
  { relights, atLock }: Surroundings,
  reading: Reading,
): Draft[] {
  const alwaysLocks = ({ action, conditions }: Part): boolean =>
    action === 'lock' && conditions.every(({ fact }) => fact === 'unlocked');
  const idleLock = Math.min(
    ...listeners
      .flatMap(partsOf)
      .filter(alwaysLocks)
      .map(({ seconds }) => seconds),
  );

  const draftsOf = (listener: ReadListener): Draft[] => {
    const { place, seconds, ignoresInhibitors = false, retry = 0 } = listener;
    const all = partsOf(listener);
    const parts = all.filter(
      ({ action, deeds }) =>
        action || !all.some(alwaysLocks) || !deeds.every(({ text }) => atLock.includes(text)),
    );
    const undoing = withoutRelighting(listener.undoing, relights);
    const isUndoneAlready = (deed: Deed): boolean =>
      listeners.some(
        (other) =>
          other.seconds <= seconds &&
          other.deeds.some(({ kind, conditions }) => kind === 'other' && conditions.length === 0) &&
          other.undoing.some(({ text }) => text === deed.text),
      );
    const hasCommand = parts.some(({ action }) => !action);
    const resume = asCommand(hasCommand ? undoing : undoing.filter((deed) => !isUndoneAlready(deed)));
    if (resume && !hasCommand) parts.push({ action: null, deeds: [], conditions: [], seconds });
    if (parts.length === 0) reading.remark(place, 'not carried over: this timeout does nothing');
    const undone = parts.find(({ action }) => !action);
    return parts.map((part) => {
      const times = timing(part, idleLock);
      if (times.timeout_when_locked && part.action !== 'screen-off' && Number.isFinite(idleLock))
        reading.remark(place, `this now also runs ${part.seconds} s after the idle lock`);
      const command = part.action ? '' : commandOf(part.deeds) || 'true';
      return {
        places: [place],
        ...times,
        action: part.action,
        command,
        resume: part === undone ? resume : '',
        ignoresInhibitors,
        retry,
      };
    });
  };
  const firstTime = (draft: Draft): number =>
    draft.timeout || draft.timeout_on_battery || (draft.timeout_when_locked ?? 0);
  return merged(listeners.flatMap(draftsOf).filter(firstTime)).sort(
    (one, other) => firstTime(one) - firstTime(other),
  );
}
