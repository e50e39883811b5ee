// What the package tests carry into the bed, which has no network.
import { copyFileSync, cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { version } from '../../../package.json';
import { stamp } from '../../../scripts/native-sources.mjs';
import { NAME } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { CACHE, CHECKOUT, cached, execute, onHost } from '../../bed/host.ts';
import { copyIn, HOME, USER } from '../../bed/machine.ts';
import { nativeBuild } from '../../bed/product.ts';
import { baseTree } from '../../bed/tree.ts';

/** For commands that install or compile. */
export const SLOW = { timeout: 600_000 };
export const SLOW_TEST = { timeout: 900_000 };
export const CLONE = `${HOME}/${NAME}`;

const NEWEST_NPM = 'npm@12';

async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'screenlock-package-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}

function npm(folder: string, ...args: string[]): Promise<string> {
  return onHost(['env', '-C', folder, 'npm', ...args]);
}

function onlyFile(folder: string): Buffer {
  return readFileSync(join(folder, readdirSync(folder)[0] ?? ''));
}

/** A tar archive of what a clone would have. */
async function workTree(): Promise<Buffer> {
  const ignored = readFileSync(join(CHECKOUT, '.gitignore'), 'utf8').match(/[^\s/]+/g) ?? [];
  const excluded = ['.git', ...ignored].map((pattern) => `--exclude=./${pattern}`);
  return (await execute(['tar', '-C', CHECKOUT, ...excluded, '-c', '.'])).bytes;
}

let packed: Promise<Buffer> | undefined;

/** Copies in what `npm pack` makes of the work tree, and gives its path. */
export async function giveTarball(desktop: Desktop): Promise<string> {
  packed ??= inTemporaryFolder(async (folder) => {
    await onHost(['tar', '-C', folder, '-x'], { input: await workTree() });
    // npm packs no links, so the one bundled package is a copy.
    const borrow =
      'mkdir node_modules && ln -s "$0"/* "$0"/.bin node_modules && cd node_modules && rm node-addon-api && cp -r "$0"/node-addon-api .';
    await onHost(['env', '-C', folder, 'sh', '-c', borrow, join(CHECKOUT, 'node_modules')]);
    // As if it were packed in the bed. The README's test lets `npm pack` compile these itself.
    cpSync(await nativeBuild(), join(folder, 'build/Release'), { recursive: true });
    stamp(join(folder, 'build/Release'), folder);
    await npm(folder, 'pack');
    return readFileSync(join(folder, `${NAME}-${version}.tgz`));
  });
  await desktop.write(`${NAME}.tgz`, await packed);
  return `${HOME}/${NAME}.tgz`;
}

/** Unpacks the newest npm, and gives the command that runs it. */
export async function giveNewestNpm(desktop: Desktop): Promise<string> {
  const folder = await cached('npm', NEWEST_NPM, (output) => npm(output, 'pack', NEWEST_NPM));
  await desktop.user('mkdir newest-npm && tar -C newest-npm -xz', { input: onlyFile(folder) });
  return `node ${HOME}/newest-npm/package/bin/npm-cli.js`;
}

/** An npm cache with everything in the lock file stands in for the registry. */
async function giveRegistry(desktop: Desktop): Promise<void> {
  const registry = await npm(CHECKOUT, 'config', 'get', 'registry');
  const lock = readFileSync(join(CHECKOUT, 'package-lock.json'), 'utf8');
  const cache = await cached('npm-cache', [registry, lock], (output) =>
    inTemporaryFolder((folder) => {
      for (const file of ['package.json', 'package-lock.json'])
        copyFileSync(join(CHECKOUT, file), join(folder, file));
      return npm(folder, 'ci', '--ignore-scripts', '--include=dev', '--no-audit', `--cache=${output}`);
    }),
  );
  await copyIn(desktop.machine, cache, `${HOME}/.npm`);
  await desktop.root(`chown -R ${USER}: ${HOME}/.npm`);
  await desktop.write('.npmrc', `registry=${registry}\noffline=true\n`);
}

/** Gives the user the work tree as a fresh clone at CLONE, and a registry for its packages. */
export async function giveClone(desktop: Desktop): Promise<void> {
  const commit = `git init -q && git add -A && git -c user.name=${USER} -c user.email=${USER}@bed commit -qm all`;
  await desktop.user(`mkdir ${CLONE} && cd ${CLONE} && tar -x && ${commit}`, { input: await workTree() });
  await giveRegistry(desktop);
}

/** Runs `work` with a compiler that reuses what any earlier test compiled from the same source. */
export async function sharingCompiles<T>(desktop: Desktop, work: () => Promise<T>): Promise<T> {
  const objects = join(CACHE, `objects-${basename(await baseTree())}`);
  mkdirSync(objects, { recursive: true });
  await copyIn(desktop.machine, objects, '/var/tmp/objects');
  await desktop.root('chmod 777 /var/tmp/objects');
  await desktop.write('/usr/local/sbin/g++', readFileSync(new URL('caching-g++', import.meta.url)), '755');
  const result = await work();
  const { bytes } = await desktop.machine.exec('rm /usr/local/sbin/g++ && tar -C /var/tmp/objects -c .');
  // By renaming, since another worker may be reading the folder.
  const keep = 'new=$(mktemp -d "$0.XXXXXX") && tar -C "$new" -x && mv -n "$new"/* "$0"; rm -r "$new"';
  await onHost(['sh', '-c', keep, objects], { input: bytes });
  return result;
}

/** A command that makes a copy of the package pass for another version. */
export function renumber(folder: string, to: string): string {
  return `sed -i 's/"${version}"/"${to}"/g' ${folder}/dist/*.cjs`;
}

/** Lets the user run sudo. Only for a disposable machine. */
export async function allowSudo(desktop: Desktop): Promise<void> {
  await desktop.write('/etc/sudoers.d/bed', `Defaults !fqdn\n${USER} ALL=(ALL) NOPASSWD: ALL\n`, '440');
}

/** The user's own `loginctl lock-session` covers the screen, and the password brings it back. */
export async function expectToLock(desktop: Desktop): Promise<void> {
  await desktop.user('loginctl lock-session');
  await desktop.waitForLock();
  await desktop.unlock();
}
