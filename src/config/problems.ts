import { basename } from 'node:path';
import type { Trouble } from '../core/status.ts';

export interface Problem {
  readonly file: string;
  /** 0 when the problem is with the file as a whole. */
  readonly line: number;
  readonly message: string;
}

export interface Mistake extends Problem {
  /** What it means for the owner, such as `Idle locking is off`. */
  readonly consequence: string;
}

export const MAX_PROBLEMS = 50;

export function describeProblem({ file, line, message }: Problem): string {
  return `${file}${line > 0 ? `:${line}` : ''}: ${message}`;
}

export function describeMistake(mistake: Mistake): string {
  return `${mistake.consequence}: ${describeProblem(mistake)}`;
}

/** A message's advice follows its first semicolon that is not in a quotation. A guess at a name is short, and stays. */
const ADVICE = /^((?:"(?:\\.|[^"\\])*"|[^";])*)(; (?!did you mean).*)$/;

/** The short form for a notification: the file's folder and the advice come last, with the fix. */
export function troubleOf(mistake: Mistake): Trouble {
  const { file, line } = mistake;
  const [, cause = mistake.message, advice = ''] = ADVICE.exec(mistake.message) ?? [];
  const message = describeMistake({ ...mistake, file: basename(file), message: cause });
  const fix = `Correct ${line > 0 ? `line ${line} of ` : ''}${file}${advice}.`;
  return { kind: 'config', subject: file, message, fix };
}

/** The message is made on demand, so that a huge file of nonsense costs no spelling hints. */
export function addProblem(problems: Problem[], file: string, line: number, message: () => string): void {
  if (problems.length > MAX_PROBLEMS) return;
  const isOneTooMany = problems.length === MAX_PROBLEMS;
  problems.push({ file, line, message: isOneTooMany ? 'further problems are not listed' : message() });
}
