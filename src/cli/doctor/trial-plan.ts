// Which starts `doctor --try` makes, in the daemon's order, and which it must leave out.
import { closeSync, openSync, readSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { isOlder, LOCKER_TABLE } from '../../core/choice/locker-table.ts';
import type { StartLocker } from '../../core/effects.ts';
import { type Backend, isGreeter, type Locker } from '../../core/settings.ts';
import { type Command, directCommand, promptCommand } from '../../lockers/direct-command.ts';
import { findProgram } from '../../lockers/installed.ts';
import type { Facts } from './facts.ts';
import { lacksConfig } from './lockers.ts';

export type Planned = { locker: Backend; label: string } & ({ command: Command } | { whyNot: string });

type Variant = Pick<StartLocker, 'label' | 'plain' | 'reason'>;

const UNKNOWN_EFFECTS = 'the doctor cannot know what else it would do';
const ELF = '\x7fELF';

function isScript(path: string): boolean {
  const start = Buffer.alloc(ELF.length);
  try {
    const fd = openSync(path, 'r');
    readSync(fd, start);
    closeSync(fd);
  } catch {
    // No interpreter could read it either.
    return false;
  }
  return start.toString('latin1') !== ELF;
}

/** The scripts that stand in PATH under a locker's name, and the first real program behind them. */
function lookUp(locker: Locker, env: NodeJS.ProcessEnv): { wrapper?: string; program?: string } {
  const folders = (env.PATH ?? '').split(':').filter(isAbsolute);
  const paths = folders.flatMap((PATH) => findProgram(locker, { PATH }) ?? []);
  const program = paths.find((path) => !isScript(path));
  return { wrapper: paths[0] === program ? undefined : paths[0], program };
}

function startOf(locker: Locker, variant: Variant): StartLocker {
  return {
    type: 'start-locker',
    run: 0,
    locker,
    witness: 'holding',
    strict: variant.reason !== 'idle',
    failure: null,
    ...variant,
  };
}

/** The chosen locker has other arguments for an idle lock, and none as a fallback. */
function variantsOf(locker: Locker, name: string, { choice, config: { settings } }: Facts): Variant[] {
  const usual: Variant = { label: name, plain: false, reason: 'request' };
  if (locker !== choice.chosen) return [usual];
  const { backend_command, backend_args, backend_args_idle, fallback } = settings;
  const plain = (key: string): Variant[] =>
    fallback === 'none' || choice.form !== 'both'
      ? []
      : [{ ...usual, label: `${name} without ${key}`, plain: true }];
  if (backend_command) return plain('backend_command');
  const idle: Variant = { ...usual, label: `${name} with backend_args_idle`, reason: 'idle' };
  return [usual, ...(backend_args_idle ? [idle] : []), ...(backend_args ? plain('backend_args') : [])];
}

function planInstalled(locker: Locker, facts: Facts): Planned[] {
  const { lockerEnv: env, installed, choice, config } = facts;
  const { wrapper, program } = lookUp(locker, env);
  const variants = variantsOf(locker, wrapper && program ? program : locker, facts);
  const given = { env, installed, settings: config.settings, chosen: choice.chosen };
  const starts = variants.map((variant): Planned => {
    const command = directCommand(startOf(locker, variant), given);
    const argv = [program ?? locker, ...command.argv.slice(1)];
    return { locker, label: variant.label, command: { ...command, argv } };
  });
  if (!wrapper || starts.length === 0) return starts;
  const leftOut = { locker, label: wrapper, whyNot: `it is a script, and ${UNKNOWN_EFFECTS}` };
  return [leftOut, ...(program ? starts : [])];
}

function planFor(locker: Backend, facts: Facts, allowsWitness: boolean): Planned[] {
  const leftOut = (whyNot: string, label: string = locker): Planned[] => [{ locker, label, whyNot }];
  if (isGreeter(locker)) return leftOut('calling a greeter would switch the screen to it');
  if (locker === 'builtin') {
    const start = startOf(locker, { label: locker, plain: false, reason: 'request' });
    return [{ locker, label: locker, command: promptCommand(start, facts.installed, { vt: 0 }) }];
  }
  const isChosen = locker === facts.choice.chosen;
  const script = isChosen ? facts.config.settings.backend_command : '';
  const scripted = script ? leftOut(UNKNOWN_EFFECTS, `backend_command (${script})`) : [];
  if (script && !findProgram(locker, facts.lockerEnv)) return scripted;
  if (locker === 'custom') return scripted;
  if (!isChosen && lacksConfig(facts, locker)) return [];
  const version = facts.installed.find((each) => each.locker === locker)?.version ?? null;
  const { sessionLockSince } = LOCKER_TABLE[locker];
  if (sessionLockSince && isOlder(version, sessionLockSince))
    return [...scripted, ...leftOut('it is too old, and may lock in a way that cannot be held back')];
  if (allowsWitness) return [...scripted, ...planInstalled(locker, facts)];
  return [...scripted, ...leftOut('the compositor enforces permissions, so its request cannot be held back')];
}

/** The built-in prompt needs no permission from the compositor, so it can always run behind a witness. */
export function planTrials(facts: Facts, allowsWitness: boolean): Planned[] {
  return facts.choice.backends.flatMap((locker) => planFor(locker, facts, allowsWitness));
}
