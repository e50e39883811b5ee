// Turns the commands for logind's events into a locker and hooks.
import { quoted } from '../../config/suggest.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { Hook, HookEvent, Setting } from '../set-up.ts';
import { type LockHook, translate } from './commands.ts';
import type { Form } from './forms.ts';
import { asSetting, isAllBrief, noteLocks, withoutLockers } from './kept.ts';
import type { LockerUse } from './lockers.ts';
import { ASK_TO_LOCK } from './patterns.ts';

interface TranslatedHook extends Hook {
  /** Set if the whole command needs no hook here. */
  readonly form?: Form;
  readonly lockers: readonly LockerUse[];
  readonly locks: boolean;
  /** What is left to run. */
  readonly kept: string;
}

export function translateHook(hook: Hook, lockHook: LockHook | undefined, reading: Reading): TranslatedHook {
  const { event, command, place } = hook;
  const form = translate(command, place, reading, lockHook);
  if (form?.kind === 'lock' && (event === 'lock' || event === 'sleep')) {
    if (form.condition)
      reading.note(
        place,
        event === 'lock'
          ? `the test ${quoted(form.condition.unless)} can hold off only an idle step, as its "unless"; every request now locks`
          : `not carried over: the test ${quoted(form.condition.unless)}; every sleep now locks`,
      );
    return { ...hook, form, lockers: form.locker ? [form.locker] : [], locks: true, kept: '' };
  }
  if (form?.kind === 'end-locker' && event === 'unlock' && !form.condition)
    return { ...hook, form, lockers: [], locks: false, kept: '' };

  const { text, lockers } = withoutLockers(command, place, reading);
  const mayLock = noteLocks({ text, lockers }, place, reading);
  // In the foreground, a locker would be stopped after 30 s.
  const isAwaited = event === 'sleep' && !mayLock;
  if (event === 'lock' || event === 'unlock')
    reading.note(place, `this now runs after every ${event}, not only when logind asks for one`);
  if (event === 'sleep' && !isAllBrief(text, place, reading))
    reading.note(place, 'on_sleep runs while the screen is being locked, and sleep waits at most 2 s for it');
  const kept = asSetting(text, place, reading, isAwaited);
  return { ...hook, lockers, locks: text.includes(ASK_TO_LOCK), kept };
}

export function hookSettings(hooks: readonly TranslatedHook[]): Setting[] {
  const commandAt = (...events: HookEvent[]): string =>
    hooks
      .filter(({ event, kept }) => kept && events.includes(event))
      .map(({ kept }) => (kept.endsWith('&') ? kept : `${kept};`))
      .join(' ')
      .replace(/;$/, '');
  return [
    ['allow_unlock', hooks.some(({ form }) => form?.kind === 'end-locker') ? 'true' : ''],
    ['on_lock', commandAt('lock', 'locked')],
    ['on_unlock', commandAt('unlock', 'unlocked')],
    ['on_sleep', commandAt('sleep')],
    ['on_wake', commandAt('wake')],
  ];
}
