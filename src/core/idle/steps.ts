// The steps in force: the named ones, and those that the flat keys are shorthand for.
import {
  ACTION_SLOTS,
  type NamedStep,
  RETRY_SECONDS,
  type Settings,
  SLEEP_ACTIONS,
  type SleepAction,
} from '../settings.ts';

export interface Step extends NamedStep {
  /** `inhibit_limit` applies to the step. */
  readonly isCapped: boolean;
  /** The prefix of the step's keys in the log: `idle_1_` or `step dim: `. */
  readonly prefix: string;
}

export function shorthand(name: string, timeout: number, rest: Partial<Step>): Step {
  const nothing = { action: null, command: '', resume: '', unless: '', retry: RETRY_SECONDS };
  const timeouts = { timeout, timeout_on_battery: timeout, timeout_when_locked: null };
  return { name, ...timeouts, ...nothing, inhibitors: 'all', isCapped: true, prefix: `${name}_`, ...rest };
}

function everRuns({ timeout, timeout_on_battery, timeout_when_locked }: Step): boolean {
  return timeout > 0 || timeout_on_battery > 0 || (timeout_when_locked ?? 0) > 0;
}

function flatSteps(settings: Settings): Step[] {
  const actions = ACTION_SLOTS.filter((slot) => settings[`idle_${slot}_command`]).map((slot) =>
    shorthand(`idle_${slot}`, settings[`idle_${slot}_timeout`], {
      command: settings[`idle_${slot}_command`],
      resume: settings[`idle_${slot}_resume`],
    }),
  );
  const lock = shorthand('idle_lock_timeout', settings.idle_lock_timeout, {
    action: 'lock',
    timeout_on_battery: settings.idle_lock_timeout_on_battery,
    inhibitors: 'screen',
  });
  const screenOff = shorthand('screen_off_timeout', 0, {
    action: 'screen-off',
    timeout_when_locked: settings.screen_off_timeout,
    inhibitors: 'none',
    isCapped: false,
  });
  return [...actions, lock, screenOff].filter(everRuns);
}

const known = new WeakMap<Settings, Step[]>();

export function stepsOf(settings: Settings): Step[] {
  const named = (step: NamedStep): Step => ({
    ...step,
    isCapped: step.action === 'lock',
    prefix: `step ${step.name}: `,
  });
  const steps = known.get(settings) ?? [...flatSteps(settings), ...settings.steps.map(named)];
  known.set(settings, steps);
  return steps;
}

export function sleepActionOf({ action }: Step): SleepAction | null {
  return SLEEP_ACTIONS.find((each) => each === action) ?? null;
}

/** Such a step lasts until input, so it may run only while input would be noticed. */
export function obscuresScreen({ action }: Step): boolean {
  return action === 'dim' || action === 'screen-off';
}

/** Whether anything here would listen to an application that asks to inhibit. */
export function usesInhibitors(settings: Settings): boolean {
  return stepsOf(settings).some((step) => step.inhibitors !== 'none' && everRuns(step));
}
