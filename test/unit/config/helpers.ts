import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { Dialect } from '../../../src/config/ini.ts';
import { readLayer, SECTION } from '../../../src/config/layer.ts';

export function put(path: string, contents: string | Buffer): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

/** An empty home folder for one test, and where the config files belong in it. */
export function newHome(onFinished = onTestFinished) {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'screenlock-config-')));
  onFinished(() => rmSync(home, { recursive: true }));
  const folder = join(home, '.config/wayland-screenlock-proxy');
  return {
    home,
    folder,
    env: { HOME: home, XDG_CONFIG_DIRS: `${home}/site:${home}/vendor` },
    config: join(folder, 'config.ini'),
    switchFile: join(folder, 'screenlock_integration.ini'),
    wayfire: join(home, '.config/wayfire.ini'),
    system: (name: 'site' | 'vendor') => join(home, name, 'wayland-screenlock-proxy/config.ini'),
  };
}

export const general = (...lines: string[]) => ['[General]', ...lines, ''].join('\n');
export const integration = (...lines: string[]) => ['[screenlock_integration]', ...lines, ''].join('\n');

/** Reads `body` under our section's header, so that its first line is line 2. */
export function readBody(dialect: Dialect, body: string, lastGood = {}) {
  return readLayer('test.ini', `[${SECTION[dialect]}]\n${body}\n`, dialect, lastGood);
}
