// The parts of docs/configuration.md that are made from the key reference.
import { ABOUT_STEPS, ABOUT_VALUES, type Entry, SETTINGS_BY_TOPIC, STEP_ENTRIES } from './key-reference.ts';

function tableAndDetails(entries: Entry[]): string[] {
  const rows = entries.map(
    (entry) => `| \`${entry.key}\` | ${entry.default && `\`${entry.default}\` `}| ${entry.summary} |`,
  );
  const table = ['| Key | Default | Meaning |', '|---|---|---|', ...rows].join('\n');
  return [table, ...entries.flatMap(({ details }) => details ?? [])];
}

const PARTS = {
  settings: [
    ABOUT_VALUES,
    ...SETTINGS_BY_TOPIC.flatMap(([topic, entries]) => [`### ${topic}`, ...tableAndDetails(entries)]),
  ],
  steps: [...ABOUT_STEPS, ...tableAndDetails(STEP_ENTRIES)],
};

/** The page, with the text between each pair of marks written anew. */
export function withKeyTables(page: string): string {
  return Object.entries(PARTS).reduce((text, [name, paragraphs]) => {
    const start = `<!-- The ${name}, generated from packaging/key-reference.ts -->`;
    const end = `<!-- End of the ${name} -->`;
    const [from, to] = [text.indexOf(start), text.indexOf(end)];
    if (from < 0 || to < from) throw new Error(`The page needs the marks ${start} and ${end}`);
    return [text.slice(0, from) + start, ...paragraphs, text.slice(to)].join('\n\n');
  }, page);
}
