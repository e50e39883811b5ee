// Tells which sources a folder of native parts was compiled from.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const STAMP = 'screenlock.sources';

/**
 * The files that the native parts are compiled from, as paths below `root`.
 * @param {string} root
 */
export function nativeSources(root) {
  return readdirSync(join(root, 'native'), { recursive: true, encoding: 'utf8' })
    .filter((path) => !path.startsWith('wayfire-plugin'))
    .map((path) => join('native', path))
    .filter((path) => /\.(c|cpp|h|hpp|gypi|xml|sh)$/.test(path))
    .concat('binding.gyp')
    .sort();
}

/**
 * By content, because npm gives every file the same date.
 * @param {string} root
 */
function sourceDigest(root) {
  const hash = createHash('sha256');
  for (const path of nativeSources(root)) hash.update(`${path}\0`).update(readFileSync(join(root, path)));
  return hash.digest('hex');
}

/**
 * The names of the parts in a folder, and of their stamp.
 * @param {string} folder
 */
export function partsIn(folder) {
  return existsSync(folder) ? readdirSync(folder).filter((name) => name.startsWith('screenlock')) : [];
}

/** @type {(folder: string, root: string) => string} */
const stampText = (folder, root) =>
  [
    sourceDigest(root),
    ...partsIn(folder)
      .filter((name) => name !== STAMP)
      .sort(),
    '',
  ].join('\n');

/**
 * Records that the parts in `folder` are all that the sources in `root` gave.
 * @param {string} folder
 * @param {string} root
 */
export function stamp(folder, root) {
  writeFileSync(join(folder, STAMP), stampText(folder, root));
}

/**
 * Whether that is still so.
 * @param {string} folder
 * @param {string} root
 */
export function matchesStamp(folder, root) {
  const file = join(folder, STAMP);
  return existsSync(file) && readFileSync(file, 'utf8') === stampText(folder, root);
}
