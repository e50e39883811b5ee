// The login session, and the compositor in it.
import { because } from '../../core/problems/explained.ts';
import { unsupportedFeatures } from '../../core/problems/unsupported.ts';
import type { Facts } from './facts.ts';
import { type Finding, failure, ok, warning } from './finding.ts';
import { NOTHING_LOCKS, RESET_UNIT, RESTART } from './remedies.ts';

const DEAF = 'Lock requests and sleep do not lock the screen';

export function checkSession({ logind, compositor, daemon, flags }: Facts): Finding[] {
  if (!logind) {
    const remedy = { fix: 'Start it.', command: 'sudo systemctl restart systemd-logind' };
    return [failure('session', `${DEAF}: logind does not answer`, remedy)];
  }
  if (!compositor) return [];
  const { session } = logind;
  if (!session) {
    const fix = 'Start the compositor from a display manager or a TTY login, not through su or sudo.';
    return [failure('session', `${DEAF}: logind has no session for ${compositor.name}`, { fix })];
  }
  const guarded = flags.sessionId ?? (daemon.state === 'running' ? daemon.status.session : null);
  if (guarded === null || guarded === session.id) {
    return [ok('session', `The desktop is logind session ${session.id}`)];
  }
  const message = `${DEAF}: the daemon listens to session ${guarded}, not ${session.id}`;
  if (flags.sessionId === undefined) return [failure('session', message, RESTART)];
  return [failure('session', message, { ...RESET_UNIT, fix: `Remove --session-id. ${RESET_UNIT.fix}` })];
}

export function checkCompositor({ compositor, abilities, nativeProblem }: Facts): Finding[] {
  const check = 'compositor';
  if (nativeProblem) return [];
  if (!compositor) {
    const fix = 'Run `screenlockctl doctor` again inside the desktop.';
    return [warning(check, 'Some checks were left out: no Wayland compositor of yours is running', { fix })];
  }
  const name = `${compositor.name || 'The compositor'} on ${compositor.display}`;
  if (!abilities)
    return [
      failure(check, because(NOTHING_LOCKS, `${name} does not answer`), { fix: 'Log out and in again.' }),
    ];
  const hasAll = abilities.locks && abilities.idleVersion > 0;
  return hasAll ? [ok(check, `${name} offers ext-session-lock-v1 and ext-idle-notify-v1`)] : [];
}

export function checkUnsupported({ abilities, config }: Facts): Finding[] {
  return (abilities ? unsupportedFeatures(abilities, config.settings) : []).map((each) =>
    each.weight === 'note'
      ? ok(each.topic, each.message)
      : { check: each.topic, level: each.weight, message: each.message, fix: each.fix },
  );
}
