export const LOCKERS = ['gtklock', 'swaylock', 'waylock', 'hyprlock', 'custom'] as const;
export const GREETERS = ['gdm', 'lightdm', 'sddm'] as const;
export const ACTION_SLOTS = [1, 2, 3, 4] as const;

export type Locker = (typeof LOCKERS)[number];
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
export type Settings = Readonly<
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
    inhibit_limit: number;
    on_lock: string;
    on_unlock: string;
    on_sleep: string;
    on_wake: string;
  } & Record<`idle_${ActionSlot}_timeout`, number> &
    Record<`idle_${ActionSlot}_${'command' | 'resume'}`, string>
>;
