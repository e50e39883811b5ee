// What `install` tells a new user about the settings, none of which they may have chosen.

import { printable } from '../common/text.ts';
import { durationText } from '../config/duration.ts';
import { SECTION } from '../config/layer.ts';
import type { NamedStep, Settings } from '../core/settings.ts';
import { autostartOf } from './doctor/autostart.ts';
import type { Facts } from './doctor/facts.ts';

function idleLocking({ idle_lock_timeout: seconds, steps }: Settings): string {
  const ways = [
    ...(seconds ? [`after ${durationText(seconds)} (idle_lock_timeout)`] : []),
    ...steps
      .filter(
        (step: NamedStep): boolean => step.action === 'lock' && step.timeout + step.timeout_on_battery > 0,
      )
      .map(
        ({ name, timeout, timeout_on_battery }: NamedStep): string =>
          `after ${durationText(timeout || timeout_on_battery)}${timeout ? '' : ' on battery'} (step ${name})`,
      ),
  ];
  return ways.join(', ') || 'off (idle_lock_timeout = 10m turns it on)';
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
    `  Idle locking: ${idleLocking(config.settings)}`,
    `  Sleep ${locks(lock_on_sleep)} (lock_on_sleep)`,
    `  A switch of terminal or user ${locks(lock_on_inactive)} (lock_on_inactive)`,
    `Set these under [${section}] in ${printable(config.file)}`,
    'Bind your lock key to: loginctl lock-session',
    ...(key ? [printable(`  In ${file}: ${key}`)] : []),
  ].join('\n');
}
