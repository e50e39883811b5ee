// Builds the addon, the keeper, the witness, the shield and the prompt, with or without npm around it.
// With --lenient, as npm's install script, missing system packages are no error: the first use names them.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const nodePrefix = dirname(dirname(process.execPath));
const failedMark = join(root, 'build', 'failed');

const PACKAGES = `  Debian, Ubuntu: sudo apt install g++ make python3 pkgconf libwayland-dev wayland-protocols libsystemd-dev libpam0g-dev libxkbcommon-dev
  Fedora:         sudo dnf install gcc-c++ libstdc++-static make python3 pkgconf wayland-devel wayland-protocols-devel systemd-devel pam-devel libxkbcommon-devel
  Arch:           sudo pacman -S --needed base-devel python wayland wayland-protocols systemd-libs pam libxkbcommon`;

const succeeds = (program, ...args) => spawnSync(program, args, { stdio: 'ignore' }).status === 0;

function missingTools() {
  const programs = [process.env.CXX?.split(' ')[0] ?? 'c++', 'make', 'python3', 'pkg-config'];
  const libraries = ['wayland-client', 'wayland-scanner', 'wayland-protocols', 'libsystemd'];
  return [
    ...programs.filter((program) => !succeeds(program, '--version')),
    ...libraries.filter((library) => !succeeds('pkg-config', '--exists', library)),
  ];
}

/** The one that npm names, the one inside the npm of this Node, or the system's own. */
function nodeGyp() {
  const npm = join(nodePrefix, 'bin', 'npm');
  const insideNpm = existsSync(npm) && join(realpathSync(npm), '../../node_modules/node-gyp/bin/node-gyp.js');
  const script = [process.env.npm_config_node_gyp, insideNpm].find((file) => file && existsSync(file));
  return script ? [process.execPath, script] : ['node-gyp'];
}

function compile() {
  // With the headers that came with this Node, nothing has to be downloaded.
  const hasHeaders = existsSync(join(nodePrefix, 'include', 'node', 'node_api.h'));
  const [program, ...args] = [...nodeGyp(), 'rebuild', '--jobs=max', '--loglevel=error'];
  const { status, error } = spawnSync(program, hasHeaders ? [...args, `--nodedir=${nodePrefix}`] : args, {
    cwd: root,
    env: { ...process.env, PATH: `${process.env.PATH}:${dirname(process.execPath)}`, MAKEFLAGS: '-s' },
    stdio: 'inherit',
  });
  if (error) console.error(`Cannot run node-gyp, which comes with npm: ${error.message}`);
  return status === 0;
}

const lenient = process.argv.includes('--lenient');
// For a git URL, npm installs a clone just to pack it, and then installs that. One build is enough.
if (lenient && process.env._PACOTE_NO_PREPARE_) process.exit(0);

const missing = missingTools();
if (missing.length > 0) {
  console.error(`The native parts cannot be built without ${missing.join(', ')}. Install:\n${PACKAGES}`);
  process.exit(lenient ? 0 : 1);
}
console.error('Building the native parts of wayland-screenlock-proxy...');
rmSync(failedMark, { force: true });
if (!compile()) {
  mkdirSync(dirname(failedMark), { recursive: true });
  writeFileSync(failedMark, '');
  process.exit(1);
}
if (!existsSync(join(root, 'build', 'Release', 'screenlock-prompt'))) {
  console.error(
    `The built-in prompt was left out, as it needs the headers of PAM and xkbcommon. Everything else works. To get it, install these and build again:\n${PACKAGES}`,
  );
}
