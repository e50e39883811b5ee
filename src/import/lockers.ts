// Recognises the commands that put a lock on the screen.
import { basename } from 'node:path';
import { shellWord } from '../common/shell-word.ts';
import { isFile } from '../dotfiles/glob.ts';
import type { Place } from '../dotfiles/place.ts';
import type { Reading } from '../dotfiles/reading.ts';
import {
  asksLogindToLock,
  asksOthersToLock,
  type KnownLocker,
  knownLocker,
  sleepAction,
  soundsLikeLock,
} from './idioms.ts';
import { type Call, callsIn } from './pipelines.ts';
import { isShell, scriptOf } from './programs.ts';
import { unitCommands } from './starters/unit.ts';

export interface LockerUse {
  readonly place: Place;
  readonly text: string;
  /** Undefined if `text` is more than one program with its arguments. */
  readonly call: Call | undefined;
  /** The locker that it starts in the end. */
  readonly starts: KnownLocker | undefined;
  /** It only has another program lock. */
  readonly isIndirect?: boolean;
  /** The text of the script that it runs. */
  readonly script?: string | undefined;
}

/** The locker of a unit that the command starts. Run directly, it can be supervised. */
function lockerOfUnit({ line }: Call, place: Place, reading: Reading): LockerUse | undefined {
  const name = /^systemctl --user start ([\w.-]+?)(\.service)?$/.exec(line)?.[1];
  const file = reading.path(`$XDG_CONFIG_HOME/systemd/user/${name}.service`);
  const [command, second] = name && isFile(file) ? unitCommands(file, reading) : [];
  const starts = knownLocker(basename(command?.words[0] ?? ''));
  if (!command || second || !starts) return undefined;
  const text = command.words.map(shellWord).join(' ');
  reading.remark(
    place,
    `the locker of ${name}.service is now started without that unit, or any that it pulls in`,
  );
  return { place, text, call: callsIn(text, place, reading)[0], starts };
}

function mayLock({ line, words: [program = ''] }: Call): boolean {
  return asksOthersToLock(line) || program.startsWith('$') || soundsLikeLock(basename(program));
}

export function lockerUse(call: Call, text: string, place: Place, reading: Reading): LockerUse | undefined {
  const [program = '', ...args] = call.words;
  const use = { place, text, call, starts: knownLocker(basename(program)) };
  if (use.starts) return use;
  if (asksOthersToLock(call.line)) return lockerOfUnit(call, place, reading) ?? { ...use, isIndirect: true };
  if (call.inner !== undefined) return undefined;
  const isNamedSo = soundsLikeLock(basename((isShell(program) ? args[0] : program) ?? ''));
  const script = scriptOf(call.words, reading);
  if (!script) return isNamedSo ? use : undefined;

  const calls = callsIn(script.text, { file: script.file, line: 1 }, reading);
  const starts = calls.map(({ words }) => knownLocker(basename(words[0] ?? ''))).find(Boolean);
  // As the backend, a script that asks us to lock would wait for itself.
  if (!starts && calls.some(({ line }) => asksLogindToLock(line))) return undefined;
  const verbs = script.args.filter((arg) => /^[a-z]/i.test(arg));
  const sleeps = calls.some(({ line }) => sleepAction(line));
  const onlyLocks = verbs.length > 0 ? verbs.some(soundsLikeLock) || (isNamedSo && !sleeps) : !sleeps;
  if (onlyLocks && (starts || (isNamedSo && calls.some(mayLock))))
    return { ...use, starts, script: script.text };
  if (starts)
    reading.remark(place, `${script.file} can start ${starts} itself; have it run "loginctl lock-session"`);
  return undefined;
}
