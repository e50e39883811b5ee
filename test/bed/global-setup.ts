// Does the slow, cached work before the first test's clock starts.
import type { TestProject } from 'vitest/node';
import { browserTree } from '../desktop/support/browser-tree.ts';
import { nativeBuild } from './product.ts';

export async function setup({ vitest }: TestProject): Promise<void> {
  if (process.getuid?.() !== 0) throw new Error('The desktop tests need root. Run: npm run test:desktop');
  const needsBrowsers = vitest.state.getPaths().some((file) => /\/(browsers|sound)\.test\.ts$/.test(file));
  await Promise.all([nativeBuild(), needsBrowsers && browserTree()]);
}
