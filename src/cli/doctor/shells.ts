// Desktop shells that lock by themselves, at logind's Lock or before sleep, and so race with our locker.

import { basename, join } from 'node:path';
import { commandLineOf } from '../../adapters/system/processes.ts';
import { configHome, homeDir } from '../../common/paths.ts';
import { readConfigFile } from '../../config/file.ts';
import { expandHome, splitWords } from '../../config/words.ts';
import { recogniseShell, SHELLS, type Shell } from '../../core/choice/shells.ts';
import { findProgram } from '../../lockers/installed.ts';
import { ownFileOf, turnOffCommand } from '../install/user-manager.ts';
import type { Facts } from './facts.ts';
import { type Finding, warning } from './finding.ts';
import { ownProcesses, serviceOf } from './rivals.ts';

function textOf(file: string): string {
  const contents = readConfigFile(file);
  return contents.state === 'read' ? contents.text : '';
}

function answersLock({ id, answersLock }: Shell, env: NodeJS.ProcessEnv): boolean {
  if (id !== 'dms') return answersLock;
  const settings = textOf(join(configHome(env), 'DankMaterialShell', 'settings.json'));
  return !/"loginctlLockIntegration"\s*:\s*false/.test(settings);
}

/** Whether the configured locker is this shell, by its lock command or by a script that contains the command. */
function isTheLocker({ lockCommand }: Shell, { choice, config: { settings }, lockerEnv }: Facts): boolean {
  if (choice.chosen !== 'custom') return false;
  const program = expandHome(settings.backend_command, homeDir(lockerEnv));
  const line = [basename(program), ...splitWords(settings.backend_args, '')].join(' ');
  const script = textOf(program.includes('/') ? program : (findProgram(program, lockerEnv) ?? ''));
  return [line, script].some((text) => text.includes(lockCommand.join(' ')));
}

function asLocker({ lockCommand: [program, ...args] }: Shell, { config }: Facts): string {
  return `in ${config.file}: backend = custom, backend_command = ${program}, backend_args = ${args.join(' ')}`;
}

/** Such a service delays sleep until its shell has locked, which the shell cannot do once our locker has. */
function checkSleepUnits(facts: Facts): Finding[] {
  const { manager, config } = facts;
  if (!manager || !config.settings.lock_on_sleep) return [];
  const services = ownProcesses().map(({ pid }) => serviceOf(pid));
  return Object.values(SHELLS).flatMap((shell) => {
    const { title, sleepUnit } = shell;
    if (!sleepUnit || !services.includes(sleepUnit) || isTheLocker(shell, facts)) return [];
    const message = `Each suspend is held up: ${sleepUnit} waits in vain for ${title} to lock`;
    const fix = `Turn that service off, or make ${title} the locker, ${asLocker(shell, facts)}`;
    return warning('shell', message, {
      fix,
      command: turnOffCommand(sleepUnit, ownFileOf(sleepUnit, manager)),
    });
  });
}

function checkLockAnswers(facts: Facts): Finding[] {
  const running = ownProcesses().flatMap(({ pid, name }) => recogniseShell(name, commandLineOf(pid)) ?? []);
  return [...new Set(running)]
    .filter((shell) => answersLock(shell, facts.lockerEnv) && !isTheLocker(shell, facts))
    .map((shell) => {
      const message = `Either of two lock screens may come up: ${shell.title} is running, and answers logind's Lock itself`;
      return warning('shell', message, { fix: `Make it the locker, ${asLocker(shell, facts)}` });
    });
}

export function checkShells(facts: Facts): Finding[] {
  return [...checkLockAnswers(facts), ...checkSleepUnits(facts)];
}
