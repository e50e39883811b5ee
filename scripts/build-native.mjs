// Builds the addon and the native programs, with or without npm around it.
// Usage: node scripts/build-native.mjs [--check | --lenient] [OUTPUT_FOLDER]
//   --check    builds nothing, and succeeds if a build would change nothing
//   --lenient  for npm's scripts: keeps such parts, and missing system packages are no error
import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { matchesStamp, nativeSources, partsIn, stamp } from './native-sources.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const nodePrefix = dirname(dirname(process.execPath));
const {
  values: { check, lenient },
  positionals: [output = join(root, 'build', 'Release')],
} = parseArgs({
  options: { check: { type: 'boolean' }, lenient: { type: 'boolean' } },
  allowPositionals: true,
});

const PACKAGES = `  Debian, Ubuntu: sudo apt install g++ make python3 pkgconf libwayland-dev wayland-protocols libsystemd-dev libpam0g-dev libxkbcommon-dev libfcft-dev libpixman-1-dev libpng-dev libjpeg-dev libexif-dev
  Fedora:         sudo dnf install gcc-c++ libstdc++-static make python3 pkgconf wayland-devel wayland-protocols-devel systemd-devel pam-devel libxkbcommon-devel fcft-devel pixman-devel libpng-devel libjpeg-turbo-devel libexif-devel
  Arch:           sudo pacman -S --needed base-devel python wayland wayland-protocols systemd-libs pam libxkbcommon fcft pixman libpng libjpeg-turbo libexif`;

/** @type {(program: string, ...args: string[]) => boolean} */
const succeeds = (program, ...args) => spawnSync(program, args, { stdio: 'ignore' }).status === 0;

function missingTools() {
  const compiler = process.env.CXX ?? 'c++';
  const programs = [compiler.replace(/ .*/, ''), 'make', 'python3', 'pkg-config'];
  const libraries = [
    'wayland-client',
    'wayland-scanner',
    'wayland-protocols',
    'libsystemd',
    'xkbcommon',
    'fcft',
    'pixman-1',
    'libpng',
    'libjpeg',
    'libexif',
  ];
  // Not every PAM has a pkg-config file.
  const findPam = "echo '#include <security/pam_appl.h>' | $0 -E -x c++ -";
  const lacksPam = succeeds('sh', '-c', '$0 --version', compiler) && !succeeds('sh', '-c', findPam, compiler);
  return [
    ...programs.filter((program) => !succeeds(program, '--version')),
    ...libraries.filter((library) => !succeeds('pkg-config', '--exists', library)),
    ...(lacksPam ? ['the headers of PAM'] : []),
  ];
}

/** The one that npm names, the one inside the npm of this Node, or the system's own. */
function nodeGyp() {
  const npm = join(nodePrefix, 'bin', 'npm');
  const insideNpm = existsSync(npm) && join(realpathSync(npm), '../../node_modules/node-gyp/bin/node-gyp.js');
  const script = [process.env.npm_config_node_gyp, insideNpm].find((file) => file && existsSync(file));
  return script ? [process.execPath, script] : ['node-gyp'];
}

/** @param {string} workshop */
function compileIn(workshop) {
  for (const path of nativeSources(root)) cpSync(join(root, path), join(workshop, path));
  const addonApi = dirname(createRequire(import.meta.url).resolve('node-addon-api'));
  cpSync(addonApi, join(workshop, 'node_modules', 'node-addon-api'), { recursive: true });
  // With the headers that came with this Node, nothing has to be downloaded.
  const hasHeaders = existsSync(join(nodePrefix, 'include', 'node', 'node_api.h'));
  const [program, ...args] = [...nodeGyp(), 'rebuild', '--jobs=max', '--loglevel=error'];
  const { status, error } = spawnSync(program, hasHeaders ? [...args, `--nodedir=${nodePrefix}`] : args, {
    cwd: workshop,
    env: { ...process.env, PATH: `${process.env.PATH}:${dirname(process.execPath)}`, MAKEFLAGS: '-s' },
    stdio: 'inherit',
  });
  if (error) console.error(`Cannot run node-gyp, which comes with npm: ${error.message}`);
  return status === 0;
}

/**
 * By renaming, because the old parts may be holding a lock.
 * @param {string} built
 */
function replaceParts(built) {
  mkdirSync(output, { recursive: true });
  const parts = partsIn(built);
  for (const part of partsIn(output)) if (!parts.includes(part)) rmSync(join(output, part));
  for (const part of parts) {
    copyFileSync(join(built, part), join(output, '.new'));
    renameSync(join(output, '.new'), join(output, part));
  }
  stamp(output, root);
}

/** In a copy of the sources, since the package may be read-only and a failure must leave the old parts. */
function build() {
  const workshop = mkdtempSync(join(tmpdir(), 'screenlock-build-'));
  try {
    if (!compileIn(workshop)) return false;
    replaceParts(join(workshop, 'build', 'Release'));
    return true;
  } finally {
    rmSync(workshop, { recursive: true, force: true });
  }
}

if (check) process.exit(matchesStamp(output, root) ? 0 : 1);
// For a git URL, npm installs a clone just to pack it, and then installs that. One build is enough.
if (lenient && (process.env._PACOTE_NO_PREPARE_ || matchesStamp(output, root))) process.exit(0);

const missing = missingTools();
if (missing.length > 0) {
  console.error(`The native parts cannot be built without ${missing.join(', ')}. Install:\n${PACKAGES}`);
  if (!lenient) process.exit(1);
  // npm goes on, and must not pack the parts of other sources.
  if (!matchesStamp(output, root)) for (const part of partsIn(output)) rmSync(join(output, part));
  process.exit(0);
}
console.error('Building the native parts of wayland-screenlock-proxy...');
if (!build()) process.exit(1);
