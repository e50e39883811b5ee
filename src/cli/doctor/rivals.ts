// Other programs that lock the screen.

import { statSync } from 'node:fs';
import { allPids, identify, processName, readProc } from '../../adapters/system/processes.ts';
import { NAME } from '../../common/product.ts';
import { ownFileOf, turnOffCommand } from '../install/user-manager.ts';
import type { Facts } from './facts.ts';
import { type Finding, failure, ok, warning } from './finding.ts';
import { endDaemonCommand, importAdvice } from './remedies.ts';

const IDLE_DAEMONS = ['swayidle', 'hypridle'];

function isOwn(pid: number): boolean {
  return (
    identify(pid) !== null && statSync(`/proc/${pid}`, { throwIfNoEntry: false })?.uid === process.getuid?.()
  );
}

export function ownProcesses(): { pid: number; name: string }[] {
  return allPids()
    .filter(isOwn)
    .map((pid) => ({ pid, name: processName(pid) }));
}

/** The service that a process runs in. */
export function serviceOf(pid: number): string | undefined {
  return /[^/]+\.service$/.exec(readProc(pid, 'cgroup').trim())?.[0];
}

function idleDaemon(pid: number, name: string, { manager, config }: Facts): Finding {
  const message = `Two programs may lock the screen: ${name} (pid ${pid}) is running too`;
  const advice = importAdvice(config);
  const unit = serviceOf(pid);
  if (!manager || !unit?.includes(name)) {
    const fix = `${advice}Take it out of the compositor's config, and end it.`;
    return warning('rival', message, { fix, command: `kill ${pid}` });
  }
  const command = turnOffCommand(unit, ownFileOf(unit, manager));
  return warning('rival', message, { fix: `${advice}Turn its unit off.`, command });
}

function original({ daemon, manager }: Facts): Finding[] {
  if (daemon.state !== 'original') return [];
  const message = `The daemon cannot start: the original ${NAME} (pid ${daemon.pid}) is running`;
  const end = daemon.pid === manager?.unit.pid ? '' : `${endDaemonCommand(daemon.pid)}; `;
  const fix = 'Replace it, and uninstall it so that it does not come back.';
  return [failure('rival', message, { fix, command: `${end}screenlockctl install` })];
}

export function checkRivals(facts: Facts): Finding[] {
  const findings = [
    ...original(facts),
    ...ownProcesses()
      .filter(({ name }) => IDLE_DAEMONS.includes(name))
      .map(({ pid, name }) => idleDaemon(pid, name, facts)),
  ];
  return findings.length > 0 ? findings : [ok('rival', 'No other lock or idle daemon is running')];
}
