// Asks the real libpam whether a service accepts, with pam_debug giving each module's result.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Files, type Results, writeFiles } from './stacks.ts';

export interface Question {
  files: Files;
  service: string;
  /** A module that is not among them stays as it is. */
  results: Results;
}

function withResults(text: string, results: Results): string {
  return text.replace(/\b(pam_\w+)\.so[ \t]*(\w*)[^\n#\\]*/g, (rule, module, action) => {
    const result = results[`${module} ${action}`] ?? results[module];
    return result ? `pam_debug.so auth=${result} ` : rule;
  });
}

/** All in one process, which takes about a millisecond for each. */
export function libpamAccepts(questions: Question[]): boolean[] {
  const root = mkdtempSync(join(tmpdir(), 'screenlock-pam-'));
  try {
    const cases = questions.map(({ files, service, results }, index) => {
      const folder = join(root, String(index));
      const texts = Object.entries(files).map(([name, text]) => [name, withResults(text, results)]);
      writeFiles(folder, Object.fromEntries(texts));
      return [folder, service];
    });
    const input = JSON.stringify(cases);
    return JSON.parse(
      execFileSync('python3', [join(import.meta.dirname, 'libpam.py')], { input }).toString(),
    );
  } finally {
    rmSync(root, { recursive: true });
  }
}
