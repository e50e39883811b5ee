// Our settings for a set-up.
import { MAX_STEPS, type StepKey } from '../../config/step-schema.ts';
import { DotfileError, type Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import { filled, type HookEvent, type Setting, type SetUp } from '../set-up.ts';
import { writtenTime } from '../write/values.ts';
import { backendSettings } from './backend.ts';
import { blocks, checkCommand, lockHookForm } from './commands.ts';
import { hookSettings, translateHook } from './hooks.ts';
import { withoutLockers } from './kept.ts';
import { type LockerUse, lockerOf } from './lockers.ts';
import { type Draft, draftSteps, emptyDraft, stepName, translateListener } from './steps.ts';

const MAX_COMMANDS = 4 * MAX_STEPS;
const INEXACT_INHIBITORS =
  "not carried over exactly: ignore_inhibitors covers D-Bus and systemd-inhibit alike, and only a step with inhibitors = none ignores Wayland's";
const NO_WAIT = 'unless this locker forks, swayidle -w held later timeouts back; they now run while locked';
const IN_NIX_STORE =
  "is in the Nix store, and goes away with an update; use the program's plain name, or have Nix write this config";

export interface PlannedStep {
  readonly name: string;
  readonly places: Draft['places'];
  readonly settings: readonly Setting<StepKey>[];
}

export interface Plan {
  readonly general: readonly Setting[];
  readonly steps: readonly PlannedStep[];
  readonly lockedBeforeSleep: boolean;
}

function inhibitorSettings({ ignored }: SetUp, reading: Reading): Setting[] {
  if (ignored.size === 3) return [];
  const isExact = ignored.size === 2 && !ignored.has('wayland');
  for (const place of isExact ? [] : ignored.values()) reading.note(place, INEXACT_INHIBITORS);
  return ignored.has('dbus') ? [['ignore_inhibitors', '*']] : [];
}

function withIdleHint(drafts: Draft[], { idleHint }: SetUp, reading: Reading): Draft[] {
  if (!idleHint) return drafts;
  const { place, seconds } = idleHint;
  const first = Math.min(...drafts.map(({ timeout }) => timeout || Number.POSITIVE_INFINITY));
  if (first < seconds) reading.note(place, `the idle hint is now set with the first step, after ${first} s`);
  return first <= seconds ? drafts : [emptyDraft(place, seconds), ...drafts];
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
  // Music does not inhibit the lock, so it must not inhibit a command that dims, warns or asks for the lock.
  const onlySleeps = /suspend|hibernate/.test(draft.command) && !draft.command.includes('lock');
  const inhibitors = draft.action || onlySleeps ? '' : 'screen';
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

function checkCommands({ listeners, hooks }: SetUp, reading: Reading): void {
  const surplus = [...listeners, ...hooks][MAX_COMMANDS];
  if (surplus) throw new DotfileError(surplus.place, `there are over ${MAX_COMMANDS} timeouts and hooks`);
  for (const { command, place } of hooks) checkCommand(command, place, reading);
  for (const { command, resume, condition = '', place } of listeners)
    for (const text of [command, resume, condition]) checkCommand(text, place, reading);
}

function noteStorePaths(settings: readonly Setting<string>[], place: Place, reading: Reading): void {
  const keys = settings.filter(([, value]) => value.includes('/nix/store/')).map(([key]) => key);
  if (keys.length > 0) reading.note(place, `the path in ${keys.join(' and ')} ${IN_NIX_STORE}`);
}

export function planFor(setUp: SetUp, reading: Reading): Plan {
  checkCommands(setUp, reading);
  const all = [...setUp.hooks, ...setUp.listeners];
  const lockers = all.flatMap(({ command, place }) => withoutLockers(command, place, reading).lockers);
  reading.goesByNames = !lockers.some(({ starts }) => starts);
  const answer = setUp.hooks.findLast(({ event }) => event === 'lock');
  const lockHook = answer && { ...answer, form: lockHookForm(answer, lockers.length === 0, reading) };
  const hooks = setUp.hooks.map((hook) => translateHook(hook, lockHook, reading));
  const ignoresAll = setUp.ignored.size === 3 ? { ignoresInhibitors: true } : {};
  const listeners = setUp.listeners.map((each) =>
    translateListener({ ...each, ...ignoresAll }, lockHook, reading),
  );
  for (const { locker, seconds, place } of setUp.waits ? listeners : []) {
    const isAwaited = locker?.call && lockerOf(locker.call) && blocks(locker.call);
    if (isAwaited && listeners.some((later) => later.seconds > seconds)) reading.note(place, NO_WAIT);
  }

  const lockersAt = (wanted: HookEvent): readonly LockerUse[] =>
    hooks.findLast(({ event }) => event === wanted)?.lockers ?? [];
  // A command's request is no idle lock to the daemon, so its locker cannot have options of its own.
  const requested = [...listeners.flatMap(({ kept, keptResume }) => [kept, keptResume]), ...hooks];
  const others = [...lockersAt('lock'), ...lockersAt('sleep'), ...requested.flatMap((each) => each.lockers)];
  const idle = listeners.flatMap(({ locker }) => locker ?? []);
  // Away from the rest of its command, a locker may miss a variable.
  for (const { text, place } of others) checkCommand(text, place, reading);
  const backend = backendSettings(others, idle, reading);

  const flat: Setting[] = [];
  const steps: PlannedStep[] = [];
  for (const draft of withIdleHint(draftSteps(listeners, reading), setUp, reading)) {
    const keys = asFlatKeys(draft);
    const { places } = draft;
    if (keys && !flat.some(([key]) => key === keys[0]?.[0])) flat.push(...keys);
    else if (steps.length < MAX_STEPS)
      steps.push({ name: stepName(draft, steps), places, settings: stepSettings(draft) });
    else throw new DotfileError(places[0], `this would make more than ${MAX_STEPS} steps`);
  }
  const general = filled([...backend, ...flat, ...inhibitorSettings(setUp, reading), ...hookSettings(hooks)]);
  if (all[0]) noteStorePaths(general, all[0].place, reading);
  for (const { settings, places } of steps) noteStorePaths(settings, places[0], reading);
  return { general, steps, lockedBeforeSleep: hooks.some(({ event, locks }) => event === 'sleep' && locks) };
}
