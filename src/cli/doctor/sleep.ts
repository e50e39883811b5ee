// Will logind wait for the lock before the machine sleeps?
import { NAME } from '../../common/product.ts';
import type { Facts } from './facts.ts';
import { type Finding, failure, ok, warning } from './finding.ts';
import { RESTART } from './remedies.ts';

const SLEEPS_OPEN = 'The machine can sleep before it is locked';
const ENOUGH_DELAY_MS = 2000;
const DROP_IN = `/etc/systemd/logind.conf.d/zz-${NAME}.conf`;

export function checkSleep({ logind, daemon, config, compositor }: Facts): Finding[] {
  if (!logind || !compositor || daemon.state !== 'running' || !daemon.status.session) return [];
  if (!config.settings.lock_on_sleep) return [ok('sleep', 'lock_on_sleep is off, so sleep does not lock')];
  if (!logind.daemonDelaysSleep) {
    const fix =
      'Make sure that polkit allows org.freedesktop.login1.inhibit-delay-sleep and that ' +
      'InhibitorsMax in logind.conf is not used up, then restart the daemon.';
    const message = `${SLEEPS_OPEN}: the daemon holds no sleep inhibitor`;
    return [failure('sleep', message, { ...RESTART, fix })];
  }
  const message = `logind waits up to ${logind.sleepDelayMs / 1000} s for the lock before sleep`;
  if (logind.sleepDelayMs >= ENOUGH_DELAY_MS) return [ok('sleep', message)];
  const command =
    `printf '[Login]\\nInhibitDelayMaxSec=5\\n' | sudo install -D -m 644 /dev/stdin ${DROP_IN} && ` +
    'sudo systemctl kill -s HUP systemd-logind';
  const report = logind.sleepDelayMs === 0 ? failure : warning;
  return [report('sleep', `${SLEEPS_OPEN}: ${message}`, { fix: 'Raise InhibitDelayMaxSec.', command })];
}
