// Our settings for a set-up.
import type { Key } from '../config/schema.ts';
import { MAX_STEPS, type StepKey } from '../config/step-schema.ts';
import { quoted } from '../config/suggest.ts';
import { DotfileError, type Place } from '../dotfiles/place.ts';
import type { Reading } from '../dotfiles/reading.ts';
import { backendSettings } from './backend.ts';
import { ASK_TO_LOCK, asCommand, type Deed } from './deeds.ts';
import { isPlainDeed } from './idioms.ts';
import type { LockerUse } from './lockers.ts';
import { type Meaning, meaningOf } from './meaning.ts';
import { callsIn } from './pipelines.ts';
import type { Hook, HookEvent, SetUp } from './set-up.ts';
import { stepName } from './step-name.ts';
import { type Draft, draftSteps, type ReadListener, readListener, withoutRelighting } from './steps.ts';
import { writtenTime } from './values.ts';

const MAX_COMMANDS = 4 * MAX_STEPS;

export type Setting<Name = Key> = readonly [key: Name, value: string];

export interface PlannedStep {
  readonly name: string;
  readonly places: readonly Place[];
  readonly settings: readonly Setting<StepKey>[];
}

export interface Plan {
  readonly general: readonly Setting[];
  readonly steps: readonly PlannedStep[];
  readonly lockedBeforeSleep: boolean;
}

type ReadHook = Hook & Meaning;

function readHook(hook: Hook, reading: Reading): ReadHook {
  return { ...hook, ...meaningOf(hook.command, hook.place, reading, hook.event === 'lock') };
}

/** Where nothing looks like a locker, the answer to logind's Lock is one, whatever its name. */
function unknownLocker(hooks: readonly ReadHook[], reading: Reading): LockerUse | undefined {
  const hook = hooks.findLast(({ event }) => event === 'lock');
  const [only, second] = hook?.deeds ?? [];
  if (!hook || only?.kind !== 'other' || second || isPlainDeed(only.text)) return undefined;
  const [call, more] = callsIn(only.text, hook.place, reading);
  return { place: hook.place, text: only.text, call: more ? undefined : call, starts: undefined };
}

function readCommands(setUp: SetUp, reading: Reading): { listeners: ReadListener[]; hooks: ReadHook[] } {
  const ignoresAll = setUp.ignored.size === 3 ? { ignoresInhibitors: true } : {};
  const listeners = setUp.listeners.map((listener) => readListener({ ...listener, ...ignoresAll }, reading));
  const hooks = setUp.hooks.map((hook) => readHook(hook, reading));
  const hasLocker = hooks.some(({ locker }) => locker) || listeners.some(({ lockers }) => lockers.length > 0);
  const locker = hasLocker ? undefined : unknownLocker(hooks, reading);
  if (!locker) return { listeners, hooks };
  const asLocks = (deeds: readonly Deed[]): Deed[] =>
    deeds.map((deed) => (deed.text === locker.text ? { ...deed, kind: 'lock', text: ASK_TO_LOCK } : deed));
  return {
    listeners: listeners.map((each) => ({ ...each, deeds: asLocks(each.deeds) })),
    hooks: hooks.map((each) => ({
      ...each,
      deeds: asLocks(each.deeds),
      locker: each.event === 'lock' ? locker : undefined,
    })),
  };
}

function hookSettings(hooks: readonly ReadHook[], relights: boolean, reading: Reading): Setting[] {
  const deedsAt = (...events: HookEvent[]): Deed[] =>
    hooks
      .filter(({ event }) => events.includes(event))
      .flatMap(({ deeds, event }) => {
        const needless = {
          lock: 'lock',
          locked: 'lock',
          sleep: 'lock',
          unlock: 'end-locker',
          unlocked: '',
          wake: '',
        }[event];
        return withoutRelighting(
          deeds.filter(({ kind }) => kind !== needless),
          relights,
        );
      });
  for (const { event, deeds, place } of hooks) {
    const tests = deeds.flatMap(({ kind, conditions }) => (kind === 'lock' ? conditions : []));
    const test = event === 'sleep' ? tests.find(({ fact }) => fact !== 'unlocked') : undefined;
    if (test)
      reading.remark(place, `not carried over: the test ${quoted(test.holds)}; every sleep now locks`);
    if (event === 'unlock' && withoutRelighting(deeds, relights).some(({ kind }) => kind === 'other'))
      reading.remark(place, 'this now runs after every unlock, not only when logind asks for one');
  }
  const onLock = deedsAt('lock', 'locked');
  const onSleep = deedsAt('sleep').filter((deed) => !onLock.some(({ text }) => text === deed.text));
  const endsLocker = hooks.some(
    ({ event, deeds }) => event === 'unlock' && deeds.some(({ kind }) => kind === 'end-locker'),
  );
  return [
    ['allow_unlock', endsLocker ? 'true' : ''],
    ['on_lock', asCommand(onLock)],
    ['on_unlock', asCommand(deedsAt('unlock', 'unlocked'))],
    ['on_sleep', asCommand(onSleep)],
    ['on_wake', asCommand(deedsAt('wake'))],
  ];
}

function inhibitorSettings({ ignored }: SetUp, reading: Reading): Setting[] {
  if (ignored.size === 3) return [];
  const [dbus, systemd, wayland] = [ignored.get('dbus'), ignored.get('systemd'), ignored.get('wayland')];
  if (dbus && !systemd)
    reading.remark(
      dbus,
      'ignore_inhibitors = * also ignores systemd-inhibit; list applications to narrow it',
    );
  if (systemd && !dbus)
    reading.remark(systemd, 'not carried over: name the programs to ignore in ignore_inhibitors');
  if (wayland)
    reading.remark(
      wayland,
      'not carried over: only a step with inhibitors = none ignores Wayland inhibitors',
    );
  return dbus ? [['ignore_inhibitors', '*']] : [];
}

function withIdleHint(drafts: Draft[], { idleHint }: SetUp, reading: Reading): Draft[] {
  if (!idleHint) return drafts;
  const { place, seconds } = idleHint;
  const first = Math.min(...drafts.map(({ timeout }) => timeout || Number.POSITIVE_INFINITY));
  if (first < seconds)
    reading.remark(place, `the idle hint is now set with the first step, after ${first} s`);
  if (first <= seconds) return drafts;
  const times = { timeout: seconds, timeout_on_battery: seconds, timeout_when_locked: null };
  const nothing = {
    action: null,
    command: 'true',
    resume: '',
    unless: '',
    retry: 0,
    ignoresInhibitors: false,
  };
  return [{ places: [place], ...times, ...nothing }, ...drafts];
}

function filled<Name>(settings: readonly Setting<Name>[]): Setting<Name>[] {
  return settings.filter(([, value]) => value !== '');
}

/** Undefined where the flat keys cannot say it all. */
function asFlatKeys(draft: Draft): Setting[] | undefined {
  const { action, timeout, timeout_on_battery: onBattery, timeout_when_locked: whenLocked } = draft;
  if (draft.unless) return undefined;
  if (action === 'screen-off' && whenLocked) return [['screen_off_timeout', writtenTime(whenLocked)]];
  if (action !== 'lock' || whenLocked !== null || draft.ignoresInhibitors) return undefined;
  return [
    ['idle_lock_timeout', writtenTime(timeout)],
    ['idle_lock_timeout_on_battery', onBattery === timeout ? '' : writtenTime(onBattery)],
  ];
}

function stepSettings(draft: Draft): Setting<StepKey>[] {
  const { timeout, timeout_on_battery: onBattery, timeout_when_locked: whenLocked } = draft;
  // Music must not hold off a command that stands for the lock.
  const inhibitors =
    /lock-session/.test(draft.command) && !/suspend|hibernate/.test(draft.command) ? 'screen' : '';
  return filled([
    ['timeout', writtenTime(timeout)],
    ['timeout_on_battery', onBattery === timeout ? '' : writtenTime(onBattery)],
    ['timeout_when_locked', whenLocked === null ? '' : writtenTime(whenLocked)],
    ['action', draft.action ?? ''],
    ['command', draft.command],
    ['resume', draft.resume],
    ['inhibitors', draft.ignoresInhibitors ? 'none' : inhibitors],
    ['unless', draft.unless],
    ['retry', draft.unless && draft.retry ? writtenTime(draft.retry) : ''],
  ]);
}

export function planFor(setUp: SetUp, reading: Reading): Plan {
  const surplus = [...setUp.listeners, ...setUp.hooks][MAX_COMMANDS];
  if (surplus) throw new DotfileError(surplus.place, `there are over ${MAX_COMMANDS} timeouts and hooks`);
  const { listeners, hooks } = readCommands(setUp, reading);

  const timed = listeners.flatMap(({ deeds }) => deeds);
  const commands = [
    ...timed.filter(({ kind }) => kind === 'other'),
    ...hooks.flatMap(({ deeds }) => deeds),
    ...listeners.flatMap(({ undoing }) => undoing),
  ];
  const mayDarken = ({ kind, text }: Deed): boolean =>
    kind !== 'screen-on' && /dpms|wlopm|power.off|wlr-randr/.test(text);
  const relights = timed.some(({ kind }) => kind === 'screen-off') && !commands.some(mayDarken);
  const lockersAt = (wanted: HookEvent): LockerUse[] =>
    hooks.flatMap(({ event, locker }) => (event === wanted && locker ? [locker] : [])).reverse();
  const backend = backendSettings(
    [...lockersAt('lock'), ...lockersAt('sleep'), ...lockersAt('wake')],
    listeners.flatMap(({ lockers }) => lockers),
    reading,
  );
  const atLock = hooks.flatMap(({ event, deeds }) => (event === 'lock' ? deeds.map(({ text }) => text) : []));

  const flat: Setting[] = [];
  const steps: PlannedStep[] = [];
  for (const draft of withIdleHint(draftSteps(listeners, { relights, atLock }, reading), setUp, reading)) {
    const keys = asFlatKeys(draft);
    const { places } = draft;
    if (keys && !flat.some(([key]) => key === keys[0]?.[0])) flat.push(...keys);
    else if (steps.length < MAX_STEPS)
      steps.push({
        name: stepName(
          draft,
          steps.map(({ name }) => name),
        ),
        places,
        settings: stepSettings(draft),
      });
    else if (places[0]) throw new DotfileError(places[0], `this would make more than ${MAX_STEPS} steps`);
  }
  const locks = ({ kind, text }: Deed): boolean => kind === 'lock' || text.includes('lock-session');
  return {
    general: filled([
      ...backend,
      ...flat,
      ...inhibitorSettings(setUp, reading),
      ...hookSettings(hooks, relights, reading),
    ]),
    steps,
    lockedBeforeSleep: hooks.some(({ event, deeds }) => event === 'sleep' && deeds.some(locks)),
  };
}
