// What `install` tells a new user about the settings, none of which they may have chosen.
import { SECTION } from '../config/layer.ts';
import { printable } from '../text.ts';
import type { Facts } from './doctor/facts.ts';
import { duration } from './status-text.ts';

export function inForce({ config, choice }: Facts): string {
  const { idle_lock_timeout: idle, lock_on_sleep, lock_on_inactive } = config.settings;
  const [locker = 'none', ...fallbacks] = choice.backends;
  const section = SECTION[config.source.dialect];
  const locks = (on: boolean): string => (on ? 'locks' : 'does not lock');
  return [
    'Now in force:',
    `  Locker: ${locker}${fallbacks.length > 0 ? `, falling back to ${fallbacks.join(', ')}` : ''} (backend)`,
    `  Idle locking: ${idle ? `after ${duration(idle)} (idle_lock_timeout)` : 'off (idle_lock_timeout = 10m turns it on)'}`,
    `  Sleep ${locks(lock_on_sleep)} (lock_on_sleep)`,
    `  A switch of terminal or user ${locks(lock_on_inactive)} (lock_on_inactive)`,
    `Set these under [${section}] in ${printable(config.file)}`,
    'Bind your lock key to: loginctl lock-session',
  ].join('\n');
}
