// Collects what the step sections of one file say. Whether that makes a step is decided in steps.ts.
import type { Dialect, Line } from './ini.ts';
import { stepKeyHint } from './key-hints.ts';
import { nameMistake, stepId, stepNameIn } from './step-names.ts';
import { isStepKey, STEP_SCHEMA, type StepKey, type StepValues } from './step-schema.ts';
import { quoted } from './suggest.ts';
import { readValue } from './values.ts';

/** What one file says under one name, in however many sections. */
export interface StepSection {
  readonly name: string;
  readonly file: string;
  /** The line of its first header. */
  readonly line: number;
  values: StepValues;
  /** The line that last names each key. */
  readonly lines: Partial<Record<StepKey, number>>;
  hasBadLine: boolean;
}

/** By `stepId`, in the order of the file. */
export type StepSections = ReadonlyMap<string, StepSection>;

export type Complain = (line: number, message: () => string) => void;

export class StepSectionReader {
  readonly sections: Map<string, StepSection> = new Map();
  /** Whether the last header was a step's, with a good name or not. */
  isInStep = false;
  hasBadName = false;
  private current: StepSection | undefined;
  /** The value of `action` since the last header. */
  private action: unknown;
  private readonly file: string;
  private readonly dialect: Dialect;
  private readonly complain: Complain;

  constructor(file: string, dialect: Dialect, complain: Complain) {
    this.file = file;
    this.dialect = dialect;
    this.complain = complain;
  }

  /** Takes every header, since any of them ends a step. */
  readHeader({ section, number }: Extract<Line, { type: 'header' }>): void {
    const name = stepNameIn(section, this.dialect);
    this.isInStep = name !== undefined;
    this.current = undefined;
    this.action = undefined;
    if (name === undefined) return;
    const mistake = nameMistake(name, this.dialect);
    if (mistake !== undefined) {
      this.hasBadName = true;
      this.complain(number, (): string => mistake);
      return;
    }
    const fresh: StepSection = {
      name,
      file: this.file,
      line: number,
      values: {},
      lines: {},
      hasBadLine: false,
    };
    this.current = this.sections.get(stepId(name)) ?? fresh;
    this.sections.set(stepId(name), this.current);
  }

  readEntry(entry: Extract<Line, { type: 'entry' }>): void {
    const { current } = this;
    const key = entry.key.toLowerCase();
    if (!current) return;
    if (!isStepKey(key)) {
      this.reject(entry.number, (): string => `unknown key ${quoted(entry.key)}${stepKeyHint(key)}`);
      return;
    }
    const { value, error } = readValue(STEP_SCHEMA[key], entry.value);
    current.lines[key] = entry.number;
    if (key === 'action') this.action ??= value;
    // Where a header was commented out, the step below it would otherwise replace a lock without a word.
    const isSecondAction = key === 'action' && value !== undefined && value !== this.action;
    const mistake = isSecondAction ? 'it has one already; remove one, or put a header between them' : error;
    if (mistake !== undefined) this.reject(entry.number, (): string => `${key}: ${mistake}`);
    else current.values = { ...current.values, [key]: value };
  }

  /** The lines after a broken header belong to another step than the one above it. */
  skipToNextHeader(): void {
    this.current = undefined;
  }

  /** Reports a line of the present step that cannot be used. */
  reject(line: number, message: () => string): void {
    const { current } = this;
    if (!current) return;
    current.hasBadLine = true;
    this.complain(line, (): string => `step ${quoted(current.name)}: ${message()}`);
  }
}
