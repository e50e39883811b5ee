// Desktop shells that answer logind's Lock themselves, and so race with our locker.
import { basename, join } from 'node:path';
import { readProc } from '../../adapters/processes.ts';
import { configHome, homeDir } from '../../common/paths.ts';
import { readConfigFile } from '../../config/file.ts';
import { expandHome, splitWords } from '../../config/words.ts';
import { recogniseShell, type Shell } from '../../core/shells.ts';
import { findProgram } from '../../lockers/survey.ts';
import { type Finding, warning } from '../finding.ts';
import type { Facts } from './facts.ts';
import { ownProcesses } from './rivals.ts';

function textOf(file: string): string {
  const contents = readConfigFile(file);
  return contents.state === 'read' ? contents.text : '';
}

function answersLock({ id, answersLock }: Shell, env: NodeJS.ProcessEnv): boolean {
  if (id !== 'dms') return answersLock;
  const settings = textOf(join(configHome(env), 'DankMaterialShell', 'settings.json'));
  return !/"loginctlLockIntegration"\s*:\s*false/.test(settings);
}

/** By its own command, or by a script that has it. */
function isTheLocker({ lockCommand }: Shell, { choice, config: { settings }, lockerEnv }: Facts): boolean {
  if (choice.chosen !== 'custom') return false;
  const program = expandHome(settings.backend_command, homeDir(lockerEnv));
  const line = [basename(program), ...splitWords(settings.backend_args, '')].join(' ');
  const script = textOf(program.includes('/') ? program : (findProgram(program, lockerEnv) ?? ''));
  return [line, script].some((text) => text.includes(lockCommand.join(' ')));
}

export function checkShells(facts: Facts): Finding[] {
  const running = ownProcesses().flatMap(
    ({ pid, name }) => recogniseShell(name, readProc(pid, 'cmdline').split('\0')) ?? [],
  );
  return [...new Set(running)]
    .filter((shell) => answersLock(shell, facts.lockerEnv) && !isTheLocker(shell, facts))
    .map(({ title, lockCommand: [program, ...args] }) => {
      const message = `${title} is running, and answers logind's Lock itself, so either its lock screen or your locker may come up`;
      const settings = `backend = custom, backend_command = ${program}, backend_args = ${args.join(' ')}`;
      return warning('shell', message, { fix: `Make it the locker, in ${facts.config.file}: ${settings}` });
    });
}
