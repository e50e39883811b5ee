// What the keys of hypridle.conf mean.
import { quoted } from '../../config/suggest.ts';
import { findHyprFile } from '../../dotfiles/hypr-files.ts';
import { type Entry, readHyprlang } from '../../dotfiles/hyprlang.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { HookEvent, InhibitorSource, Launch, SetUp } from '../set-up.ts';
import { secondsIn } from './swayidle.ts';

const HOOKS = new Map<string, HookEvent>([
  ['general:lock_cmd', 'lock'],
  ['general:unlock_cmd', 'unlock'],
  ['general:on_lock_cmd', 'locked'],
  ['general:on_unlock_cmd', 'unlocked'],
  ['general:before_sleep_cmd', 'sleep'],
  ['general:after_sleep_cmd', 'wake'],
]);
const LISTENER_KEY = /^listener:(timeout|on-timeout|on-resume|ignore_inhibit|condition_cmd|condition_retry)$/;
const IGNORE_KEY = /^general:ignore_(dbus|systemd|wayland)_inhibit$/;
/** Sleep always waits for the lock here, so this key needs no counterpart. */
const INHIBIT_SLEEP = 'general:inhibit_sleep';

export function hypridleConfig(reading: Reading, launch?: Launch): string | undefined {
  const args = launch?.args ?? [];
  const named = args.find((_, index) => /^(-c|--config)$/.test(args[index - 1] ?? ''));
  if (named) return reading.path(named, launch?.cwd);
  return findHyprFile('hypridle.conf', reading.daemonEnv ?? reading.env);
}

function isOn(value = ''): boolean {
  return /^(true|on|yes|-?0*[1-9])/.test(value);
}

function readListener(place: Place, values: Map<string, string>, setUp: SetUp, reading: Reading): void {
  const [timeout, command = '', resume = ''] = ['timeout', 'on-timeout', 'on-resume'].map((key) =>
    values.get(key),
  );
  if (timeout === undefined) {
    reading.gap(place, `not carried over: this listener has no timeout, so ${quoted(command)} never ran`);
    return;
  }
  const seconds = secondsIn(timeout, place, reading);
  if (!seconds) return;
  setUp.listeners.push({
    place,
    seconds,
    command,
    resume,
    ignoresInhibitors: isOn(values.get('ignore_inhibit')),
    condition: values.get('condition_cmd'),
    retry: Number(/^\d{1,6}$/.exec(values.get('condition_retry') ?? '')?.[0] ?? 0),
  });
}

export function readHypridle(file: string, setUp: SetUp, reading: Reading): void {
  const { entries, faults } = readHyprlang(file, reading);
  for (const { place, message } of faults) reading.gap(place, `not carried over: ${message}`);
  const general = new Map<string, Entry>();
  const listeners = new Map<Place, Map<string, string>>();
  for (const entry of entries) {
    const { place, key, value, block } = entry;
    const own = LISTENER_KEY.exec(key)?.[1];
    const earlier = own && block ? listeners.get(block)?.get(own) : general.get(key)?.value;
    if (earlier && earlier !== value)
      reading.note(place, `not carried over: ${quoted(earlier)}, which this line replaces in hypridle too`);
    if (own && block) listeners.set(block, (listeners.get(block) ?? new Map()).set(own, value));
    else if (HOOKS.has(key) || IGNORE_KEY.test(key)) general.set(key, entry);
    else if (key !== INHIBIT_SLEEP)
      reading.note(place, `not carried over: the unknown key ${quoted(key)}, set to ${quoted(value)}`);
  }
  for (const { place, key, value } of general.values()) {
    const event = HOOKS.get(key);
    if (event) setUp.hooks.push({ place, event, command: value });
    else if (isOn(value)) setUp.ignored.set(IGNORE_KEY.exec(key)?.[1] as InhibitorSource, place);
  }
  for (const [place, values] of listeners) readListener(place, values, setUp, reading);
}
