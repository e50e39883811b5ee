// The login session, and the compositor in it.
import { shortfallsOf } from '../../core/shortfalls.ts';
import { type Finding, failure, ok, warning } from '../finding.ts';
import type { Facts } from './facts.ts';
import { RESET_UNIT, RESTART } from './remedies.ts';

export function checkSession({ logind, compositor, daemon, flags }: Facts): Finding[] {
  if (!logind) {
    const remedy = { fix: 'Start it.', command: 'sudo systemctl restart systemd-logind' };
    return [
      failure('session', 'logind does not answer, so lock requests and sleep do not lock the screen', remedy),
    ];
  }
  if (!compositor) return [];
  const { session } = logind;
  if (!session) {
    const fix = 'Start the compositor from a display manager or a TTY login, not through su or sudo.';
    return [failure('session', `logind has no session for ${compositor.name}`, { fix })];
  }
  const guarded = flags.sessionId ?? (daemon.state === 'running' ? daemon.status.session : null);
  if (guarded === null || guarded === session.id) {
    return [ok('session', `The desktop is logind session ${session.id}`)];
  }
  const message = `The daemon listens to session ${guarded}, but the desktop is session ${session.id}`;
  if (flags.sessionId === undefined) return [failure('session', message, RESTART)];
  return [failure('session', message, { ...RESET_UNIT, fix: `Remove --session-id. ${RESET_UNIT.fix}` })];
}

export function checkCompositor({ compositor, abilities, nativeProblem }: Facts): Finding[] {
  const check = 'compositor';
  if (nativeProblem) return [];
  if (!compositor) {
    const fix = 'Run `screenlockctl doctor` again inside the desktop.';
    return [
      warning(check, 'No Wayland compositor of yours is running, so some checks were left out', { fix }),
    ];
  }
  const name = `${compositor.name || 'The compositor'} on ${compositor.display}`;
  if (!abilities) return [failure(check, `${name} does not answer`, { fix: 'Log out and in again.' })];
  const hasAll = abilities.locks && abilities.idleVersion > 0;
  return hasAll ? [ok(check, `${name} offers ext-session-lock-v1 and ext-idle-notify-v1`)] : [];
}

export function checkShortfalls({ abilities, config }: Facts): Finding[] {
  return (abilities ? shortfallsOf(abilities, config.settings) : []).map((each) =>
    each.weight === 'note'
      ? ok(each.topic, each.message)
      : { check: each.topic, level: each.weight, message: each.message, fix: each.fix },
  );
}
