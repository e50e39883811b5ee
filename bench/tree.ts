import { statSync } from 'node:fs';
import { cached, onHost } from '../test/bed/host.ts';
import { baseTree } from '../test/bed/tree.ts';

// The bed's addon is linked to Debian's libnode, unlike one that the other Node would build. Emptying the
// library keeps a second Node out of the process. Files are replaced, never changed: they are hard links.
const REPLACE_NODE = `cp -al "$1/." "$2"
  cp --remove-destination "$3" "$2/usr/bin/node"
  cd "$2"
  library=$(echo usr/lib/*/libnode.so.*)
  rm "$library"
  chroot . gcc -shared -pipe -x c -o "/$library" -
  sync usr/bin/node "$library"`;

/** The bed's root file system, or one with another Node. Copied into a container, it would count as dirty memory. */
export async function treeWith(node: string | undefined): Promise<string> {
  const base = await baseTree();
  if (node === undefined) return base;
  const { size, mtimeMs } = statSync(node);
  return cached('bench-tree', [base, size, mtimeMs], (tree) =>
    onHost(['sh', '-ec', REPLACE_NODE, 'sh', base, tree, node]),
  );
}
