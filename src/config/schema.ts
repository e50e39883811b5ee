import {
  ACTION_SLOTS,
  type ActionSlot,
  DEFAULT_LOCK_KEY,
  type FlatSettings,
  GREETERS,
  LOCKERS,
  type Settings,
} from '../core/settings.ts';

export type Key = keyof FlatSettings;
export type Value = FlatSettings[Key];
export type Kind =
  | 'boolean'
  | 'time'
  | 'milliseconds'
  | 'backend'
  | 'fallback'
  | 'binding'
  | 'arguments'
  | 'program'
  | 'command'
  | 'patterns'
  | 'background'
  | 'clock'
  | 'action'
  | 'inhibitors'
  | 'interval';

interface Declaration<T extends Value = Value> {
  readonly kind: Kind;
  readonly default: T;
  /** While unset, the setting has this other setting's value. */
  readonly follows?: Key;
}

export const BACKEND_CHOICES = ['auto', ...LOCKERS, ...GREETERS] as const;

const TIME: Declaration<number> = { kind: 'time', default: 0 };
const COMMAND: Declaration<string> = { kind: 'command', default: '' };

type ActionKey = Extract<Key, `idle_${ActionSlot}_${string}`>;
type Declarations<Keys extends Key> = { readonly [K in Keys]: Declaration<Settings[K]> };

const IDLE_ACTIONS = Object.fromEntries(
  ACTION_SLOTS.flatMap((slot: ActionSlot): [ActionKey, Declaration][] => [
    [`idle_${slot}_timeout`, TIME],
    [`idle_${slot}_command`, COMMAND],
    [`idle_${slot}_resume`, COMMAND],
  ]),
) as Declarations<ActionKey>;

/** Every setting. Tests hold the example file, the Wayfire metadata and the reference table equal to this. */
export const SCHEMA: Declarations<Key> = {
  backend: { kind: 'backend', default: 'auto' },
  allow_unlock: { kind: 'boolean', default: false },
  idle_lock_timeout: TIME,
  lock_on_inactive: { kind: 'boolean', default: true },
  lock: { kind: 'binding', default: DEFAULT_LOCK_KEY },
  lock_on_sleep: { kind: 'boolean', default: true },
  lock_at_start: { kind: 'boolean', default: false },
  backend_args: { kind: 'arguments', default: '' },
  backend_args_idle: { kind: 'arguments', default: '' },
  backend_command: { kind: 'program', default: '' },
  fallback: { kind: 'fallback', default: 'auto' },
  cover_delay_ms: { kind: 'milliseconds', default: 1000 },
  idle_lock_timeout_on_battery: { ...TIME, follows: 'idle_lock_timeout' },
  idle_warning: TIME,
  screen_off_timeout: TIME,
  lock_during_calls: { kind: 'boolean', default: true },
  inhibit_limit: TIME,
  ignore_inhibitors: { kind: 'patterns', default: '' },
  notify: { kind: 'boolean', default: true },
  prompt_background: { kind: 'background', default: '' },
  prompt_clock: { kind: 'clock', default: '' },
  ...IDLE_ACTIONS,
  on_lock: COMMAND,
  on_unlock: COMMAND,
  on_sleep: COMMAND,
  on_wake: COMMAND,
};

export const KEYS = Object.keys(SCHEMA) as readonly Key[];

export function isKey(name: string): name is Key {
  return Object.hasOwn(SCHEMA, name);
}

/** Completes the chosen values with defaults. */
export function withDefaults(chosen: Partial<Settings>): Settings {
  const effective = (key: Key): Value => {
    const { follows, default: standard } = SCHEMA[key];
    return chosen[key] ?? (follows ? effective(follows) : standard);
  };
  const flat = Object.fromEntries(KEYS.map((key: Key): [Key, Value] => [key, effective(key)]));
  return { ...(flat as FlatSettings), steps: chosen.steps ?? [] };
}

export const DEFAULTS: Settings = withDefaults({});
