// The completions and man pages that npm does not install. Both functions return the lines to print.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { dataHome, homeDir, packageRoot } from '../../common/paths.ts';
import { NAME } from '../../common/product.ts';
import { messageOf, shellWord } from '../../common/text.ts';

/** In a comment of every file that `install` may replace and `uninstall` may remove. */
export const SHELL_HELP_MARK = `Part of ${NAME}. An upgrade replaces this file.`;

/** A distribution's package has installed these files itself, and lacks the folder. */
const shipped = (): string => join(packageRoot(), 'dist', 'share');
const manConfig = (env: NodeJS.ProcessEnv): string => join(homeDir(env), '.manpath');
const manConfigText = (env: NodeJS.ProcessEnv): string =>
  `# Written by screenlockctl install.\nMANDATORY_MANPATH ${join(dataHome(env), 'man')}\n`;
const isManPage = (path: string): boolean => path.startsWith('man/');

function shippedFiles(): string[] {
  if (!existsSync(shipped())) return [];
  return readdirSync(shipped(), { recursive: true, encoding: 'utf8' })
    .filter((path: string): boolean => lstatSync(join(shipped(), path)).isFile())
    .sort();
}

function isOurs(file: string): boolean {
  return existsSync(file) && lstatSync(file).isFile() && readFileSync(file, 'utf8').includes(SHELL_HELP_MARK);
}

/** Leaves a file or link of the user's alone. */
function place(file: string, text: string): void {
  if (lstatSync(file, { throwIfNoEntry: false }) && !isOurs(file)) return;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** npm made these links up to version 11, into PREFIX/share from PREFIX/lib/node_modules. */
function isLinkedByNpm(path: string): boolean {
  const link = join(packageRoot(), '..', '..', '..', 'share', path);
  return existsSync(link) && lstatSync(link).isSymbolicLink();
}

/** man searches the user's folder by itself only if ~/.local/bin is in PATH. */
function showToMan(env: NodeJS.ProcessEnv): string[] {
  const folder = join(dataHome(env), 'man');
  const isOverlooked = (): boolean => {
    const { status, stdout } = spawnSync('manpath', ['-q'], { env, encoding: 'utf8' });
    return status === 0 && !stdout.trim().split(':').includes(folder);
  };
  if (isOverlooked() && !existsSync(manConfig(env))) writeFileSync(manConfig(env), manConfigText(env));
  return isOverlooked() ? [`To read the man pages, add ${folder} to MANPATH.`] : [];
}

/** zsh searches no folder in the user's home by itself. */
function zshAdvice(env: NodeJS.ProcessEnv): string[] {
  if (basename(env.SHELL ?? '') !== 'zsh') return [];
  const rc = join(env.ZDOTDIR || homeDir(env), '.zshrc');
  const folder = join(dataHome(env), 'zsh', 'site-functions');
  if (existsSync(rc) && readFileSync(rc, 'utf8').includes(folder.replace(homeDir(env), ''))) return [];
  return [
    `For completion in zsh, put this line before compinit in ${rc}:`,
    `  fpath+=(${shellWord(folder)})`,
  ];
}

/** Copies, because a link would dangle after `npm uninstall`, and zsh would complain at each start. */
export function installShellHelp(env: NodeJS.ProcessEnv): string[] {
  const paths = shippedFiles().filter((path: string): boolean => !(isManPage(path) && isLinkedByNpm(path)));
  if (paths.length === 0) return [];
  const hasManPages = paths.some(isManPage);
  const what = hasManPages ? 'the shell completions and man pages' : 'the shell completions';
  try {
    for (const path of paths) place(join(dataHome(env), path), readFileSync(join(shipped(), path), 'utf8'));
    return [
      `Installed ${what} in ${dataHome(env)}`,
      ...(hasManPages ? showToMan(env) : []),
      ...zshAdvice(env),
    ];
  } catch (error) {
    return [`Could not install ${what}: ${messageOf(error)}`];
  }
}

export function uninstallShellHelp(env: NodeJS.ProcessEnv): string[] {
  const copies = shippedFiles().map((path: string): string => join(dataHome(env), path));
  const isUnedited =
    existsSync(manConfig(env)) && readFileSync(manConfig(env), 'utf8') === manConfigText(env);
  const ours = [...copies.filter(isOurs), ...(isUnedited ? [manConfig(env)] : [])];
  for (const file of ours) rmSync(file);
  return ours.map((file: string): string => `Removed ${file}`);
}
