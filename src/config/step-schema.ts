import { type NamedStep, RETRY_SECONDS } from '../core/settings.ts';
import type { Kind } from './schema.ts';

export type StepKey = Exclude<keyof NamedStep, 'name'>;
/** The keys that a step's sections set. */
export type StepValues = { readonly [K in StepKey]?: NonNullable<NamedStep[K]> };

export const MAX_STEPS = 64;
/** Music is no reason to put these off. */
const SCREEN_ACTIONS: readonly NamedStep['action'][] = ['dim', 'lock', 'screen-off'];

/** Every key of a step. Tests hold the example file and the reference table equal to this. */
export const STEP_SCHEMA: Readonly<Record<StepKey, Kind>> = {
  timeout: 'time',
  timeout_on_battery: 'time',
  timeout_when_locked: 'time',
  action: 'action',
  command: 'command',
  resume: 'command',
  inhibitors: 'inhibitors',
  unless: 'command',
  retry: 'interval',
};

export const STEP_KEYS = Object.keys(STEP_SCHEMA) as readonly StepKey[];
export const TIMEOUT_KEYS = ['timeout', 'timeout_on_battery', 'timeout_when_locked'] as const;

export function isStepKey(name: string): name is StepKey {
  return Object.hasOwn(STEP_SCHEMA, name);
}

/** Completes the chosen values of a step with defaults. */
export function stepWithDefaults(name: string, chosen: StepValues): NamedStep {
  const { timeout = 0, action = null } = chosen;
  return {
    name,
    timeout,
    timeout_on_battery: chosen.timeout_on_battery ?? timeout,
    timeout_when_locked: chosen.timeout_when_locked ?? null,
    action,
    command: chosen.command ?? '',
    resume: chosen.resume ?? '',
    inhibitors: chosen.inhibitors ?? (SCREEN_ACTIONS.includes(action) ? 'screen' : 'all'),
    unless: chosen.unless ?? '',
    retry: chosen.retry ?? RETRY_SECONDS,
  };
}
