// Turns listeners into steps.

import { basename } from 'node:path';
import { quoted } from '../../config/suggest.ts';
import type { Action, NamedStep } from '../../core/settings.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { Listener } from '../set-up.ts';
import { type LockHook, translate } from './commands.ts';
import { type Condition, formOf, grouped, negated } from './forms.ts';
import { asSetting, type Kept, noteLocks, withoutLockers } from './kept.ts';
import type { LockerUse } from './lockers.ts';
import { ASK_TO_LOCK } from './patterns.ts';

export interface Draft extends Omit<NamedStep, 'name' | 'inhibitors'> {
  readonly places: readonly [Place, ...Place[]];
  readonly ignoresInhibitors: boolean;
}

interface TranslatedListener extends Listener {
  readonly action: Action | null;
  /** Only for an action. */
  readonly locker: LockerUse | undefined;
  readonly conditions: readonly Condition[];
  readonly kept: Kept;
  readonly keptResume: Kept;
}

const NOTHING: Kept = { text: '', lockers: [] };

export function translateListener(
  listener: Listener,
  lockHook: LockHook | undefined,
  reading: Reading,
): TranslatedListener {
  const { command, resume, place, condition } = listener;
  const form = translate(command, place, reading, lockHook);
  const action = !form || form.kind === 'screen-on' || form.kind === 'end-locker' ? null : form.kind;
  const kept = action ? NOTHING : withoutLockers(command, place, reading);
  const keptResume = withoutLockers(resume, place, reading);
  if (noteLocks(kept, place, reading)) reading.unsureLocks.push(listener);
  noteLocks(keptResume, place, reading);
  const conditions = [
    condition ? { unless: negated(condition, place, reading) } : undefined,
    action ? form?.condition : undefined,
    // A request to logind went through the lock hook, and so through its test.
    action === 'lock' && !form?.locker ? lockHook?.form?.condition : undefined,
  ].filter((each) => each !== undefined);
  return { ...listener, action, locker: action ? form?.locker : undefined, conditions, kept, keptResume };
}

/** A step that does nothing, at this time on mains and on battery. */
export function emptyDraft(place: Place, seconds: number): Draft {
  return {
    places: [place],
    timeout: seconds,
    timeout_on_battery: seconds,
    timeout_when_locked: null,
    action: null,
    command: 'true',
    resume: '',
    unless: '',
    retry: 0,
    ignoresInhibitors: false,
  };
}

function timing(listener: TranslatedListener, idleLock: number, reading: Reading): Partial<Draft> {
  const { action, conditions, seconds, place } = listener;
  const has = (wanted: Condition['when']): boolean => conditions.some(({ when }) => when === wanted);
  // From the idle lock on, the time was meant to count from the last input, and the test stays.
  if (has('locked') && conditions.length === 1 && action !== 'lock' && seconds < idleLock) {
    if (Number.isFinite(idleLock)) reading.note(place, `this now also runs ${seconds} s after the idle lock`);
    return { timeout: 0, timeout_on_battery: 0, timeout_when_locked: seconds };
  }
  const tests = conditions.filter(({ when }) => when !== 'mains' && when !== 'battery');
  for (const { unless } of tests)
    reading.note(place, `the test ${quoted(unless)} is now "unless", and is repeated while you stay idle`);
  return {
    timeout: has('battery') ? 0 : seconds,
    timeout_on_battery: has('mains') ? 0 : seconds,
    unless: tests.map(({ unless }, at) => (at > 0 ? grouped(unless, place, reading) : unless)).join(' || '),
  };
}

function sooner(one: number, other: number): number {
  return Math.min(one || other, other || one);
}

/** Of two steps with one action the earlier wins. That merges a listener for the battery with one for mains. */
function merged(drafts: readonly Draft[]): Draft[] {
  const steps = new Map<string | Draft, Draft>();
  for (const draft of drafts) {
    const { places, timeout, timeout_on_battery: onBattery, ...rest } = draft;
    const key = draft.action ? JSON.stringify(rest) : draft;
    const twin = steps.get(key);
    steps.set(key, {
      ...draft,
      places: twin ? [...twin.places, ...places] : places,
      timeout: sooner(timeout, twin?.timeout ?? 0),
      timeout_on_battery: sooner(onBattery, twin?.timeout_on_battery ?? 0),
    });
  }
  return [...steps.values()];
}

function firstTime(draft: Draft): number {
  return draft.timeout || draft.timeout_on_battery || (draft.timeout_when_locked ?? 0);
}

export function draftSteps(listeners: readonly TranslatedListener[], reading: Reading): Draft[] {
  const locks = listeners.filter(({ action, kept }) => action === 'lock' || kept.text.includes(ASK_TO_LOCK));
  const idleLock = Math.min(...locks.map(({ seconds }) => seconds));
  // The daemon lights only the outputs that it turned off, and a command may count on another's resume.
  const othersDarken = listeners.some(
    ({ kept, resume }) => !resume && /dpms|wlopm|power|randr/.test(kept.text),
  );

  const draftsOf = (listener: TranslatedListener): Draft[] => {
    const { place, seconds, action, kept, keptResume, ignoresInhibitors = false, retry = 0 } = listener;
    const empty = { ...emptyDraft(place, seconds), ignoresInhibitors };
    const step = { ...empty, ...timing(listener, idleLock, reading), retry };
    const command = asSetting(kept.text, place, reading);
    const resume = asSetting(keptResume.text, place, reading);
    if (!action && !command && !resume) {
      reading.note(place, 'not carried over: this timeout does nothing');
      return [];
    }
    if (!action) return [{ ...step, command: command || 'true', resume }];
    const onlyLights = formOf(keptResume.text, place, reading)?.kind === 'screen-on';
    const needsResume = resume && !(action === 'screen-off' && onlyLights && !othersDarken);
    return [{ ...step, action, command: '' }, ...(needsResume ? [{ ...empty, resume }] : [])];
  };
  return merged(listeners.flatMap(draftsOf).filter(firstTime)).sort(
    (one, other) => firstTime(one) - firstTime(other),
  );
}

const PURPOSES: readonly [RegExp, string][] = [
  [/kbd|keyboard/, 'keyboard-light'],
  [/lock-session/, 'lock'],
  [/suspend|hibernate/, 'sleep'],
  [/bright|\blight |brillo|ddcutil|\bdim/, 'dim'],
  [/notify-send|dunstify/, 'warn'],
  [/screensaver/, 'screensaver'],
  [/dpms|wlopm|power off|wlr-randr/, 'output-off'],
  [/playerctl|\bmpc /, 'pause-media'],
];

function purposeOf({ action, command, resume }: Draft): string {
  if (action) return action;
  if (command === 'true') return resume ? 'on-return' : 'idle-hint';
  const name = /[a-z\d][a-z\d_-]{0,39}/.exec(basename(command.split(/\b /, 1).join()).toLowerCase())?.[0];
  return PURPOSES.find(([pattern]) => pattern.test(command))?.[1] ?? name ?? 'command';
}

/** A name that says what the step does, and is not among `taken`. */
export function stepName(draft: Draft, taken: readonly { name: string }[]): string {
  const purpose = purposeOf(draft);
  let name = purpose;
  for (let count = 2; taken.some((step) => step.name === name); count++) name = `${purpose}-${count}`;
  return name;
}
