// Would a password prompt come up?

import { accessSync, constants } from 'node:fs';
import { buildAdvice, buildCommand } from '../../adapters/native-build.ts';
import { homeDir } from '../../common/paths.ts';
import { NAME } from '../../common/product.ts';
import { shellWord } from '../../common/shell-word.ts';
import { expandHome, splitWords } from '../../config/words.ts';
import { type Installed, NO_LOCKER, pamOf, whatIsIgnored, whyUnusable } from '../../core/backend-choice.ts';
import type { Backend, Locker } from '../../core/settings.ts';
import { configOf, hyprlockService } from '../../lockers/configs.ts';
import { factorsLost } from '../../lockers/pam.ts';
import { PAM_FOLDER } from '../../lockers/pam-build.ts';
import { findProgram } from '../../lockers/survey.ts';
import { type Finding, failure, ok, type Remedy, warning } from '../finding.ts';
import type { Facts } from './facts.ts';

const CHECK = 'locker';
const INSTALLERS = { apt: 'install', dnf: 'install', pacman: '-S', zypper: 'install' };

function installCommand(locker: string): string | undefined {
  const installer = Object.entries(INSTALLERS).find(([name]) => findProgram(name, process.env));
  return installer && `sudo ${installer.join(' ')} ${locker}`;
}

function pamRemedy(service: string): Remedy {
  const command = `echo 'auth include login' | sudo tee ${shellWord(`${PAM_FOLDER}/${service}`)}`;
  return { fix: 'Give it one.', command };
}

function remedyFor(each: Installed, configFile: string): Remedy {
  const { locker, path } = each;
  const pam = pamOf(each);
  if (path === null && locker === 'builtin') {
    const command = buildCommand();
    return { fix: command ? 'Build the native parts.' : buildAdvice(), command };
  }
  if (path === null)
    return { fix: `Install it, or name another in ${configFile}.`, command: installCommand(locker) };
  if (pam?.fault)
    return {
      fix: "Correct that file as root. In a locker's own file, this line usually works: auth include login",
    };
  if (pam?.file !== null) return { fix: `Upgrade or uninstall ${locker}, or use swaylock.` };
  if (locker === 'builtin')
    return { fix: `Write ${PAM_FOLDER}/${NAME}, with the auth lines of your system.` };
  return pamRemedy(pam.service);
}

/** Only the chosen locker can be given a config by an argument. */
export function configInForce({ lockerEnv, choice, config }: Facts, locker: Locker): string | undefined {
  const args = locker === choice.chosen ? splitWords(config.settings.backend_args, homeDir(lockerEnv)) : [];
  return configOf(locker, args, lockerEnv);
}

/** hyprlock exits at once without a config file. A script may bring its own. */
export function lacksConfig(facts: Facts, backend: Backend): boolean {
  const isScripted = backend === facts.choice.chosen && facts.config.settings.backend_command !== '';
  return backend === 'hyprlock' && !isScripted && configInForce(facts, backend) === undefined;
}

function checkHyprlockService(facts: Facts): Finding[] {
  const service = hyprlockService(configInForce(facts, 'hyprlock'), facts.lockerEnv);
  if (service?.used !== 'su' || service.named === 'su') return [];
  const message = `hyprlock has no ${PAM_FOLDER}/${service.named}, so it checks the password by the rules for su`;
  return [warning(CHECK, message, pamRemedy(service.named))];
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
  const each = {
    ...found,
    path: (isChosen && found.locker !== 'builtin' && config.settings.backend_command) || found.path,
  };
  const { locker, path, version } = each;
  const why = whyUnusable(each);
  if (why) return checkUnusable(facts, each, why);
  if (lacksConfig(facts, locker)) {
    if (!isChosen) return [ok(CHECK, `${locker} (${path}) has no config file, so it cannot be a fallback`)];
    const fix = 'Write ~/.config/hypr/hyprlock.conf; hyprlock comes with an example in /usr/share/hypr.';
    return [withoutChosen(facts, 'hyprlock does not start without a config file', { fix })];
  }
  const role = isChosen ? 'the one in use' : choice.backends.includes(locker) ? 'a fallback' : 'not used';
  const file = configInForce(facts, locker);
  const pam = pamOf(each)?.file;
  const name = `${locker}${version ? ` ${version.join('.')}` : ''} (${path})`;
  const uses = [...(file ? [file] : []), pam ?? 'no PAM service'].join(' and ');
  return [
    ok(CHECK, `${name} is ${role}, with ${uses}`),
    ...(locker === 'hyprlock' && choice.backends.includes(locker) ? checkHyprlockService(facts) : []),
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
  const ignored = whatIsIgnored(choice.chosen, config.settings);
  if (ignored) {
    return [
      warning(CHECK, ignored, { fix: `Remove that from ${config.file}, or use a locker that takes it.` }),
    ];
  }
  const program = expandHome(config.settings.backend_command, homeDir(lockerEnv));
  if (program === '') return [];
  if (!canRun(program, lockerEnv)) {
    const fix = `Make it executable, or correct ${config.file}. Arguments belong in backend_args.`;
    return [withoutChosen(facts, `backend_command, ${program}, cannot be run`, { fix })];
  }
  return choice.chosen === 'custom' ? [ok(CHECK, `${program} is the one in use`)] : [];
}

function checkFactors({ choice, config, installed }: Facts): Finding[] {
  const [own, ...others] = [choice.chosen, ...choice.backends].map((backend) => {
    const found = installed.find(({ locker }) => locker === backend);
    const pam = found && pamOf(found);
    return pam && { backend, ...pam };
  });
  if (!own || own.isMakeshift) return [];
  return others.flatMap((other) => {
    const lost = other ? factorsLost(own.service, other.service) : [];
    if (!other || lost.length === 0) return [];
    const message = `If ${own.backend} fails, ${other.backend} unlocks without ${lost.join(' and ')}`;
    const fix = `Set fallback = builtin in ${config.file}, or add that to ${other.file}.`;
    return warning(CHECK, message, { fix });
  });
}

function checkGreeter(facts: Facts): Finding[] {
  const fix = `Set backend to the display manager that you log in with, or to a locker, in ${facts.config.file}.`;
  return facts.greeterProblem ? [withoutChosen(facts, facts.greeterProblem, { fix })] : [];
}

export function checkLockers(facts: Facts): Finding[] {
  const findings = [
    ...checkCommand(facts),
    ...checkGreeter(facts),
    ...checkFactors(facts),
    ...facts.installed.flatMap((each) => checkOne(facts, each)),
  ];
  const canLock = facts.choice.backends.some((backend) => !lacksConfig(facts, backend));
  if (canLock || findings.some(({ level }) => level === 'failure')) return findings;
  return [
    ...findings,
    failure(CHECK, NO_LOCKER, { fix: 'Install one.', command: installCommand('swaylock') }),
  ];
}
