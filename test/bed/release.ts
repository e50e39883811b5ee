// The last release, built from this repository's history, for the tests of an upgrade.
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CHECKOUT, cached, onHost } from './host.ts';
import { copyIn } from './machine.ts';
import { PRODUCT, withProduct } from './product.ts';
import type { Shell } from './shell.ts';
import { baseTree } from './tree.ts';

export const RELEASE_COMMIT = '3bd2b083dadb1abdba88b4a0069b6cd5ba004007';

async function releaseBuild(): Promise<string> {
  const libraries = readFileSync(join(CHECKOUT, 'package-lock.json'), 'utf8');
  return cached('release', [RELEASE_COMMIT, await baseTree(), libraries], async (output) => {
    const sources = mkdtempSync(join(tmpdir(), 'screenlock-release-'));
    try {
      const archive = join(sources, 'release.tar');
      await onHost(['git', '-C', CHECKOUT, 'archive', '-o', archive, RELEASE_COMMIT]);
      await onHost(['tar', '-C', sources, '-xf', archive]);
      symlinkSync(join(CHECKOUT, 'node_modules'), join(sources, 'node_modules'));
      await withProduct(async (folder) => cpSync(folder, output, { recursive: true }), sources);
    } finally {
      rmSync(sources, { recursive: true, force: true });
    }
  });
}

/** Puts the release in the product's place, and gives the upgrade. Later tests depend on that being run. */
export async function installRelease(shell: Shell): Promise<() => Promise<unknown>> {
  const release = await releaseBuild();
  await shell.root(`mv ${PRODUCT} ${PRODUCT}.upgrade`);
  await copyIn(shell.machine, release, PRODUCT);
  return () => shell.root(`rm -r ${PRODUCT} && mv ${PRODUCT}.upgrade ${PRODUCT}`);
}
