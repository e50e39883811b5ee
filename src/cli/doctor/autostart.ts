// Does anything start the service at login? Without the path unit, that takes the target or a line in a config.

import { resolve } from 'node:path';
import { commandLineOf } from '../../adapters/system/processes.ts';
import { configHome } from '../../common/paths.ts';
import { NAME, WATCH_UNIT } from '../../common/product.ts';
import { readIniValue } from '../../config/file.ts';
import { wayfireConfigFile } from '../../config/source.ts';
import { DotfileError } from '../../dotfiles/place.ts';
import { Reading } from '../../dotfiles/reading.ts';
import { type CompositorFile, compositorFiles } from '../../import/autostart/compositor-files.ts';
import { startsOf } from '../../import/autostart/shell.ts';
import { RESTART_COMMAND } from '../commands/daemon-client.ts';
import { findWayfire } from '../wayfire/system.ts';
import type { Facts } from './facts.ts';
import { type Finding, ok, warning } from './finding.ts';
import { isLua } from './hyprland-facts.ts';
import { IMPORT_COMMAND, INSTALL } from './remedies.ts';

interface Autostart {
  /** Below the config folder, unless it is absolute. */
  file: string;
  /** The line that binds a key, where the obvious one would be wrong. */
  key?: string;
}

export function hyprlandSetUp(file: string): Autostart {
  const key = isLua(file)
    ? 'hl.bind("SUPER + Escape", hl.dsp.exec_cmd("loginctl lock-session"))'
    : 'bind = SUPER, Escape, exec, loginctl lock-session';
  return { file, key };
}

export const AUTOSTARTS: Record<string, Autostart> = {
  sway: { file: 'sway/config' },
  labwc: { file: 'labwc/autostart' },
  niri: {
    file: 'niri/config.kdl',
    key: 'Super+Alt+L allow-when-locked=true { spawn "loginctl" "lock-session"; }',
  },
  river: { file: 'river/init' },
  wayfire: { file: 'wayfire.ini' },
};

/** The running compositor's entry, with the full path of the config that it reads. */
export function autostartOf({ compositor, hyprland, env }: Facts): Autostart | undefined {
  if (hyprland) return hyprlandSetUp(hyprland.inForce);
  const [name, autostart] =
    Object.entries(AUTOSTARTS).find(([each]) => compositor?.name.toLowerCase().includes(each)) ?? [];
  if (!compositor || !autostart) return undefined;
  if (name !== 'wayfire') return { ...autostart, file: resolve(configHome(), autostart.file) };
  const both = { ...env, ...process.env };
  const file = wayfireConfigFile({ env: both, compositor, wayfireRelease: findWayfire(both)?.release });
  return { ...autostart, file };
}

/** The compositor's own environment may be unreadable, but a terminal in it has inherited it. */
export function compositorEnv({ lockerEnv }: Facts): NodeJS.ProcessEnv {
  return { ...process.env, ...lockerEnv };
}

export function compositorFilesOf(facts: Facts): CompositorFile[] {
  const { compositor } = facts;
  if (!compositor) return [];
  return compositorFiles(compositor.name, compositorEnv(facts), {
    args: commandLineOf(compositor.pid),
    cwd: compositor.cwd,
    inForce: autostartOf(facts)?.file,
  });
}

/** The file that starts the service when the compositor reads this config. */
function starterFrom({ file, read }: CompositorFile, env: NodeJS.ProcessEnv): string | undefined {
  // Our Wayfire plugin starts the service too.
  if (readIniValue(file, 'wayfire', 'core', 'plugins')?.includes('screenlock_integration')) return file;
  try {
    const starts = startsOf(['systemctl', NAME], read(file, new Reading(env)).starts, new Reading(env));
    return starts.find(({ program, args }) => [program, ...args].some((word) => word.includes(NAME)))?.place
      .file;
  } catch (error) {
    if (error instanceof DotfileError) return undefined;
    throw error;
  }
}

export function checkTarget(facts: Facts): Finding[] {
  const { manager, compositor } = facts;
  if (!manager || !compositor) return [];
  const { watchedSockets, graphicalTarget, unit } = manager;
  if (unit.enabled && watchedSockets.includes(compositor.socket))
    return [ok('target', `${WATCH_UNIT} starts the service whenever a compositor appears`)];
  if (graphicalTarget) return [ok('target', 'graphical-session.target is active')];
  const starter = compositorFilesOf(facts)
    .map((file) => starterFrom(file, compositorEnv(facts)))
    .find(Boolean);
  if (starter) return [ok('target', `graphical-session.target is not used; ${starter} starts the service`)];
  // `checkUnit` reports a unit that is not enabled.
  if (!unit.enabled) return [];
  const loss = 'Nothing will lock after the next login';
  if (watchedSockets.length === 0)
    return [
      warning('target', `${loss}: ${WATCH_UNIT} is missing or off`, { ...INSTALL, fix: 'Install it.' }),
    ];
  const fix = `Have the compositor run at start: ${IMPORT_COMMAND} && ${RESTART_COMMAND}`;
  return [warning('target', `${loss}: ${WATCH_UNIT} does not watch ${compositor.display}`, { fix })];
}
