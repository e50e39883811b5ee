// Takes grace periods and fades out of a locker's arguments and config.
import type { LockerRow } from '../core/locker-table.ts';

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

export function configNamedIn({ configOption }: LockerRow, args: string[]): string | undefined {
  return usesOf(configOption ?? [], args).at(-1)?.value;
}

export function withoutLenientLines({ lenientOptions = [] }: LockerRow, config: string): string {
  const isLenient = (line: string): boolean =>
    lenientOptions.some(([option]) => line.trimStart().split(/[=\s]/)[0] === option.slice(2));
  return config
    .split('\n')
    .filter((line) => !isLenient(line))
    .join('\n');
}
