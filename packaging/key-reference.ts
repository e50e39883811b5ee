// What each config key means. The man page and the tables of docs/configuration.md are made from this.
// The texts are Markdown, with code spans and links only.
import { MAX_SECONDS } from '../src/config/duration.ts';
import { type Key, SCHEMA } from '../src/config/schema.ts';
import { stepHeader } from '../src/config/step-names.ts';
import { MAX_STEPS, type StepKey, stepWithDefaults } from '../src/config/step-schema.ts';
import { ACTION_SLOTS, type ActionSlot } from '../src/core/settings.ts';

interface Explanation {
  /** One short sentence, which fits a table cell. */
  readonly summary: string;
  /** A paragraph that also makes sense apart from the summary. */
  readonly details?: string;
}

export interface Entry extends Explanation {
  readonly key: string;
  /** As it would be written in the file. Empty if the key is unset by default. */
  readonly default: string;
}

const TOPICS = ['The locker', 'When to lock', 'Idleness', 'Hooks and notifications'] as const;

/** The numbered keys are explained once, with N for the number. */
type ExplainedKey =
  Exclude<Key, `idle_${ActionSlot}_${string}`> | `idle_N_${'timeout' | 'command' | 'resume'}`;

const [LOCKER, LOCKING, IDLENESS, HOOKS] = TOPICS;

const SETTINGS: Record<ExplainedKey, Explanation & { readonly topic: (typeof TOPICS)[number] }> = {
  backend: {
    topic: LOCKER,
    summary: 'The locker to use.',
    details:
      "`backend` is `auto`, `swaylock`, `gtklock`, `waylock`, `hyprlock`, `builtin` for [the built-in prompt](prompt.md), `custom` for the program in `backend_command`, or `gdm`, `lightdm` or `sddm` for a display manager's greeter. `auto` takes [the first locker that is safe to use](lockers.md). One that cannot work with your PAM rules is passed over even if you name it.",
  },
  backend_args: {
    topic: LOCKER,
    summary: 'Extra arguments for the chosen locker, but not for a fallback.',
    details:
      '`backend_args` and `backend_args_idle` take a shell\'s quotes, as in `--image="/my pics/a.png"`. `~` is expanded, but `$HOME` and `*` are not.',
  },
  backend_args_idle: {
    topic: LOCKER,
    summary: 'Further arguments for the first locker of an idle lock, such as a fade or a grace period.',
  },
  backend_command: {
    topic: LOCKER,
    summary:
      'A program or [script](lockers.md#lock-scripts) to run instead of the chosen locker, with the same arguments.',
  },
  fallback: {
    topic: LOCKER,
    summary: 'The lockers to try when the chosen one keeps failing.',
    details:
      '`fallback` is `auto`, `none`, or a comma-separated list of `swaylock`, `gtklock`, `waylock`, `hyprlock` and `builtin`. `auto` tries the chosen locker without `backend_command` and `backend_args`, and then `builtin`.',
  },
  cover_delay_ms: {
    topic: LOCKER,
    summary: 'How many milliseconds a locker may take before the shield covers the screen, from 0 to 10000.',
  },
  prompt_background: {
    topic: LOCKER,
    summary: "The built-in prompt's colour or picture. Unset, it is a dark colour.",
    details:
      '`prompt_background` is `#rrggbb`, or the path of a PNG or JPEG that starts with `/` or `~/`. It may have up to 100 MiB and 80 million pixels, with at most 16384 on a side. In wayfire.ini, leave out the `#`.',
  },
  prompt_clock: {
    topic: LOCKER,
    summary: "The built-in prompt's clock. Unset, it shows the locale's time and date.",
    details:
      '`prompt_clock` is `none` or a strftime format of up to 100 characters. Its first line is large, and `%n` starts a smaller one.',
  },
  lock_on_sleep: { topic: LOCKING, summary: 'Lock before suspend and hibernation.' },
  lock_on_inactive: {
    topic: LOCKING,
    summary: 'Lock when the session leaves the foreground, as on a switch to another virtual terminal.',
  },
  lock_at_start: { topic: LOCKING, summary: 'Lock once at login, which is useful with autologin.' },
  lock: {
    topic: LOCKING,
    summary: 'The key binding that locks, under Wayfire only.',
    details:
      '`lock` is any of `<ctrl>`, `<alt>`, `<shift>` and `<super>`, followed by an evdev key name such as `KEY_ESC`, or it is `none`.',
  },
  allow_unlock: {
    topic: LOCKING,
    summary: 'Obey `loginctl unlock-session`, which any process of yours can run without a password.',
  },
  idle_lock_timeout: { topic: IDLENESS, summary: 'Lock after this much [idle time](idle.md).' },
  idle_lock_timeout_on_battery: {
    topic: IDLENESS,
    summary: 'The timeout on battery power, if it differs from `idle_lock_timeout`.',
  },
  idle_warning: {
    topic: IDLENESS,
    summary: 'Dim the screen and show a notification this long before an idle lock.',
  },
  screen_off_timeout: {
    topic: IDLENESS,
    summary: 'While locked, turn the outputs off this long after the lock or the last input.',
  },
  lock_during_calls: {
    topic: IDLENESS,
    summary: 'With `false`, a call holds off the idle lock, dimming and screen off, as well as sleep.',
  },
  inhibit_limit: {
    topic: IDLENESS,
    summary: 'Lock, and run `idle_N_command`, after this much idle time despite inhibitors.',
    details:
      '`inhibit_limit` also caps how long sound, a call or a remote login delays any step. It does not end a pause.',
  },
  ignore_inhibitors: {
    topic: IDLENESS,
    summary: 'The [idle inhibitors](idle.md) to ignore.',
    details:
      '`ignore_inhibitors` is a comma-separated list of `APP` or `APP:REASON`, such as `steam, *:Download*`. Letter case does not matter, and `*` matches any text.',
  },
  idle_N_timeout: {
    topic: IDLENESS,
    summary: `The idle time after which \`idle_N_command\` runs, for N from 1 to ${ACTION_SLOTS.length}.`,
  },
  idle_N_command: { topic: IDLENESS, summary: 'A shell command.' },
  idle_N_resume: {
    topic: IDLENESS,
    summary: 'A shell command that undoes `idle_N_command` at the next input.',
  },
  on_lock: { topic: HOOKS, summary: 'A shell command to run after locking.' },
  on_unlock: { topic: HOOKS, summary: 'A shell command to run after unlocking.' },
  on_sleep: { topic: HOOKS, summary: 'A shell command to run before sleep.' },
  on_wake: { topic: HOOKS, summary: 'A shell command to run after waking.' },
  notify: {
    topic: HOOKS,
    summary: 'Show a desktop notification for each new problem, such as a locker that failed.',
  },
};

const STEP: Record<StepKey, Explanation> = {
  timeout: { summary: 'The idle time after which the step runs.' },
  timeout_on_battery: { summary: 'The timeout on battery power, if it differs from `timeout`.' },
  timeout_when_locked: {
    summary: 'The timeout while locked, if it differs. It counts from the lock or the last input.',
  },
  action: {
    summary: 'One of `dim`, `lock`, `screen-off`, `suspend`, `hibernate` and `suspend-then-hibernate`.',
  },
  command: { summary: 'A shell command to run instead of an action.' },
  resume: { summary: 'A shell command that undoes `command` at the next input.' },
  inhibitors: {
    summary: 'What [postpones the step](idle.md#inhibitors): `all`, `screen` or `none`.',
    details:
      '`inhibitors = screen` leaves out sound and calls. It is the default for `dim`, `lock` and `screen-off`, and other steps default to `all`.',
  },
  unless: { summary: 'A shell command that postpones the step for as long as it exits with 0.' },
  retry: {
    summary: 'The time until a postponed or refused step is tried again.',
  },
};

function defaultOf(key: string): string {
  const { follows, default: value } = SCHEMA[key.replace('_N_', '_1_') as Key];
  return follows ? '' : String(value);
}

export const SETTINGS_BY_TOPIC: [topic: string, entries: Entry[]][] = TOPICS.map((title) => [
  title,
  Object.entries(SETTINGS)
    .filter(([, { topic }]) => topic === title)
    .map(([key, explanation]) => ({ key, default: defaultOf(key), ...explanation })),
]);

const STEP_DEFAULTS: Record<string, string> = {
  timeout: 'never',
  retry: `${stepWithDefaults('', {}).retry}`,
};

export const STEP_ENTRIES: Entry[] = Object.entries(STEP).map(([key, explanation]) => ({
  key,
  default: STEP_DEFAULTS[key] ?? '',
  ...explanation,
}));

export const ABOUT_VALUES = `A time is a whole number of seconds, or is written like \`90s\`, \`5m\`, \`1h\` or \`1h30m\`. The maximum is ${MAX_SECONDS} seconds. A timeout that is 0, negative or \`never\` turns its feature off. An empty value means the default.`;

export const ABOUT_STEPS = [
  `A [step](idle.md) runs an action or a command after some idle time. It is a section \`${stepHeader('keyfile')}\` in config.ini, or \`${stepHeader('wayfire')}\` in wayfire.ini. Each step needs at least one of the three timeouts, and either \`action\` or \`command\`. There can be up to ${MAX_STEPS} steps.`,
  'A name has up to 60 letters, digits, spaces, underscores, hyphens and dots. The keys above define steps too, named `idle_lock_timeout`, `screen_off_timeout` and `idle_1` to `idle_4`.',
];
