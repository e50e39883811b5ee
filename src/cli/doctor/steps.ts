// Whether this compositor can do what the idle steps ask.
import { type Step, stepsOf } from '../../core/idle/steps.ts';
import { type Finding, ok, warning } from '../finding.ts';
import type { Facts } from './facts.ts';

const namesOf = (steps: Step[]): string => steps.map(({ name }: Step): string => name).join(', ');

export function checkScreenOff({ compositor, protocols, config }: Facts): Finding[] {
  const steps = stepsOf(config.settings).filter(({ action }: Step): boolean => action === 'screen-off');
  if (!compositor || !protocols || steps.length === 0) return [];
  if (protocols.outputPower || /niri/i.test(compositor.name)) return [];
  const name = compositor.name || 'The compositor';
  const message = `${name} does not offer wlr-output-power-management, so the screen stays on (${namesOf(steps)})`;
  const fix = "Use a step whose command and resume switch the outputs with the compositor's own tool.";
  return [warning('screen-off', message, { fix })];
}

/** No warning: the settings still work on every other inhibitor, and only another compositor would end it. */
export function checkWindowInhibitors({ protocols, config: { settings } }: Facts): Finding[] {
  if (protocols?.idleVersion !== 1) return [];
  const unheld = stepsOf(settings).filter(
    (step: Step): boolean => step.inhibitors === 'none' && (step.timeout > 0 || step.timeout_on_battery > 0),
  );
  const keys = [
    ...(settings.inhibit_limit > 0 ? ['inhibit_limit'] : []),
    ...(unheld.length > 0 ? [`inhibitors = none (${namesOf(unheld)})`] : []),
  ];
  if (keys.length === 0) return [];
  const limit = `${keys.join(' and ')} cannot override a window's Wayland inhibitor while unlocked`;
  return [ok('inhibitors', `The compositor has version 1 of ext-idle-notify, so ${limit}`)];
}
