export interface Problem {
  readonly file: string;
  /** 0 when the problem is with the file as a whole. */
  readonly line: number;
  readonly message: string;
}

export const MAX_PROBLEMS = 50;

export function describeProblem({ file, line, message }: Problem): string {
  return `${file}${line > 0 ? `:${line}` : ''}: ${message}`;
}

/** The message is made on demand, so that a huge file of nonsense costs no spelling hints. */
export function addProblem(problems: Problem[], file: string, line: number, message: () => string): void {
  if (problems.length > MAX_PROBLEMS) return;
  const isOneTooMany = problems.length === MAX_PROBLEMS;
  problems.push({ file, line, message: isOneTooMany ? 'further problems are not listed' : message() });
}
