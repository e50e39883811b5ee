// Separates a listener's or a hook's command into the locker and everything else.

import type { Place } from '../dotfiles/place.ts';
import type { Reading } from '../dotfiles/reading.ts';
import { ASK_TO_LOCK, CommandReader, type Deed } from './deeds.ts';
import type { LockerUse } from './lockers.ts';

export interface Meaning {
  readonly deeds: readonly Deed[];
  readonly locker: LockerUse | undefined;
}

/** It makes what the locker shows, such as a screenshot. */
function prepares(deed: Deed, locker: LockerUse): boolean {
  const paths = locker.call?.words.slice(1).flatMap((word) => /[^=:]*[/.][^=:]*$/.exec(word) ?? []) ?? [];
  return (
    /^(export |cd |\w+=\S*$|\w+=["'$]|grim )/.test(deed.text) ||
    paths.some((path) => /[a-z]/i.test(path) && deed.text.includes(path))
  );
}

/** What follows a locker that stays in the foreground runs after the unlock. */
function outlasts(lock: Deed, deeds: readonly Deed[]): boolean {
  const detaches =
    lock.operator === '&' ||
    lock.locker?.call?.words.some((word) =>
      /^(-[a-zA-Z]*[fd][a-zA-Z]*|--daemonize|-fork-on-lock)$/.test(word),
    );
  const after = deeds.slice(deeds.indexOf(lock) + 1);
  return (
    Boolean(lock.locker?.starts) &&
    !lock.locker?.script &&
    !detaches &&
    after.length > 0 &&
    after.every(({ kind }) => kind === 'other')
  );
}

function remarkOnUnsetVariables(command: string, place: Place, reading: Reading): void {
  for (const [, name = ''] of command
    .replace(/'[^']*'/g, '')
    .matchAll(/(?<!\\)\$\{?([A-Za-z_]\w*)(?![\w:-])/g)) {
    const isSet =
      name in reading.env ||
      /^(XDG_|UID|USER|RANDOM)/.test(name) ||
      new RegExp(`\\b${name}(=| in )|read .*${name}`).test(command);
    if (!isSet) reading.remark(place, `$${name} is not set here, so the command may find it empty`);
  }
}

/** With `onlyLocks`, the command is known to be the way to lock, whatever it looks like. */
export function meaningOf(command: string, place: Place, reading: Reading, onlyLocks = false): Meaning {
  const reader = new CommandReader(place, reading);
  const deeds = reader.deeds(command);
  remarkOnUnsetVariables(command, place, reading);
  const locks = deeds.filter((deed) => deed.locker);
  const [lock] = locks;
  if (!lock?.locker) return { deeds, locker: undefined };
  const { locker } = lock;
  const isEntangled =
    deeds.some((deed) => deed.kind === 'other' && deed !== lock && prepares(deed, locker)) ||
    outlasts(lock, deeds);
  const hasChoices =
    locks.length > 1 || lock.kind !== 'lock' || lock.conditions.some(({ fact }) => fact !== 'unlocked');
  const sleeps = deeds.some(({ kind }) => /suspend|hibernate/.test(kind));
  if (sleeps || !(isEntangled || (onlyLocks && hasChoices))) return { deeds, locker };
  const whole: LockerUse = {
    place,
    text: command.trim(),
    call: undefined,
    starts: locks.map((each) => each.locker?.starts).find(Boolean),
  };
  return { deeds: reader.deeds(ASK_TO_LOCK), locker: whole };
}
