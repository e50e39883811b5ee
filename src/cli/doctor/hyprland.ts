import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { configHome } from '../../paths.ts';
import { shellWord } from '../../shell-word.ts';
import { type Finding, ok, warning } from '../finding.ts';
import type { Facts } from './facts.ts';

const OPTION = 'misc:allow_session_lock_restore';

export function checkHyprland({ compositor, lockerEnv: env }: Facts): Finding[] {
  if (!compositor || !/hyprland/i.test(compositor.name)) return [];
  const asked = spawnSync('hyprctl', ['-j', 'getoption', OPTION], { env, encoding: 'utf8', timeout: 5000 });
  const value = /"(?:int|bool)":\s*(\w+)/.exec(asked.stdout ?? '')?.[1];
  if (value === '1' || value === 'true') return [ok('hyprland', `${OPTION} is on`)];
  const state = value ? 'is off' : 'cannot be read with hyprctl';
  const message = `${OPTION} ${state}. Without it, Hyprland lets no locker replace a crashed one`;
  const file = shellWord(join(configHome(), 'hypr', 'hyprland.conf'));
  const command = `printf '\\n%s\\n' '${OPTION} = true' >> ${file}`;
  return [warning('hyprland', message, { fix: 'Turn it on.', command })];
}
