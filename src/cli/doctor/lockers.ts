// Would a password prompt come up?

import { accessSync, constants, existsSync } from 'node:fs';
import { expandHome } from '../../config/words.ts';
import { type Installed, NO_LOCKER, whyUnusable } from '../../core/backend-choice.ts';
import type { Backend } from '../../core/settings.ts';
import { configsOf, findProgram } from '../../lockers/survey.ts';
import { homeDir } from '../../paths.ts';
import { type Finding, failure, ok, type Remedy, warning } from '../finding.ts';
import type { Facts } from './facts.ts';

const CHECK = 'locker';
const INSTALLERS = { apt: 'install', dnf: 'install', pacman: '-S', zypper: 'install' };

function installCommand(locker: string): string | undefined {
  const installer = Object.entries(INSTALLERS).find(([name]) => findProgram(name, process.env));
  return installer && `sudo ${installer.join(' ')} ${locker}`;
}

function remedyFor({ locker, path, hasPam }: Installed, configFile: string): Remedy {
  if (path === null)
    return { fix: `Install it, or name another in ${configFile}.`, command: installCommand(locker) };
  if (hasPam) return { fix: `Upgrade or uninstall ${locker}. Any swaylock does instead.` };
  return { fix: 'Give it one.', command: `echo 'auth include login' | sudo tee /etc/pam.d/${locker}` };
}

/** hyprlock exits at once without a config file. Only the chosen locker can be given one by an argument. */
function lacksConfig({ lockerEnv, choice, config }: Facts, backend: Backend): boolean {
  if (backend !== 'hyprlock' || configsOf(backend, lockerEnv).some(existsSync)) return false;
  return backend !== choice.chosen || config.settings.backend_args === '';
}

/** For a chosen backend that would not start. */
function withoutChosen(facts: Facts, message: string, remedy: Remedy): Finding {
  const { backends, chosen } = facts.choice;
  const fallback = backends.find((backend) => backend !== chosen && !lacksConfig(facts, backend));
  return fallback
    ? warning(CHECK, `${message}, so ${fallback} would lock`, remedy)
    : failure(CHECK, message, remedy);
}

function checkUnusable(facts: Facts, each: Installed, why: string): Finding[] {
  const { choice, config } = facts;
  const remedy = remedyFor(each, config.file);
  if (each.locker === choice.chosen) {
    return [each.path === null ? withoutChosen(facts, why, remedy) : failure(CHECK, why, remedy)];
  }
  if (each.path === null && !config.settings.fallback.split(',').includes(each.locker)) return [];
  return [
    choice.backends.length > 0
      ? warning(CHECK, `${why}. It is passed over`, remedy)
      : failure(CHECK, why, remedy),
  ];
}

function checkOne(facts: Facts, found: Installed): Finding[] {
  const { choice, config } = facts;
  const isChosen = found.locker === choice.chosen;
  const each = { ...found, path: (isChosen && config.settings.backend_command) || found.path };
  const { locker, path, version } = each;
  const why = whyUnusable(each);
  if (why) return checkUnusable(facts, each, why);
  if (lacksConfig(facts, locker)) {
    if (!isChosen) return [ok(CHECK, `${locker} (${path}) has no config file, so it cannot stand in`)];
    const fix = 'Write ~/.config/hypr/hyprlock.conf; hyprlock comes with an example in /usr/share/hypr.';
    return [withoutChosen(facts, 'hyprlock does not start without a config file', { fix })];
  }
  const role = isChosen ? 'the one in use' : choice.backends.includes(locker) ? 'a fallback' : 'not used';
  return [
    ok(
      CHECK,
      `${locker}${version ? ` ${version.join('.')}` : ''} (${path}) has its PAM file, and is ${role}`,
    ),
  ];
}

function canRun(program: string, env: NodeJS.ProcessEnv): boolean {
  if (!program.includes('/')) return findProgram(program, env) !== null;
  try {
    accessSync(program, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function checkCommand(facts: Facts): Finding[] {
  const { config, lockerEnv, choice } = facts;
  const program = expandHome(config.settings.backend_command, homeDir(lockerEnv));
  if (program === '') return [];
  if (!canRun(program, lockerEnv)) {
    const fix = `Make it executable, or correct ${config.file}. Arguments belong in backend_args.`;
    return [withoutChosen(facts, `backend_command, ${program}, cannot be run`, { fix })];
  }
  return choice.chosen === 'custom' ? [ok(CHECK, `${program} is the one in use`)] : [];
}

function checkGreeter(facts: Facts): Finding[] {
  const fix = `Set backend to the display manager that you log in with, or to a locker, in ${facts.config.file}.`;
  return facts.greeterProblem ? [withoutChosen(facts, facts.greeterProblem, { fix })] : [];
}

export function checkLockers(facts: Facts): Finding[] {
  const findings = [
    ...checkCommand(facts),
    ...checkGreeter(facts),
    ...facts.installed.flatMap((each) => checkOne(facts, each)),
  ];
  const canLock = facts.choice.backends.some((backend) => !lacksConfig(facts, backend));
  if (canLock || findings.some(({ level }) => level === 'failure')) return findings;
  return [
    ...findings,
    failure(CHECK, NO_LOCKER, { fix: 'Install one.', command: installCommand('swaylock') }),
  ];
}
