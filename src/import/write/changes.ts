import { type Dialect, parseIni } from '../../config/ini.ts';

/** By section and key, in lower case. */
function entriesOf(text: string, dialect: Dialect): Map<string, { name: string; value: string }> {
  const entries = [...parseIni(text, dialect)].filter((line) => line.type === 'entry');
  return new Map(
    entries.map(({ section = 'General', key, value }) => {
      const name = `[${section}] ${key}`;
      return [name.toLowerCase(), { name, value }];
    }),
  );
}

/** One line for each key of the earlier config that has another value now, or none. */
export function changedKeys(before: string, after: string, dialect: Dialect): string[] {
  const now = entriesOf(after, dialect);
  return [...entriesOf(before, dialect)].flatMap(([id, { name, value }]) => {
    const next = now.get(id)?.value;
    if (next === undefined) return `Removed ${name}, which was ${value}`;
    return next === value ? [] : `Changed ${name} from ${value} to ${next}`;
  });
}
