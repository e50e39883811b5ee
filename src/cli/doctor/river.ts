// river 0.4 does not start with an init file that was written for river-classic.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { configHome } from '../../common/paths.ts';
import { readConfigFile } from '../../config/file.ts';
import type { Facts } from './facts.ts';
import { type Finding, warning } from './finding.ts';

/** The installed one, which the next login gets. */
function isRiverWithoutRiverctl(env: NodeJS.ProcessEnv): boolean {
  const { stdout } = spawnSync('river', ['-version'], { env, encoding: 'utf8', timeout: 10_000 });
  const [, major, minor] = /(\d+)\.(\d+)/.exec(stdout ?? '') ?? [];
  return Number(major) > 0 || Number(minor) >= 4;
}

/** Also with no compositor running, which is how this fault shows. */
export function checkRiver({ compositor, lockerEnv }: Facts): Finding[] {
  if (compositor && !compositor.name.includes('river')) return [];
  const file = join(configHome(), 'river', 'init');
  const contents = readConfigFile(file);
  const at =
    contents.state === 'read' ? contents.text.split('\n').findIndex((line) => line.includes('riverctl')) : -1;
  if (at < 0 || !isRiverWithoutRiverctl(lockerEnv)) return [];
  const message = `river 0.4 and later will not start: ${file}:${at + 1} has the text riverctl`;
  const fix =
    "Remove every such line, comments too, and bind `loginctl lock-session` in your window manager's config. " +
    'Or install river-classic.';
  return [warning('river', message, { fix })];
}
