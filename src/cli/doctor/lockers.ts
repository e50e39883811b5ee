// Would a password prompt come up?

import { accessSync, constants } from 'node:fs';
import { buildAdvice, buildCommand } from '../../adapters/native/build.ts';
import { homeDir } from '../../common/paths.ts';
import { NAME } from '../../common/product.ts';
import { shellWord } from '../../common/text.ts';
import { expandHome, splitWords } from '../../config/words.ts';
import {
  type Flaw,
  flawOf,
  type Installed,
  insteadText,
  isShut,
  MAY_NOT_WORK,
  NO_LOCKER,
  pamOf,
  returnFlaw,
  whatIsIgnored,
} from '../../core/choice/backend.ts';
import { factorsLacking } from '../../core/pam/factors.ts';
import { because } from '../../core/problems/explained.ts';
import { NO_PROMPT } from '../../core/problems/troubles.ts';
import type { Backend, Locker } from '../../core/settings.ts';
import { configOf } from '../../lockers/configs.ts';
import { findProgram } from '../../lockers/installed.ts';
import { PAM_FOLDER } from '../../lockers/pam/build.ts';
import type { Facts } from './facts.ts';
import { type Finding, failure, ok, type Remedy, warning } from './finding.ts';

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

function remedyFor(each: Installed, { kind }: Flaw, configFile: string): Remedy {
  const { locker } = each;
  if (kind === 'missing' && locker === 'builtin') {
    const command = buildCommand();
    return { fix: command ? 'Build the native parts.' : buildAdvice(), command };
  }
  switch (kind) {
    case 'missing':
      return { fix: `Install it, or name another in ${configFile}.`, command: installCommand(locker) };
    case 'old':
      return { fix: `Upgrade or uninstall ${locker}, or use swaylock.` };
    case 'no-service':
      if (locker !== 'builtin') return pamRemedy(pamOf(each)?.service ?? locker);
      return { fix: `Write ${PAM_FOLDER}/${NAME}, with the auth lines of your system.` };
    case 'fault':
      return {
        fix: "Correct that file as root. In a locker's own file, this line usually works: auth include login",
      };
    case 'question':
      return { fix: `Set backend = builtin in ${configFile}, with those rules in ${PAM_FOLDER}/${NAME}.` };
    case 'factor':
      return { fix: `Add that to ${pamOf(each)?.file}, or set backend in ${configFile}.` };
    case 'return':
    case 'no-config':
      return {
        fix: `Set backend in ${configFile}: to ${locker} to use it all the same, or to another locker.`,
      };
  }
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

/** For a chosen backend that would not start. */
function withoutChosen(facts: Facts, message: string, remedy: Remedy): Finding {
  const { backends, chosen } = facts.choice;
  const fallback = backends.find((backend) => backend !== chosen && !lacksConfig(facts, backend));
  return fallback
    ? warning(CHECK, because(insteadText(fallback), message), remedy)
    : failure(CHECK, because(NO_PROMPT, message), remedy);
}

function checkUnusable(facts: Facts, each: Installed, flaw: Flaw): Finding[] {
  const { choice, config } = facts;
  const { locker, path } = each;
  const { kind, why } = flaw;
  const remedy = remedyFor(each, flaw, config.file);
  if (locker === choice.chosen)
    return [
      path === null ? withoutChosen(facts, why, remedy) : failure(CHECK, because(MAY_NOT_WORK, why), remedy),
    ];
  const isWanted = choice.doubt?.subject === locker || config.settings.fallback.split(',').includes(locker);
  if (!isWanted && kind === 'missing') return [];
  if (!isWanted && ['question', 'factor', 'return'].includes(kind))
    return [ok(CHECK, `${why}, so it is not used`)];
  return [
    choice.backends.length > 0
      ? warning(CHECK, `${locker} is passed over: ${why}`, remedy)
      : failure(CHECK, because(NO_PROMPT, why), remedy),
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
  const flaw = flawOf(each) ?? (choice.backends.includes(locker) ? null : choice.passedOver[locker]);
  if (flaw && flaw.kind !== 'no-config') return checkUnusable(facts, each, flaw);
  if (lacksConfig(facts, locker)) {
    if (!isChosen) return [ok(CHECK, `${locker} (${path}) has no config file, so it cannot be a fallback`)];
    const fix = 'Write ~/.config/hypr/hyprlock.conf; hyprlock comes with an example in /usr/share/hypr.';
    return [withoutChosen(facts, 'hyprlock does not start without a config file', { fix })];
  }
  const role = isChosen ? 'the one in use' : choice.backends.includes(locker) ? 'a fallback' : 'not used';
  const file = configInForce(facts, locker);
  const pam = pamOf(each)?.file;
  const name = `${locker}${version ? ` ${version.slice(0, 2).join('.')}` : ''} (${path})`;
  const uses = [...(file ? [file] : []), pam ?? 'no PAM service'].join(' and ');
  const miscount = isChosen ? returnFlaw(each) : null;
  return [
    ok(CHECK, `${name} is ${role}, with ${uses}`),
    ...(miscount
      ? [
          warning(CHECK, `Return can lock your account: ${miscount.why}`, {
            fix: 'Wake the screen with Shift, or use another locker.',
          }),
        ]
      : []),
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
      warning(CHECK, because('A setting does nothing', ignored), {
        fix: `Remove that from ${config.file}, or use a locker that takes it.`,
      }),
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

/** Only a fallback that the config names can lack a PAM factor. */
function checkFactors({ choice, config, installed }: Facts): Finding[] {
  const { chosen, backends, lent, conflict } = choice;
  if (conflict && lent && isShut(lent))
    return [
      failure(CHECK, conflict, { fix: `Set up what ${lent.file} asks for, or correct that file as root.` }),
    ];
  const weaker = installed.flatMap((each) => {
    const pam = pamOf(each);
    if (!lent || !pam || each.locker === chosen || !backends.includes(each.locker)) return [];
    const lost = factorsLacking(pam.auth, lent.auth);
    if (lost.length === 0) return [];
    const message = `A fallback asks for less: if ${chosen ?? config.settings.backend} fails, ${each.locker} unlocks without ${lost.join(' and ')}`;
    return warning(CHECK, message, {
      fix: `Remove fallback from ${config.file}, or add that to ${pam.file}.`,
    });
  });
  const fix = `Give the lockers the same rules in ${PAM_FOLDER}, or uninstall those that you do not use.`;
  return conflict ? [warning(CHECK, conflict, { fix }), ...weaker] : weaker;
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
    failure(CHECK, because(NO_PROMPT, NO_LOCKER), {
      fix: 'Install one.',
      command: installCommand('swaylock'),
    }),
  ];
}
