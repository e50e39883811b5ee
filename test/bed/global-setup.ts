// Does the slow, cached work before the first test's clock starts.
import { browserTree } from '../desktop/support/browser-tree.ts';
import { nativeBuild } from './product.ts';

export async function setup(): Promise<void> {
  if (process.getuid?.() !== 0) throw new Error('The desktop tests need root. Run: npm run test:desktop');
  await Promise.all([nativeBuild(), browserTree()]);
}
