// Makes one backend out of the lockers that a set-up starts.
import { shellWord } from '../../common/text.ts';
import { quoted } from '../../config/suggest.ts';
import type { KnownLocker } from '../../core/choice/locker-table.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import { filled, type Setting } from '../set-up.ts';
import { isShell } from '../shell/programs.ts';
import { plainCommand } from '../write/values.ts';
import type { LockerUse } from './lockers.ts';

/** Options for forking, which the daemon has no use for, and those that it adds itself. */
const NEEDLESS: Readonly<Record<KnownLocker, readonly string[]>> = {
  swaylock: ['-f', '--daemonize'],
  gtklock: ['-d', '--daemonize'],
  waylock: ['-fork-on-lock'],
  hyprlock: ['--immediate-render'],
};
/** Options that the daemon applies to every strict start anyway. */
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

function withoutNeedless(args: readonly string[], locker: KnownLocker): string[] {
  const kept = args.filter((arg) => !NEEDLESS[locker].includes(arg));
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
  if (!call?.isPlain || /[$`\p{Cc}]/u.test(program) || !args.every((arg) => arg !== undefined))
    return { name: wrapped, program: 'sh', options: [`-c ${shellWord(plainCommand(text))}`] };
  if (starts && script === undefined) {
    const unusual = program === starts || /^(\/usr)?\/bin\//.test(program) ? '' : program;
    return { name: starts, program: unusual, options: asOptions(withoutNeedless(args, starts)) };
  }
  const readsArguments = args.length > 0 || isShell(program) || READS_ARGUMENTS.test(script ?? '');
  return { name: readsArguments ? wrapped : (starts ?? 'custom'), program, options: asOptions(args) };
}

/** Notes what is new for a backend that is more than a known locker with its arguments. */
function noteScript({ place, text, call, starts, script, isIndirect }: LockerUse, reading: Reading): void {
  if (isIndirect)
    reading.note(place, `${quoted(text)} has another program lock, which cannot be restarted after a crash`);
  else if (!starts || !call?.isPlain || script !== undefined)
    reading.note(
      place,
      `${quoted(text)} is taken for the locker: all of it runs at every lock, and a fallback locks if it does not`,
    );
}

/** `others` are the lockers for requests and for sleep, the one to prefer first. */
export function backendSettings(
  others: readonly LockerUse[],
  idle: readonly LockerUse[],
  reading: Reading,
): Setting[] {
  const all = [...others, ...idle];
  const main = all[0];
  if (!main) return [];
  const chosen = backendOf(main);
  const { program, options } = chosen;
  const isSame = (own: Backend): boolean => own.program === program && own.name === chosen.name;
  const extraOf = (own: Backend): string[] => own.options.filter((option) => !options.includes(option));
  const firstIdle = idle.map(backendOf).find(isSame);
  const idleOptions = firstIdle && program !== 'sh' ? extraOf(firstIdle) : [];
  noteScript(main, reading);
  for (const use of all) {
    const own = backendOf(use);
    const given = idle.includes(use) ? [...options, ...idleOptions] : options;
    const lost = own.options.filter((option) => !given.includes(option) && !STRICT.test(option));
    const gained = given.filter((option) => !own.options.includes(option) && !STRICT.test(option));
    const dropped = isSame(own) && program !== 'sh' ? lost.join(' ') : use.text;
    if (!isSame(own) || lost.length > 0)
      reading.note(
        use.place,
        `not carried over: ${quoted(dropped)}; every lock now uses ${quoted(main.text)}`,
      );
    else if (gained.length > 0)
      reading.note(use.place, `this lock now also gets ${quoted(gained.join(' '))}`);
  }
  return filled([
    ['backend', chosen.name],
    ['backend_command', program],
    ['backend_args', options.join(' ')],
    ['backend_args_idle', idleOptions.join(' ')],
  ]);
}
