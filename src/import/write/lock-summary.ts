// Says when a config locks the screen, and whether a lock of the old set-up may be lost.
import type { Dialect } from '../../config/ini.ts';
import { readLayer } from '../../config/layer.ts';
import { withDefaults } from '../../config/schema.ts';
import { resolveSteps } from '../../config/steps.ts';
import { quoted } from '../../config/suggest.ts';
import type { NamedStep, Settings } from '../../core/settings.ts';
import type { Found } from '../read/formats.ts';
import type { Plan } from '../translate/plan.ts';
import { writtenTime } from './values.ts';

type Timeout = 'timeout' | 'timeout_on_battery';
type LockStep = Pick<NamedStep, Timeout | 'unless' | 'command'>;

/** The text is read as the daemon would read it, so that the summary cannot differ from the config. */
export function settingsIn(text: string, dialect: Dialect): Settings {
  const { values, keptSteps } = readLayer('', text, dialect, {}, new Map());
  return withDefaults({ ...values, steps: resolveSteps([keptSteps]).steps });
}

function lockSteps({ steps, idle_lock_timeout, idle_lock_timeout_on_battery }: Settings): LockStep[] {
  const onBattery = idle_lock_timeout_on_battery ?? idle_lock_timeout;
  return [
    { timeout: idle_lock_timeout, timeout_on_battery: onBattery, unless: '', command: '' },
    ...steps.filter(
      ({ action, command }) => action === 'lock' || /lock-session|screenlockctl lock/.test(command),
    ),
  ].filter((step) => step.timeout > 0 || step.timeout_on_battery > 0);
}

function whenItLocks(steps: readonly LockStep[], key: Timeout): string {
  const due = steps.filter((step) => step[key] > 0).sort((one, other) => one[key] - other[key]);
  const certain = due.findIndex(({ unless, command }) => !unless && !command);
  const times = due.slice(0, certain < 0 ? undefined : certain + 1).map((step) => {
    const by = step.command && ` by the command ${quoted(step.command)}`;
    return `after ${writtenTime(step[key])}${by}${step.unless && ` unless ${quoted(step.unless)} succeeds`}`;
  });
  return times.length > 0 ? `locks ${times.join(', or ')}` : 'has no idle lock';
}

function lockerName({ backend, backend_command: command, backend_args: args }: Settings): string {
  if (command) return quoted(`${command} ${args}`.trim());
  return backend === 'auto' ? 'the first usable one that is installed (backend = auto)' : backend;
}

export function lockSummary(settings: Settings): string[] {
  const steps = lockSteps(settings);
  return [
    `On mains, the screen ${whenItLocks(steps, 'timeout')}.`,
    `On battery, the screen ${whenItLocks(steps, 'timeout_on_battery')}.`,
    `It ${settings.lock_on_sleep ? 'locks' : 'does not lock'} before sleep. The locker is ${lockerName(settings)}.`,
  ];
}

/** Undefined if `settings` lock whenever the old set-up did. */
export function lockWarning(settings: Settings, plan: Plan, { program, reading }: Found): string | undefined {
  const steps = lockSteps(settings);
  const certain = steps.filter(({ unless, command }) => !unless && !command);
  const locksBy = (seconds: number): boolean =>
    certain.some((step) => [step.timeout, step.timeout_on_battery].every((at) => at > 0 && at <= seconds));
  const unsure = reading.unsureLocks.find(({ seconds }) => !locksBy(seconds))?.place;
  if (reading.hasGaps) {
    const remedy = reading.daemonEnv ? 'see the notes' : `import while ${program} runs`;
    return steps.length === 0 && !unsure
      ? `The screen will not lock when idle: ${remedy}.`
      : `The screen might not lock as it did: ${remedy}.`;
  }
  if (unsure)
    return `The screen might not lock when idle: see the note on ${unsure.file}${unsure.line ? `:${unsure.line}` : ''}.`;
  // A request does not wait for the lock, so only lock_on_sleep holds back a suspend that follows it.
  const locksThenSleeps = steps.some(({ command }) => /suspend|hibernate/.test(command));
  if ((plan.lockedBeforeSleep || locksThenSleeps) && !settings.lock_on_sleep)
    return 'The screen will not lock before sleep: remove lock_on_sleep = false from the config.';
  return undefined;
}
