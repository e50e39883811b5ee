// A locker's command line, before scripts, shims and copies of its config are added.
import { basename } from 'node:path';
import { homeDir, nativeFile } from '../common/paths.ts';
import { printable } from '../common/text.ts';
import { splitWords } from '../config/words.ts';
import { type Installed, isSound } from '../core/choice/backend.ts';
import { isOlder, LOCKER_TABLE, lockerNamed } from '../core/choice/locker-table.ts';
import type { Session } from '../core/choice/session.ts';
import type { StartLocker } from '../core/effects.ts';
import { promptRecoveryText } from '../core/lock/shield-text.ts';
import type { Backend, Locker, Settings } from '../core/settings.ts';
import { withoutLenientArgs } from './grace.ts';
import { READY_FD } from './keeper/link.ts';

export interface Command {
  argv: string[];
  variables: Record<string, string>;
  blocksTerm: boolean;
}

export interface LockerFacts {
  env: NodeJS.ProcessEnv;
  installed: Installed[];
  settings: Settings;
  chosen: Backend | null;
}

export const NO_BUS = { DBUS_SESSION_BUS_ADDRESS: 'disabled:' };
const MAX_NOTICE = 200;

/** Whose options the command takes: `custom` may name a locker that we know, or one of its forks. */
export function dialectOf({ locker }: StartLocker, { settings }: LockerFacts): Locker {
  return locker === 'custom' ? (lockerNamed(basename(settings.backend_command)) ?? locker) : locker;
}

export function promptServices(installed: Installed[]): string[] {
  const usable = installed.find(({ locker }) => locker === 'builtin')?.pam.filter(isSound) ?? [];
  return usable.length > 0 ? usable.map(({ service }) => service) : ['login'];
}

export function promptCommand(
  { reason, failure }: StartLocker,
  installed: Installed[],
  session: Pick<Session, 'vt'>,
): Command {
  const services = promptServices(installed).join('/');
  const why = printable((failure ?? '').replace(/\s+/g, ' ').trim());
  const notice = why && [...`Your locker failed: ${why}`].slice(0, MAX_NOTICE).join('');
  return {
    argv: [nativeFile('screenlock-prompt'), READY_FD, services, notice, ...promptRecoveryText(session)],
    variables: { SCREENLOCK_REASON: reason },
    blocksTerm: false,
  };
}

/** Whether `backend_command` and `backend_args` apply. */
export function isCustomised({ locker, plain }: StartLocker, { installed, chosen }: LockerFacts): boolean {
  // backend_command may be the only copy that there is.
  const isPlain = plain && installed.some((each) => each.locker === locker && each.path !== null);
  return locker === chosen && !isPlain;
}

export function ownArgs(start: StartLocker, given: LockerFacts): string[] {
  if (!isCustomised(start, given)) return [];
  const { backend_args, backend_args_idle } = given.settings;
  const texts = start.strict ? [backend_args] : [backend_args, backend_args_idle];
  const written = texts
    .flatMap((text) => splitWords(text, homeDir(given.env)))
    .map((word) => word.replaceAll('{ready_fd}', READY_FD));
  return start.strict ? withoutLenientArgs(LOCKER_TABLE[dialectOf(start, given)], written) : written;
}

export function occasionArgs(locker: Locker, start: StartLocker, { installed }: LockerFacts): string[] {
  const version = installed.find((each) => each.locker === locker)?.version ?? null;
  return LOCKER_TABLE[locker].argsFor?.({ version, isStrict: start.strict }) ?? [];
}

/** Whether Return alone, as pressed to wake the screen, would cost one of the tries that PAM allows. */
export function countsEmpty(locker: Locker, { installed }: LockerFacts): boolean {
  // For a fork or a copy outside PATH, the prompt's service is the best guess.
  const services = [locker, 'builtin'].flatMap(
    (name) => installed.find((each) => each.locker === name)?.pam ?? [],
  );
  return services.find(isSound)?.countsEmpty ?? false;
}

export function ignoreEmptyArgs(locker: Locker, given: LockerFacts): string[] {
  const { ignoreEmpty } = LOCKER_TABLE[locker];
  if (!ignoreEmpty || !('option' in ignoreEmpty) || !countsEmpty(locker, given)) return [];
  const version = given.installed.find((each) => each.locker === locker)?.version ?? null;
  return ignoreEmpty.since && isOlder(version, ignoreEmpty.since) ? [] : [ignoreEmpty.option];
}

/** `isShimmed`: a shim guards the locker against the loss of the bus, so the command need not. */
export function directCommand(start: StartLocker, given: LockerFacts, isShimmed: boolean = false): Command {
  const { locker, reason } = start;
  const row = LOCKER_TABLE[locker];
  const { backend, backend_command } = given.settings;
  // Under `auto` a script may pass its arguments to any locker. Only the shims know which one it starts.
  const isUnknown = backend === 'auto' && backend_command !== '' && isCustomised(start, given);
  const needsGuard = Boolean(row.unlocksWithoutBus) && !isShimmed;
  // `allow_unlock` needs SIGTERM unblocked, so the locker is cut off from the session bus instead.
  const lacksBus = needsGuard && given.settings.allow_unlock;
  return {
    argv: [
      locker,
      ...(row.args ?? []),
      ...ownArgs(start, given),
      ...occasionArgs(dialectOf(start, given), start, given),
      ...(isUnknown ? [] : ignoreEmptyArgs(dialectOf(start, given), given)),
    ],
    variables: { SCREENLOCK_REASON: reason, ...(lacksBus && NO_BUS) },
    blocksTerm: needsGuard && !lacksBus,
  };
}
