// The linters for the languages that Biome does not read. Without files, they check all of the checkout.
// Usage: node scripts/lint.mjs cpp|helpers [--write] [FILE | FOLDER]...
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { CLANG_FORMAT, CLANG_TIDY, ensureSystemPackages, fail, PYFLAKES, root, run } from './setup-steps.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { write: { type: 'boolean' } },
});
const [language, ...paths] = positionals;

const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '--', ...paths];
const files = execFileSync('git', listing, { cwd: root, encoding: 'utf8' })
  .split('\0')
  .filter((file) => file !== '' && existsSync(join(root, file)));

/**
 * @param {RegExp} name
 * @param {RegExp} firstLine
 */
const scripts = (name, firstLine) =>
  files.filter((file) => name.test(file) || firstLine.test(readFileSync(join(root, file), 'latin1')));

/** @param {string[]} sources */
function tidy(sources) {
  run('sh', '-c', 'sh native/protocols/generate.sh >/dev/null');
  const nodeHeaders = join(dirname(dirname(process.execPath)), 'include/node');
  const libraries = execFileSync('pkg-config', [
    '--cflags',
    'wayland-client',
    'libsystemd',
    'xkbcommon',
    'pixman-1',
    'libpng',
    'libjpeg',
    'libexif',
  ]);
  const flags = [
    ...['-std=gnu++17', '-Inative', '-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS'],
    ...['build/protocols', 'node_modules/node-addon-api', nodeHeaders].map((folder) => `-isystem${folder}`),
    ...(String(libraries).match(/\S+/g) ?? []),
    // Without carets, clang does not count aloud the warnings that it has hidden.
    '-fno-caret-diagnostics',
  ];
  const inParallel = `list=$1; shift; echo "$list" | xargs -P ${availableParallelism()} -I {} "$@"`;
  run('sh', '-c', inParallel, 'sh', sources.join('\n'), CLANG_TIDY, '--quiet', '{}', '--', ...flags);
}

async function lintCpp() {
  const sources = files.filter((file) => /\.(c|cpp|h|hpp)$/.test(file));
  if (sources.length === 0) fail(`There is no C or C++ in ${paths.join(', ')}.`);
  await ensureSystemPackages('build', 'clang');
  const action = values.write ? ['-i'] : ['--dry-run', '--Werror'];
  run(CLANG_FORMAT, '--style=file:native/.clang-format', ...action, ...sources);
  // The plugin needs Wayfire's headers, which only the test desktop has.
  const units = sources.filter((file) => /^native\/(?!wayfire-plugin\/).*\.cpp$/.test(file));
  if (units.length > 0 && !values.write) tidy(units);
}

async function lintHelpers() {
  const shell = scripts(/\.(ba)?sh$/, /^#!.*\b(ba|da)?sh\b/);
  const recipes = files.filter((file) => file.endsWith('PKGBUILD'));
  const python = scripts(/\.py$/, /^#!.*\bpython/);
  if (shell.length + recipes.length + python.length === 0) fail(`There is no script in ${paths.join(', ')}.`);
  await ensureSystemPackages('helpers');
  if (shell.length > 0) run('shellcheck', ...shell);
  // makepkg reads a recipe's variables, and sets others for it.
  if (recipes.length > 0) run('shellcheck', '--shell=bash', '--exclude=SC2034,SC2154', ...recipes);
  if (python.length > 0) run(...PYFLAKES, ...python);
}

if (language === 'cpp') await lintCpp();
else if (language === 'helpers') await lintHelpers();
else fail('Name what to check: cpp or helpers.');
