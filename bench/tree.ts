import { copyFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cached, onHost } from '../test/bed/host.ts';
import { baseTree } from '../test/bed/tree.ts';

/** The bed's root file system, or one with another Node. Copied into a container, it would count as dirty memory. */
export async function treeWith(node: string | undefined): Promise<string> {
  const base = await baseTree();
  if (node === undefined) return base;
  const { size, mtimeMs } = statSync(node);
  return cached('bench-tree', [base, size, mtimeMs], async (tree) => {
    await onHost(['cp', '-al', `${base}/.`, tree]);
    rmSync(join(tree, 'usr/bin/node'));
    copyFileSync(node, join(tree, 'usr/bin/node'));
    await onHost(['sync', join(tree, 'usr/bin/node')]);
  });
}
