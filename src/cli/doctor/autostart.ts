// Does anything start the service at login? Before there was a watch, that took the target or a line in a config.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { configHome } from '../../common/paths.ts';
import { NAME, WATCH_UNIT } from '../../common/product.ts';
import { readConfigFile } from '../../config/file.ts';
import { wayfireConfigFile } from '../../config/source.ts';
import { RESTART_COMMAND } from '../daemon-client.ts';
import { type Finding, ok, warning } from '../finding.ts';
import { findWayfire } from '../wayfire/system.ts';
import type { Facts } from './facts.ts';
import { commandsIn, isLua } from './hyprland-facts.ts';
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

/** The file, and those that it commonly includes. */
function filesAround(file: string): string[] {
  const isFolder = (path: string): boolean => existsSync(`${path}/.`);
  const folders = [`${file}.d`, join(dirname(file), 'conf.d')].filter(isFolder);
  return [file, ...folders.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))];
}

function startsUs(file: string): boolean {
  const contents = readConfigFile(file);
  const lines = contents.state === 'read' ? contents.text.split('\n') : [];
  const uncommented = lines.filter((line) => !/^\s*(#|\/\/)/.test(line));
  // Our Wayfire plugin starts the service too. Its name in brackets is only the settings' section.
  return uncommented.some((line) => line.includes(NAME) || /(?<!\[)screenlock_integration/.test(line));
}

/** The running compositor's, with the whole path of the file that it reads. */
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

/** The file that starts the service when the compositor reads `config`. */
function starterFrom(config: string, { hyprland, lockerEnv }: Facts): string | undefined {
  if (!hyprland) return filesAround(config).find(startsUs);
  const commands = commandsIn(config, lockerEnv);
  if (typeof commands === 'string') return undefined;
  return commands.find(({ when, text }) => when === 'start' && text.includes(NAME))?.file;
}

export function checkTarget(facts: Facts): Finding[] {
  const { manager, compositor } = facts;
  if (!manager || !compositor) return [];
  const { watchedSockets, graphicalTarget, unit } = manager;
  if (unit.enabled && watchedSockets.includes(compositor.socket))
    return [ok('target', `${WATCH_UNIT} starts the service whenever a compositor appears`)];
  if (graphicalTarget) return [ok('target', 'graphical-session.target is active')];
  const autostart = autostartOf(facts);
  const starter = autostart && starterFrom(autostart.file, facts);
  if (starter) return [ok('target', `graphical-session.target is not used; ${starter} starts the service`)];
  // The check of the unit has said so.
  if (!unit.enabled) return [];
  const loss = 'so no login to this desktop starts the service';
  if (watchedSockets.length === 0)
    return [
      warning('target', `${WATCH_UNIT} is missing or off, ${loss}`, { ...INSTALL, fix: 'Install it.' }),
    ];
  const fix = `Have the compositor run at start: ${IMPORT_COMMAND} && ${RESTART_COMMAND}`;
  return [warning('target', `${WATCH_UNIT} does not watch ${compositor.display}, ${loss}`, { fix })];
}
