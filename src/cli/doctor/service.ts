// Will the daemon be started, and is it running now?
import { existsSync } from 'node:fs';
import { version } from '../../../package.json';
import { buildAdvice, buildCommand, isOutdated, OUTDATED, partProblem } from '../../adapters/native/build.ts';
import { NAME, UNIT } from '../../common/product.ts';
import { whyExempt } from '../../core/choice/compositor.ts';
import { because } from '../../core/problems/explained.ts';
import { RESTART_COMMAND } from '../commands/daemon-client.ts';
import type { Unit } from '../install/user-manager.ts';
import { flagsIn } from './daemon-facts.ts';
import { pointServiceAt } from './environment.ts';
import type { Facts } from './facts.ts';
import { type Finding, failure, ok, warning } from './finding.ts';
import { endDaemonCommand, INSTALL, NOTHING_LOCKS, RESET_UNIT, RESTART } from './remedies.ts';

export function checkNative({ nativeProblem }: Facts): Finding[] {
  const command = buildCommand();
  const remedy = { fix: command ? 'Build the native parts.' : buildAdvice(), command };
  if (nativeProblem) return [failure('native', because(NOTHING_LOCKS, nativeProblem), remedy)];
  const prompt = partProblem('screenlock-prompt');
  if (prompt) return [failure('native', because('Nothing locks while the daemon is down', prompt), remedy)];
  const witness = partProblem('screenlock-witness');
  const loss = 'Scripts are ignored, and crashes can go unnoticed';
  if (witness) return [warning('native', because(loss, witness), remedy)];
  const painter = partProblem('screenlock-painter');
  if (painter)
    return [warning('native', because('The built-in prompt has no font, clock or picture', painter), remedy)];
  return isOutdated() ? [warning('native', because('Locking may fail', OUTDATED), remedy)] : [];
}

function unitProblem({ load, file, command }: Unit): string | undefined {
  if (load === 'not-found') return `${UNIT} is not installed`;
  if (load === 'masked') return `${UNIT} is masked`;
  if (load !== 'loaded') return `systemd cannot load ${file}`;
  const paths = command.filter((word) => word.startsWith('/'));
  const daemonAt = paths.findIndex((path) => path.endsWith(`/${NAME}.cjs`));
  const gone = paths.slice(0, Math.max(daemonAt, 0) + 1).find((path) => !existsSync(path));
  if (!gone) return undefined;
  const isNode = daemonAt > 0 && gone === paths[daemonAt - 1];
  return `The unit's ${isNode ? 'Node' : 'program'}, ${gone}, is gone`;
}

export function checkUnit({ manager, daemon }: Facts): Finding[] {
  const byHand = daemon.state === 'running' && daemon.pid !== manager?.unit.pid;
  const report = byHand ? warning : failure;
  if (!manager) {
    const fix = `Run this as the desktop's user, in a real login. Without systemd, start ${NAME} from the compositor.`;
    return [
      report('unit', 'The service cannot start: no systemd user manager answers on the session bus', { fix }),
    ];
  }
  const { unit } = manager;
  const problem = unitProblem(unit);
  if (problem) return [report('unit', because('The service cannot start', problem), INSTALL)];
  if (unit.noNewPrivileges) {
    const message = 'The locker would reject every password: the unit has NoNewPrivileges or sandboxing';
    return [failure('unit', message, RESET_UNIT)];
  }
  const flags = flagsIn(unit.command);
  if (typeof flags === 'string')
    return [report('unit', `The service cannot start: its unit has a bad flag: ${flags}`, RESET_UNIT)];
  if (unit.enabled) return [ok('unit', `${unit.file} is enabled`)];
  const enable = { ...INSTALL, fix: 'Enable it.' };
  return [warning('unit', `Nothing may lock after the next login: ${UNIT} is not enabled`, enable)];
}

export function checkDaemon({ daemon, manager, compositor }: Facts): Finding[] {
  if (!compositor || daemon.state === 'original') return [];
  if (daemon.state === 'absent') {
    if (compositor.exemption)
      return [ok('daemon', `The daemon stands aside, since ${whyExempt(compositor)}`)];
    const fix = `Start it. If it stops again, read why with: journalctl --user -e -u ${NAME}`;
    const startable = manager !== null && !unitProblem(manager.unit);
    const remedy = startable ? { fix, command: RESTART_COMMAND } : INSTALL;
    return [failure('daemon', `${NOTHING_LOCKS}: the daemon is not running`, remedy)];
  }
  const isTheUnit = daemon.pid === manager?.unit.pid;
  if (daemon.state === 'silent') {
    const command = `kill -KILL ${daemon.pid}; ${RESTART_COMMAND}`;
    return [
      failure('daemon', `Locking may come late: the daemon (pid ${daemon.pid}) does not answer`, {
        ...RESTART,
        command,
      }),
    ];
  }
  const restart = isTheUnit
    ? RESTART
    : { ...RESTART, command: `${endDaemonCommand(daemon.pid)}; ${RESTART_COMMAND}` };
  const { status } = daemon;
  if (status.wayland_display !== compositor.display) {
    const message = `Nothing locks this desktop: the daemon guards ${status.wayland_display ?? 'no compositor'}, not ${compositor.display}`;
    const command = `${pointServiceAt(compositor.display)}; ${restart.command}`;
    return [failure('daemon', message, { fix: 'Restart it for this desktop.', command })];
  }
  if (status.state === 'shielded') {
    const remedy = {
      fix: 'Repair the locker, then ask for a prompt.',
      command: 'screenlockctl restart-locker',
    };
    return [
      failure(
        'daemon',
        because('No locker works, so there is no password prompt', `${status.last_failure}`),
        remedy,
      ),
    ];
  }
  if (status.version !== version) {
    return [
      warning('daemon', `This version is not in use: ${status.version} is running, not ${version}`, INSTALL),
    ];
  }
  if (!isTheUnit && manager?.unit.enabled) {
    const message = `Nothing restarts the daemon after a crash: it was started by hand (pid ${daemon.pid})`;
    return [warning('daemon', message, { ...restart, fix: 'Let the service take over.' })];
  }
  return [ok('daemon', `Version ${version} is running (pid ${daemon.pid}), ${status.state}`)];
}
