// Lists the tests that were skipped, and in CI fails the run for them.
import type { TestCase, TestProject } from 'vitest/node';

export function setup({ vitest }: TestProject): () => void {
  // Vitest also marks as skipped what `-t` does not select. It matches against names joined by spaces.
  const isSelected = ({ fullName }: TestCase) =>
    vitest.config.testNamePattern?.test(fullName.replaceAll(' > ', ' ')) ?? true;

  return () => {
    const modules = vitest.state.getTestModules();
    const selected = modules.flatMap(({ children }) => [...children.allTests()]).filter(isSelected);
    const complaints = selected.flatMap((test) => {
      const result = test.result();
      if (result.state !== 'skipped') return [];
      const why = result.note ? ` (${result.note})` : '';
      return [`Skipped: ${test.module.relativeModuleId} > ${test.fullName}${why}`];
    });
    if (selected.length === 0) complaints.push('No test was selected.');
    if (complaints.length === 0) return;
    console.error(complaints.join('\n'));
    if (process.env.CI !== 'true') return;
    console.error('In CI every test must run.');
    process.exitCode = 1;
  };
}
