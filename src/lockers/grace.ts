// Finds grace periods and fades in a locker's arguments and config, and takes them out.
import type { LockerRow } from '../core/choice/locker-table.ts';

/** The value that `word` carries itself, as in `--grace=5` or `-g5`. */
function attachedValue(word: string, option: string): string | undefined {
  const prefix = option.startsWith('--') ? `${option}=` : option;
  return word.startsWith(prefix) && word !== option ? word.slice(prefix.length) : undefined;
}

interface Use {
  option: string;
  at: number;
  words: number;
  value: string;
}

function usesOf(spellings: string[], args: string[]): Use[] {
  return args.flatMap((word, at) =>
    spellings.flatMap((option): Use[] => {
      const value = word === option ? args[at + 1] : attachedValue(word, option);
      return value === undefined ? [] : [{ option, at, words: word === option ? 2 : 1, value }];
    }),
  );
}

export function withoutLenientArgs({ lenientOptions = [] }: LockerRow, args: string[]): string[] {
  const uses = usesOf(lenientOptions.flat(), args).filter(({ value }) => /^[\d.+]/.test(value));
  return args.filter((_, index) => !uses.some(({ at, words }) => index >= at && index < at + words));
}

/** The grace period that the arguments give, if it is more than none. */
export function graceArgIn(
  { lenientOptions = [] }: LockerRow,
  args: string[],
): { option: string; seconds: string } | null {
  const use = usesOf(lenientOptions.find(([option]) => option === '--grace') ?? [], args).at(-1);
  return use && Number.parseFloat(use.value) > 0 ? { option: use.option, seconds: use.value } : null;
}

/** swaylock-plugin also takes a unit, as in `30min`. */
function secondsIn(value: string = ''): number {
  const unit = /\d\s*h/.test(value) ? 3600 : /\d\s*m/.test(value) ? 60 : 1;
  return Math.max(Number.parseFloat(value) || 0, 0) * unit;
}

/** The last use of an option decides. */
export function lenientSeconds(
  { lenientOptions = [] }: LockerRow,
  args: string[],
): { grace: number; fade: number } {
  const [grace = 0, fade = 0] = lenientOptions.map((option) => secondsIn(usesOf(option, args).at(-1)?.value));
  return { grace, fade };
}

export function configNamedIn({ configOption }: LockerRow, args: string[]): string | undefined {
  // swaylock's flags may come before it in one word, as in `-feC`.
  const words = args.map((word) => word.replace(/^-[defFkKlLu]+(?=C)/, '-'));
  return usesOf(configOption ?? [], words).at(-1)?.value;
}

/** The lines of a config that lists long options, as arguments. */
export function optionsIn(config: string): string[] {
  return config.split('\n').map((line) => `--${line.trim()}`);
}

export function withoutLenientLines({ lenientOptions = [] }: LockerRow, config: string): string {
  const isLenient = (line: string): boolean =>
    lenientOptions.flat().includes(`--${line.trimStart().split(/[=\s]/)[0]}`);
  return config
    .split('\n')
    .filter((line) => !isLenient(line))
    .join('\n');
}
