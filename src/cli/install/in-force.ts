// What `install` tells a new user about the settings, none of which they may have chosen.

import { scheduleText } from '../../adapters/control/status-rows.ts';
import { printable } from '../../common/text.ts';
import { SECTION } from '../../config/layer.ts';
import { isKey } from '../../config/schema.ts';
import { stepsOf } from '../../core/idle/steps.ts';
import type { NamedStep, Settings } from '../../core/settings.ts';
import { autostartOf } from '../doctor/autostart.ts';
import type { Facts } from '../doctor/facts.ts';

function scheduleOf(step: NamedStep): string {
  return scheduleText({ ...step, timeout_on_mains: step.timeout });
}

export function stepLines(steps: readonly NamedStep[]): string[] {
  return steps.map((step) => printable(`  ${step.name}: ${scheduleOf(step)}`));
}

function idleLines(settings: Settings): string[] {
  const steps = stepsOf(settings);
  const locks = steps.filter(({ action }) => action === 'lock');
  const ways = locks.map((step) => `${scheduleOf(step)} (${isKey(step.name) ? '' : 'step '}${step.name})`);
  const howTo = steps.length > 0 ? 'idle_lock_timeout = 10m' : 'screenlockctl install --recommended';
  return [
    printable(`  Idle locking: ${ways.join('; ') || `off (${howTo} turns it on)`}`),
    ...steps
      .filter((step) => !locks.includes(step))
      .map((step) => printable(`  Step ${step.name}: ${scheduleOf(step)}`)),
  ];
}

export function inForce(facts: Facts): string {
  const { config, choice } = facts;
  const { file, key } = autostartOf(facts) ?? {};
  const { lock_on_sleep, lock_on_inactive } = config.settings;
  const [locker = 'none', ...fallbacks] = choice.backends;
  const section = SECTION[config.source.dialect];
  const locks = (on: boolean): string => (on ? 'locks' : 'does not lock');
  return [
    'Now in force:',
    `  Locker: ${locker}${fallbacks.length > 0 ? `, falling back to ${fallbacks.join(', ')}` : ''} (backend)`,
    ...idleLines(config.settings),
    `  Sleep ${locks(lock_on_sleep)} (lock_on_sleep)`,
    `  A switch of terminal or user ${locks(lock_on_inactive)} (lock_on_inactive)`,
    `Set these under [${section}] in ${printable(config.file)}`,
    'Bind your lock key to: loginctl lock-session',
    ...(key ? [printable(`  In ${file}: ${key}`)] : []),
  ].join('\n');
}
