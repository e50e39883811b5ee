// Installs what a fresh checkout lacks. It runs before node_modules exists, so it uses Node alone.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { constants } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

// Each version of clang formats and warns a little differently. Debian 12 and 13 and Ubuntu 24.04 have this one.
const CLANG = 19;
export const CLANG_FORMAT = `clang-format-${CLANG}`;
export const CLANG_TIDY = `clang-tidy-${CLANG}`;
/** The system's Python, since another one on the PATH would not see the package. */
export const PYFLAKES = ['/usr/bin/python3', '-m', 'pyflakes'];

export const isRoot = process.getuid?.() === 0;
const folders = [
  join(root, 'node_modules/.bin'),
  dirname(process.execPath),
  process.env.PATH,
  '/usr/sbin',
  '/sbin',
];
const env = { ...process.env, PATH: folders.join(delimiter) };

/** @param {string} test */
export const succeeds = (test) => spawnSync('sh', ['-c', test], { stdio: 'ignore', env }).status === 0;

/** @typedef {{ test: string, debian: string, fedora: string, arch: string }} SystemPackage */

/** @type {(name: string, debian: string, fedora?: string, arch?: string) => SystemPackage} */
const program = (name, debian, fedora = debian, arch = debian) => ({
  test: `command -v ${name}`,
  debian,
  fedora,
  arch,
});
/** @type {(name: string, debian: string, fedora: string, arch: string) => SystemPackage} */
const library = (name, debian, fedora, arch) => ({
  test: `pkg-config --exists ${name}`,
  debian,
  fedora,
  arch,
});

/**
 * A compiler's sanitizers come in packages of their own.
 * @type {(compiler: string, sanitizers: string, source: string, debian: string, fedora: string, arch: string) => SystemPackage}
 */
const linking = (compiler, sanitizers, source, debian, fedora, arch) => ({
  test: `program=$(mktemp) && trap 'rm -f "$program"' EXIT &&
    echo '${source}' | ${compiler} -x c++ -fsanitize=${sanitizers} -o "$program" -`,
  debian,
  fedora,
  arch,
});
const FUZZ_TARGET = 'extern "C" int LLVMFuzzerTestOneInput(const char*, unsigned long) { return 0; }';

const SYSTEM_PACKAGES = {
  build: [
    program('c++', 'g++', 'gcc-c++ libstdc++-static', 'gcc'),
    program('make', 'make'),
    program('python3', 'python3', 'python3', 'python'),
    program('pkg-config', 'pkgconf'),
    library('wayland-client', 'libwayland-dev', 'wayland-devel', 'wayland'),
    library('wayland-protocols', 'wayland-protocols', 'wayland-protocols-devel', 'wayland-protocols'),
    library('libsystemd', 'libsystemd-dev', 'systemd-devel', 'systemd-libs'),
    library('xkbcommon', 'libxkbcommon-dev', 'libxkbcommon-devel', 'libxkbcommon'),
    library('fcft', 'libfcft-dev', 'fcft-devel', 'fcft'),
    library('pixman-1', 'libpixman-1-dev', 'pixman-devel', 'pixman'),
    library('libpng', 'libpng-dev', 'libpng-devel', 'libpng'),
    library('libjpeg', 'libjpeg-dev', 'libjpeg-turbo-devel', 'libjpeg-turbo'),
    library('libexif', 'libexif-dev', 'libexif-devel', 'libexif'),
    // Not every PAM has a pkg-config file.
    {
      test: "echo '#include <security/pam_appl.h>' | c++ -E -x c++ -",
      debian: 'libpam0g-dev',
      fedora: 'pam-devel',
      arch: 'pam',
    },
  ],
  sanitizers: [
    linking('c++', 'address,undefined', 'int main() {}', 'g++', 'gcc-c++ libasan libubsan', 'gcc'),
    program('readelf', 'binutils'),
    program('dbus-daemon', 'dbus-daemon', 'dbus-daemon', 'dbus'),
  ],
  fuzzer: [
    linking(
      'clang++',
      'fuzzer,address,undefined',
      FUZZ_TARGET,
      'clang libclang-rt-dev',
      'clang compiler-rt',
      'clang compiler-rt',
    ),
  ],
  clang: [CLANG_FORMAT, CLANG_TIDY].map((name) =>
    program(name, name, `clang${CLANG}-tools-extra`, `clang${CLANG}`),
  ),
  helpers: [
    program('shellcheck', 'shellcheck', 'ShellCheck'),
    {
      test: `${PYFLAKES.join(' ')} --version`,
      debian: 'python3-pyflakes',
      fedora: 'python3-pyflakes',
      arch: 'python-pyflakes',
    },
  ],
  bed: [
    program('mmdebstrap', 'mmdebstrap', 'mmdebstrap', 'mmdebstrap (AUR)'),
    program('systemd-nspawn', 'systemd-container', 'systemd-container', 'systemd'),
    {
      test: 'test -e /usr/share/keyrings/debian-archive-keyring.gpg',
      debian: 'debian-archive-keyring',
      fedora: 'debian-keyring',
      arch: 'debian-archive-keyring',
    },
  ],
  vm: [program('mkfs.ext4', 'e2fsprogs')],
};

/**
 * @param {string} message
 * @returns {never}
 */
export function fail(message) {
  console.error(message);
  process.exit(1);
}

/**
 * Runs a command in the checkout. If it fails, so do we, with its exit code.
 * @param {string[]} words
 */
export function run(...words) {
  const [command = '', ...args] = words;
  const { status, signal, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', env });
  if (error) fail(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(signal ? 128 + constants.signals[signal] : status);
}

/** @param {string} question */
async function agrees(question) {
  if (!process.stdin.isTTY || !succeeds('command -v sudo')) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} [y/N] `).catch(() => '');
  terminal.close();
  return /^y/i.test(answer.trim());
}

/**
 * Installs the missing packages of these groups as root or after asking, or else names them.
 * @param {(keyof typeof SYSTEM_PACKAGES)[]} groups
 */
export async function ensureSystemPackages(...groups) {
  const missing = groups.flatMap((group) => SYSTEM_PACKAGES[group]).filter(({ test }) => !succeeds(test));
  if (missing.length === 0) return;
  /** @param {'debian' | 'fedora' | 'arch'} distribution */
  const names = (distribution) => [...new Set(missing.map((entry) => entry[distribution]))].join(' ');
  const install = `apt-get install -y --no-install-recommends ${names('debian')}`;
  if (!succeeds('test -e /etc/debian_version && command -v apt-get')) {
    fail(`Install these packages, then run this again.
  Fedora: ${names('fedora')}
  Arch:   ${names('arch')}
  Debian: ${names('debian')}`);
  }
  if (!isRoot && !(await agrees(`Install ${names('debian')} with sudo?`))) {
    fail(`Some packages are missing. Run this, then try again:\n  sudo ${install}`);
  }
  console.error(`Installing ${names('debian')}...`);
  // One unreachable third-party source fails the update, and need not stop the installation.
  const script = `apt-get -q update; DEBIAN_FRONTEND=noninteractive ${install} -q`;
  run(...(isRoot ? [] : ['sudo']), 'sh', '-c', script);
}

export function ensureNodeModules() {
  /** @param {string} path */
  const read = (path) =>
    existsSync(join(root, path)) ? JSON.parse(readFileSync(join(root, path), 'utf8')) : {};
  /** @param {[string, { version: string, optional?: boolean }]} entry */
  const isCurrent = ([path, { version, optional }]) =>
    path === '' || optional || read(join(path, 'package.json')).version === version;
  if (Object.entries(read('package-lock.json').packages).every(isCurrent)) return;
  console.error('Installing the npm packages...');
  // As npm's prepare script, we inherit the settings of `npm install -g` or `npm pack --dry-run`.
  const here = ['--global=false', '--dry-run=false'];
  run('npm', 'ci', ...here, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}

/** Builds the addon and the native programs for this machine, unless they are newer than their sources. */
export async function ensureNativeBuild() {
  /** @param {string} path */
  const changed = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = readdirSync(join(root, 'native'), { recursive: true, encoding: 'utf8' })
    .filter((path) => !path.startsWith('wayfire-plugin'))
    .map((path) => join('native', path));
  const built = ['.node', '-keeper', '-witness', '-shield', '-prompt', '-painter'].map((ending) =>
    changed(`build/Release/screenlock${ending}`),
  );
  if (Math.min(...built) > Math.max(...['binding.gyp', ...sources].map(changed))) return;
  await ensureSystemPackages('build');
  run(process.execPath, 'scripts/build-native.mjs');
}

/**
 * Runs a command that boots the test desktop, which needs root.
 * @param {string[]} command
 */
export async function runAsRoot(...command) {
  if (isRoot) return run(...command);
  if (!(await agrees('The sandbox desktop is a container, which needs root. Run it with sudo?'))) {
    fail('The sandbox desktop is a container, which needs root. Run this again as root.');
  }
  const settings = Object.entries(env)
    .filter(([name]) => /^(PATH|CI|NO_COLOR|BED_\w+)$/.test(name))
    .map(([name, value]) => `${name}=${value}`);
  const giveBack = `chown -fhR ${process.getuid?.()}:${process.getgid?.()} node_modules/.vite* screenshots`;
  run(
    'sudo',
    'env',
    ...settings,
    'sh',
    '-c',
    `trap : INT; "$@"; code=$?; ${giveBack}; exit $code`,
    'sh',
    ...command,
  );
}
