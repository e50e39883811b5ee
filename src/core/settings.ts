import { LOCKERS, type Locker } from './choice/locker-table.ts';

export { LOCKERS, type Locker };
export const GREETERS = ['gdm', 'lightdm', 'sddm'] as const;
export const ACTION_SLOTS = [1, 2, 3, 4] as const;
export const SLEEP_ACTIONS = ['suspend', 'hibernate', 'suspend-then-hibernate'] as const;
export const ACTIONS = ['dim', 'lock', 'screen-off', ...SLEEP_ACTIONS] as const;
/** `screen` is all but those for audio alone. */
export const INHIBITOR_VIEWS = ['all', 'screen', 'none'] as const;
export const RETRY_SECONDS = 30;
export const DEFAULT_LOCK_KEY = '<super> KEY_L';

export type SleepAction = (typeof SLEEP_ACTIONS)[number];
export type Action = (typeof ACTIONS)[number];
export type InhibitorView = (typeof INHIBITOR_VIEWS)[number];
export type Greeter = (typeof GREETERS)[number];
export type Backend = Locker | Greeter;
export type ActionSlot = (typeof ACTION_SLOTS)[number];

export function isGreeter(name: string): name is Greeter {
  return (GREETERS as readonly string[]).includes(name);
}

export function isBackend(name: string): name is Backend {
  return isGreeter(name) || (LOCKERS as readonly string[]).includes(name);
}

/** The effective settings under their config keys. Times are seconds, and 0 means never. */
export type FlatSettings = Readonly<
  {
    backend: Backend | 'auto';
    allow_unlock: boolean;
    idle_lock_timeout: number;
    lock_on_inactive: boolean;
    lock: string;
    lock_on_sleep: boolean;
    lock_at_start: boolean;
    backend_args: string;
    backend_args_idle: string;
    backend_command: string;
    /** `auto`, `none`, or lockers joined by commas without spaces. */
    fallback: string;
    /** In milliseconds, where 0 means at once. */
    cover_delay_ms: number;
    idle_lock_timeout_on_battery: number;
    idle_warning: number;
    screen_off_timeout: number;
    lock_during_calls: boolean;
    inhibit_limit: number;
    /** `APP` or `APP:REASON`, joined by commas. */
    ignore_inhibitors: string;
    notify: boolean;
    /** `#rrggbb`, a path that starts with `/` or `~/`, or empty for the prompt's own colour. */
    prompt_background: string;
    /** A strftime format, `none`, or empty for the locale's. */
    prompt_clock: string;
    on_lock: string;
    on_unlock: string;
    on_sleep: string;
    on_wake: string;
  } & Record<`idle_${ActionSlot}_timeout`, number> &
    Record<`idle_${ActionSlot}_${'command' | 'resume'}`, string>
>;

/** A named idle step under its config keys, with the defaults filled in. */
export interface NamedStep {
  readonly name: string;
  readonly timeout: number;
  readonly timeout_on_battery: number;
  /** Null while unset: the other two then apply to a locked screen as well. */
  readonly timeout_when_locked: number | null;
  /** Null exactly when there is a `command`. */
  readonly action: Action | null;
  readonly command: string;
  readonly resume: string;
  readonly inhibitors: InhibitorView;
  readonly unless: string;
  /** At least 1. */
  readonly retry: number;
}

export type Settings = FlatSettings & { readonly steps: readonly NamedStep[] };
