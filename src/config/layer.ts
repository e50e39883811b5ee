import type { Settings } from '../core/settings.ts';
import { type Dialect, type Line, parseIni } from './ini.ts';
import { flatKeyHint } from './key-hints.ts';
import { addProblem, describeProblem, MAX_PROBLEMS, type Problem } from './problems.ts';
import { isKey, KEYS, type Key, SCHEMA, type Value } from './schema.ts';
import { intendedStepHeader } from './step-names.ts';
import { type Complain, StepSectionReader, type StepSections } from './step-sections.ts';
import { nearest, quoted } from './suggest.ts';
import { isFreeText, readValue } from './values.ts';

/** What one file says. */
export interface Layer {
  readonly file: string;
  /** Undefined if the file could not be read. */
  readonly text: string | undefined;
  readonly values: Partial<Settings>;
  /** The line that last names each key. */
  readonly lines: Partial<Record<Key, number>>;
  readonly steps: StepSections;
  /** `steps`, and those of earlier readings that may be hidden in what could not be read. */
  readonly keptSteps: StepSections;
  readonly problems: readonly Problem[];
  /** Advice about lines that were understood. */
  readonly notes: readonly string[];
}

type Entry = Extract<Line, { type: 'entry' }>;

export const SECTION: Readonly<Record<Dialect, string>> = {
  keyfile: 'General',
  wayfire: 'screenlock_integration',
};

function isOurs(section: string | undefined, dialect: Dialect): boolean {
  return section === undefined
    ? dialect === 'keyfile'
    : section.toLowerCase() === SECTION[dialect].toLowerCase();
}

/** wayfire.ini is full of other people's sections, so there only a near miss of ours is a mistake. */
function strayLineMessage(line: Line, dialect: Dialect): string | undefined {
  const ours = `[${SECTION[dialect]}]`;
  const header = line.type === 'header' ? `[${line.section}]` : line.type === 'malformed' ? line.text : '';
  const step = intendedStepHeader(header, dialect);
  if (step) return `unknown section ${quoted(header)}; did you mean ${step}?`;
  if (dialect === 'wayfire') {
    const isNearMiss = header.startsWith('[') && nearest(header, [ours]) !== undefined;
    return isNearMiss ? `unknown section ${quoted(header)}; did you mean ${ours}?` : undefined;
  }
  if (line.type !== 'entry' || !isKey(line.key.toLowerCase())) return undefined;
  const hint = isOurs(line.section, 'wayfire') ? ' (check a Wayfire file with --wayfire)' : '';
  return `${line.key} is ignored in the section ${quoted(line.section ?? '')}; did you mean ${ours}?${hint}`;
}

function malformedMessage(text: string, dialect: Dialect): string {
  const step = intendedStepHeader(text, dialect);
  const fix = step ? `did you mean ${step}?` : 'expected key = value, [section] or # comment';
  return `cannot read ${quoted(text)}; ${fix}`;
}

/** WCM rewrites the whole file, and puts the default in place of whatever wf-config does not understand. */
function isLostByWcm(entry: Entry, key: Key): boolean {
  const isOddBoolean = SCHEMA[key].kind === 'boolean' && !/^(true|false|1|0)$/i.test(entry.value);
  const isOddChoice = key === 'lock' && /^["']/.test(entry.value);
  return entry.section !== SECTION.wayfire || entry.key !== key || isOddBoolean || isOddChoice;
}

/** Reads our sections. A key whose value is bad keeps its value in `lastGood`. */
export function readLayer(
  file: string,
  text: string,
  dialect: Dialect,
  lastGood: Partial<Settings> = {},
  lastSteps: StepSections = new Map(),
): Layer {
  const read = new Map<Key, Value | undefined>();
  const lines: Partial<Record<Key, number>> = {};
  const problems: Problem[] = [];
  const notes = new Map<Key | number, string>();
  let isDamaged = false;

  const complain: Complain = (line: number, message: () => string): void =>
    addProblem(problems, file, line, message);
  const steps = new StepSectionReader(file, dialect, complain);

  const readEntry = (entry: Entry, key: Key): void => {
    const { value, error } = readValue(SCHEMA[key].kind, entry.value);
    lines[key] = entry.number;
    if (error !== undefined) complain(entry.number, (): string => `${key}: ${error}`);
    else read.set(key, value);
    if (dialect === 'wayfire' && value !== undefined && isLostByWcm(entry, key)) {
      // Notes are logged, and free text can hold secrets.
      const shown = isFreeText(SCHEMA[key].kind) ? '…' : value;
      const message = `WCM would reset this line when it saves; write "${key} = ${shown}" under [${SECTION.wayfire}]`;
      notes.set(key, describeProblem({ file, line: entry.number, message }));
    }
  };

  const readInStep = (line: Line): void => {
    if (line.type === 'malformed' && intendedStepHeader(line.text, dialect)) {
      isDamaged = true;
      complain(line.number, (): string => malformedMessage(line.text, dialect));
      steps.skipToNextHeader();
    } else if (line.type === 'malformed') {
      isDamaged = true;
      steps.reject(line.number, (): string => malformedMessage(line.text, dialect));
    } else if (line.type === 'entry' && isKey(line.key.toLowerCase())) {
      isDamaged = true;
      steps.reject(
        line.number,
        (): string => `${line.key} is not a step's key; move it under [${SECTION[dialect]}]`,
      );
    } else if (line.type === 'entry') {
      steps.readEntry(line);
    } else if (dialect === 'wayfire' && !line.text.endsWith(']') && notes.size < MAX_PROBLEMS) {
      const message = 'WCM would lose this step when it saves; start the comment after its header with #';
      notes.set(line.number, describeProblem({ file, line: line.number, message }));
    }
  };

  for (const line of parseIni(text, dialect)) {
    if (line.type === 'header') steps.readHeader(line);
    if (steps.isInStep) {
      readInStep(line);
    } else if (!isOurs(line.section, dialect)) {
      const message = strayLineMessage(line, dialect);
      if (message === undefined) continue;
      isDamaged = true;
      complain(line.number, (): string => message);
    } else if (line.type === 'malformed') {
      isDamaged = true;
      complain(line.number, (): string => malformedMessage(line.text, dialect));
    } else if (line.type === 'entry') {
      const key = line.key.toLowerCase();
      if (isKey(key)) readEntry(line, key);
      else complain(line.number, (): string => `unknown key ${quoted(line.key)}${flatKeyHint(key, dialect)}`);
    }
  }

  const values: Partial<Record<Key, Value>> = {};
  for (const key of KEYS) {
    // An unreadable line could be any key, so no key counts as removed.
    const keepsLastGood = !read.has(key) && (key in lines || isDamaged);
    const value = keepsLastGood ? lastGood[key] : read.get(key);
    if (value !== undefined) values[key] = value;
  }
  const mayHideSteps = isDamaged || steps.hasBadName;
  return {
    file,
    text,
    values: values as Partial<Settings>,
    lines,
    steps: steps.sections,
    keptSteps: mayHideSteps ? new Map([...lastSteps, ...steps.sections]) : steps.sections,
    problems,
    notes: [...notes.values()],
  };
}
