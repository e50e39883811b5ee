// Puts an import into a config that exists, and leaves the rest of it alone.
import { type Dialect, type Line, parseIni } from '../../config/ini.ts';
import { SECTION } from '../../config/layer.ts';
import { stepId, stepNameIn } from '../../config/step-names.ts';
import type { Found } from '../read/formats.ts';
import type { Plan } from '../translate/plan.ts';
import { render } from './render.ts';

/** `backend` also replaces the old backend's command and arguments, and a timeout its twin for the battery. */
function isReplaced(key: string, plan: Plan): boolean {
  return plan.general.some(([own]) => key === own || key.startsWith(`${own}_`));
}

function isBlankOrComment(text: string): boolean {
  return /^\s*([#;]|$)/.test(text);
}

export function merged(old: string, plan: Plan, found: Found, dialect: Dialect): string {
  const physical = old.split(old.includes('\n') ? '\n' : '\r');
  const lines = [...parseIni(old, dialect)];
  const isGeneral = ({ section }: Line): boolean =>
    section === undefined ? dialect === 'keyfile' : section.toLowerCase() === SECTION[dialect].toLowerCase();
  const isRewritten = (line: Line): boolean =>
    isGeneral(line) ||
    plan.steps.some(({ name }) => name === stepId(stepNameIn(line.section ?? '', dialect) ?? ''));

  const rest = physical.slice(0, (lines[0]?.number ?? physical.length + 1) - 1);
  const kept: string[] = [];
  for (const [index, line] of lines.entries()) {
    const next = lines[index + 1];
    const own = physical.slice(line.number - 1, next && next.number - 1);
    if (!isRewritten(line)) {
      for (const text of own) rest.push(text);
      continue;
    }
    const isKept =
      isGeneral(line) &&
      line.type !== 'header' &&
      !(line.type === 'entry' && isReplaced(line.key.toLowerCase(), plan));
    if (isKept)
      kept.push(...own.filter((text) => !isBlankOrComment(text)).map((text) => text.replace(/\r$/, '')));
    // A comment right above the next header belongs to that section.
    if (next && !isRewritten(next))
      rest.push(...own.slice(own.findLastIndex((text) => !/^\s*[#;]/.test(text)) + 1));
  }
  const others = rest.join('\n').trim();
  const ours = render(plan, found, dialect, kept);
  return others ? `${others}\n\n${ours}` : ours;
}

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
