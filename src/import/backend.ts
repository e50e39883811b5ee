// Makes one backend out of the lockers that a set-up starts.

import { shellWord } from '../common/shell-word.ts';
import { quoted } from '../config/suggest.ts';
import type { Reading } from '../dotfiles/reading.ts';
import type { KnownLocker } from './idioms.ts';
import type { LockerUse } from './lockers.ts';
import type { Setting } from './plan.ts';
import { isShell, programFile } from './programs.ts';
import { plainCommand } from './values.ts';

/** Options for forking, which the daemon has no use for, and those that it adds itself. */
const NEEDLESS: Readonly<Record<KnownLocker, readonly string[]>> = {
  swaylock: ['-f', '--daemonize'],
  gtklock: ['-d', '--daemonize'],
  waylock: ['-fork-on-lock'],
  hyprlock: ['--immediate-render'],
};
/** The lock before sleep gets these anyway. */
const STRICT = /^(--grace[ =]0|-g 0|--fade-in[ =]0|--no-fade-in|--immediate)$/;
const READS_ARGUMENTS = /\$\{?[1#]|getopts/;
const HOME = /(^|[=:])\$(?:HOME|\{HOME\})(?=\/|$)/;

interface Backend {
  readonly name: KnownLocker | 'custom';
  readonly program: string;
  /** Each with its value, as `backend_args` spells it. */
  readonly options: readonly string[];
}

/** Undefined if only a shell can work the word out. */
function argument(raw: string, word: string): string | undefined {
  const live = raw.replace(/"(?:[^"\\]|\\.)*"|'[^']*'|\\./gs, (part) =>
    part.startsWith('"') ? part.replace(/\\.|[*?[]/gs, '') : '',
  );
  if (/[`*?[]|\$(?!HOME\b|\{HOME\})/.test(live) || /[\p{Cc}\u00a0]/u.test(word)) return undefined;
  if (!live.includes('$')) return raw.replaceAll('\\\n', '');
  const [head = '', mark, tail = ''] = word.split(HOME, 3);
  if (mark === undefined || word.split('$').length > 2) return undefined;
  return `${head && shellWord(head)}${mark}~${tail && `/${shellWord(tail.slice(1))}`}`;
}

function withoutNeedless(args: readonly string[], locker: KnownLocker | undefined): string[] {
  const kept = args.filter((arg) => !locker || !NEEDLESS[locker].includes(arg));
  return locker === 'swaylock'
    ? kept.map((arg) => arg.replace(/^(-[eFkKlLnrtu]*)f(?=[a-zA-Z]*$)/, '$1'))
    : kept;
}

function asOptions(args: readonly string[]): string[] {
  const options: string[] = [];
  for (const arg of args)
    options.push(arg.startsWith('-') || options.length === 0 ? arg : `${options.pop()} ${arg}`);
  return options;
}

function backendOf({ call, text, starts, script }: LockerUse): Backend {
  const program = call?.words[0]?.replace(HOME, '$1~') ?? '';
  const args = call?.raws.slice(1).map((raw, index) => argument(raw, call.words[index + 1] ?? '')) ?? [];
  // hyprlock's own first argument would be in the way of a shell's, or of a script that reads its own.
  const wrapped = starts === undefined || starts === 'hyprlock' ? 'custom' : starts;
  if (!call || call.setsVariables || /[$`\p{Cc}]/u.test(program) || !args.every((arg) => arg !== undefined))
    return { name: wrapped, program: 'sh', options: [`-c ${shellWord(plainCommand(text))}`] };
  if (starts && script === undefined) {
    const isUsual = program === starts || /^(\/usr)?\/bin\//.test(program);
    return {
      name: starts,
      program: isUsual ? '' : program,
      options: asOptions(withoutNeedless(args, starts)),
    };
  }
  const readsArguments = args.length > 0 || isShell(program) || READS_ARGUMENTS.test(script ?? '');
  return { name: readsArguments ? wrapped : (starts ?? 'custom'), program, options: asOptions(args) };
}

/** Only its name suggests a locker, and no such program is installed: it may be a slip that never ran. */
function isDoubtful({ call, starts, isIndirect }: LockerUse, reading: Reading): boolean {
  const program = call?.words[0] ?? '/';
  return !starts && !isIndirect && !program.includes('/') && !programFile(program, reading);
}

/** A script that ignores its arguments, or that cannot be read, loses nothing by being given a locker's. */
function takesAnyArguments({ script }: LockerUse, { program, options }: Backend): boolean {
  return program.includes('/') && options.length === 0 && !READS_ARGUMENTS.test(script ?? '');
}

/** `others` are the lockers for requests and for sleep, the one to prefer first. */
export function backendSettings(
  others: readonly LockerUse[],
  idle: readonly LockerUse[],
  reading: Reading,
): Setting[] {
  const all = [...others, ...idle];
  const main = all.find((use) => !isDoubtful(use, reading)) ?? all[0];
  if (!main) return [];
  const chosen = backendOf(main);
  const { program, options } = chosen;
  const isOpen = takesAnyArguments(main, chosen);
  // A script that does not show its locker most likely starts the one that is named beside it.
  const named = idle.map(backendOf).find((each) => each.program === '' && each.name !== 'hyprlock');
  const name = isOpen && !main.starts && !main.isIndirect && named ? named.name : chosen.name;
  let idleOptions: string[] | undefined;
  for (const use of all) {
    const own = backendOf(use);
    const isPassedOn = /\$\{?[@*]/.test(main.script ?? '');
    const isOffered = isOpen && idle.includes(use);
    const isHandedOn = own.program === '' && own.name === name && (isPassedOn || isOffered);
    const isSame = (own.program === program && own.name === chosen.name) || isHandedOn;
    const extra = own.options.filter((option) => !options.includes(option));
    const takesExtra = isSame && program !== 'sh' && idle.includes(use) && idleOptions === undefined;
    if (takesExtra) idleOptions = extra;
    const lost = extra.filter(
      (option) => !STRICT.test(option) && !(idle.includes(use) && idleOptions?.includes(option)),
    );
    const gained = options.filter((option) => !own.options.includes(option) && !STRICT.test(option));
    if (!isSame || lost.length > 0)
      reading.remark(
        use.place,
        `not carried over: ${quoted(use.text)}; every lock now uses ${quoted(main.text)}`,
      );
    else if (isHandedOn && !isPassedOn)
      reading.remark(
        use.place,
        `this lock now uses ${quoted(main.text)}${extra.length > 0 ? `, which must pass "$@" on to ${name} for ${quoted(extra.join(' '))}` : ''}`,
      );
    else if (gained.length > 0)
      reading.remark(use.place, `this lock now also gets ${quoted(gained.join(' '))}`);
  }
  if (main.isIndirect)
    reading.remark(
      main.place,
      `${quoted(main.text)} has another program lock, which cannot be restarted after a crash`,
    );
  const settings: Setting[] = [
    ['backend', name],
    ['backend_command', program],
    ['backend_args', options.join(' ')],
    ['backend_args_idle', idleOptions?.join(' ') ?? ''],
  ];
  return settings.filter(([, value]) => value !== '');
}
