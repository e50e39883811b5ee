// Builds the product from the work tree for the bed, leaving the checkout's own dist/ and build/ alone.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import { CACHE, CHECKOUT, cached, onHost, withProgress } from './host.ts';
import { baseTree, inTree } from './tree.ts';

/** Where the package is inside the bed. */
export const PRODUCT = '/opt/wayland-screenlock-proxy';

function nativeSources(root: string): [path: string, content: string][] {
  return readdirSync(join(root, 'native'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)))
    .filter((path) => !path.startsWith('native/wayfire-plugin/'))
    .concat('binding.gyp')
    .sort()
    .map((path) => [path, readFileSync(join(root, path), 'latin1')]);
}

/** A folder with the native parts, compiled against Debian 13's libraries. */
export async function nativeBuild(root = CHECKOUT): Promise<string> {
  const tree = await baseTree();
  const sources = nativeSources(root);
  const ci = process.env.CI === 'true';
  return cached('native', [tree, ci, sources], (output) =>
    withProgress('Compiling the native parts for the test desktop', async () => {
      // Unchanged files keep their dates here, so make compiles only what was edited.
      const workshop = join(CACHE, `workshop-${basename(tree)}${ci ? '-ci' : ''}`);
      for (const [path, content] of sources) {
        const file = join(workshop, path);
        if (existsSync(file) && readFileSync(file, 'latin1') === content) continue;
        mkdirSync(dirname(file), { recursive: true });
        writeFileSync(file, content, 'latin1');
      }
      const built = join(workshop, 'build/Release');
      const programs = () => readdirSync(built).filter((name) => name.startsWith('screenlock'));
      // The last build may have been of a version with other programs.
      if (existsSync(built)) for (const file of programs()) rmSync(join(built, file));
      await inTree(
        tree,
        `cd /mnt && CI=${ci} node-gyp configure build --nodedir=/usr --jobs=max --loglevel=error`,
        [
          '--volatile=overlay',
          '--private-network',
          `--bind=${workshop}:/mnt`,
          `--bind-ro=${join(CHECKOUT, 'node_modules/node-addon-api')}:/mnt/node_modules/node-addon-api`,
        ],
      );
      for (const file of programs()) cpSync(join(built, file), join(output, file));
    }),
  );
}

/** Calls `use` with a temporary folder that holds the package, built from the sources in `root`. */
export async function withProduct(use: (folder: string) => Promise<void>, root = CHECKOUT): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'screenlock-bed-'));
  try {
    const { files = [] } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    for (const path of new Set<string>(['package.json', 'systemd', 'config', 'native', ...files])) {
      const source = join(root, path);
      if (!path.startsWith('dist') && existsSync(source))
        cpSync(source, join(folder, path), { recursive: true });
    }
    await onHost([process.execPath, join(root, 'scripts/bundle.mjs'), join(folder, 'dist')]);
    cpSync(await nativeBuild(root), join(folder, 'build/Release'), { recursive: true });
    await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
