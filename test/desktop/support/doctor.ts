// Breaking one thing, and holding the doctor to its diagnosis and its fix.
import { expect } from 'vitest';
import type { Finding } from '../../../src/cli/doctor/finding.ts';
import type { Desktop } from '../../bed/desktop.ts';
import type { RunOptions } from '../../bed/shell.ts';
import { waitFor } from '../../bed/wait.ts';
import { expectPlainWords } from './telling.ts';

export interface Diagnosis {
  code: number;
  findings: Finding[];
}

export async function doctor(desktop: Desktop, options?: RunOptions): Promise<Diagnosis> {
  const { code, stdout, stderr } = await desktop.run('screenlockctl doctor --json', options);
  expect(stderr).toBe('');
  return { code, findings: JSON.parse(stdout).findings };
}

export function problemsOf({ findings }: Diagnosis): Finding[] {
  return findings.filter(({ level }) => level !== 'ok');
}

/** What one check says, a finding to a line. */
export function messagesOf({ findings }: Diagnosis, check: string): string {
  return findings.flatMap((finding) => (finding.check === check ? finding.message : [])).join('\n');
}

/** For compositors that do not run in a container: sway goes by their name. */
export async function loginAs(
  desktop: Desktop,
  name: string,
  variables = '',
  options: Parameters<Desktop['login']>[0] = {},
): Promise<void> {
  await desktop.root(`ln -s /usr/bin/sway /run/bed/${name}`);
  await desktop.write('/usr/local/sbin/sway', `#!/bin/sh\n${variables} exec /run/bed/${name}\n`, '755');
  await desktop.login(options);
}

/** Spares `install` the compilation of the Wayfire plugin. */
export async function hideWayfire(desktop: Desktop): Promise<void> {
  await desktop.write('/usr/local/sbin/wayfire', '#!/bin/sh\nexit 127\n', '755');
}

export async function install(desktop: Desktop): Promise<void> {
  await hideWayfire(desktop);
  await desktop.user('screenlockctl install');
}

/** Gives all that the terminal showed. */
export function installAtTerminal(
  desktop: Desktop,
  answer: string,
  flags = '--no-wayfire',
  options?: RunOptions,
) {
  return desktop.user(`echo ${answer} | script -qec 'screenlockctl install ${flags}' /dev/null`, options);
}

export async function expectClean(desktop: Desktop): Promise<void> {
  const problems = async () => problemsOf(await doctor(desktop));
  await waitFor('a clean doctor', problems, (found) => found.length === 0);
}

/**
 * Waits for exactly these problems, each written as `LEVEL CHECK: MESSAGE`, with a fix and the exit code
 * that goes with them. Gives the first.
 */
export async function expectProblems(desktop: Desktop, ...expected: RegExp[]): Promise<Finding> {
  const look = async () => {
    const diagnosis = await doctor(desktop);
    return { code: diagnosis.code, problems: problemsOf(diagnosis) };
  };
  const fits = ({ level, check, message }: Finding, index: number) =>
    expected[index]?.test(`${level} ${check}: ${message}`);
  const { code, problems } = await waitFor(
    `the doctor to find ${expected.join(', ')}`,
    look,
    (found) => found.problems.length === expected.length && found.problems.every(fits),
  );
  for (const problem of problems) expectPlainWords(problem);
  expect(code).toBe(problems.some(({ level }) => level === 'failure') ? 1 : 0);
  return problems[0];
}

/** As `expectProblems`; the first one's command must then leave nothing to find. */
export async function expectFix(desktop: Desktop, ...expected: RegExp[]): Promise<void> {
  const { command = 'false' } = await expectProblems(desktop, ...expected);
  await desktop.user(command);
  await expectClean(desktop);
}
