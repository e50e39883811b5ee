// Does anything start the service at login? Many compositors never reach graphical-session.target.
import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { configHome } from '../../common/paths.ts';
import { NAME } from '../../common/product.ts';
import { shellWord } from '../../common/shell-word.ts';
import { readConfigFile } from '../../config/file.ts';
import { wayfireConfigFile } from '../../config/source.ts';
import { RESTART_COMMAND } from '../daemon-client.ts';
import { type Finding, ok, type Remedy, warning } from '../finding.ts';
import { findWayfire } from '../wayfire/system.ts';
import type { Facts } from './facts.ts';
import { commandsIn, isLua } from './hyprland-facts.ts';
import { IMPORT_COMMAND } from './remedies.ts';

const START = `${IMPORT_COMMAND} && ${RESTART_COMMAND}`;

interface Autostart {
  /** Below the config folder, unless it is absolute. */
  file: string;
  line: string;
  /** Where the line has to go, if not simply at the end. */
  place?: string;
  /** The line that binds a key, where the obvious one would be wrong. */
  key?: string;
}

const HYPRLAND_LUA: Autostart = {
  file: 'hypr/hyprland.lua',
  line: `hl.on("hyprland.start", function() hl.exec_cmd("${START}") end)`,
  key: 'hl.bind("SUPER + Escape", hl.dsp.exec_cmd("loginctl lock-session"))',
};
const HYPRLAND_CONF: Autostart = {
  file: 'hypr/hyprland.conf',
  line: `exec-once = ${START}`,
  key: 'bind = SUPER, Escape, exec, loginctl lock-session',
};

export function hyprlandSetUp(file: string): Autostart {
  return { ...(isLua(file) ? HYPRLAND_LUA : HYPRLAND_CONF), file };
}

export const AUTOSTARTS: Record<string, Autostart> = {
  sway: { file: 'sway/config', line: `exec ${START}` },
  labwc: { file: 'labwc/autostart', line: `${START} &` },
  niri: {
    file: 'niri/config.kdl',
    line: `spawn-at-startup "sh" "-c" "${START}"`,
    key: 'Super+Alt+L allow-when-locked=true { spawn "loginctl" "lock-session"; }',
  },
  river: { file: 'river/init', line: `${START} &`, place: 'before the window manager or any final exec' },
  wayfire: {
    file: 'wayfire.ini',
    line: `screenlock = ${IMPORT_COMMAND} WAYFIRE_CONFIG_FILE && ${RESTART_COMMAND}`,
    place: 'under [autostart]',
  },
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

function isWritable(file: string): boolean {
  try {
    accessSync(file, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function remedy({ file, line, place }: Autostart): Remedy {
  const fix = `Add this line to ${file}${place ? `, ${place}` : ''}: ${line}`;
  // A new file with this line alone would replace the compositor's default config.
  if (place || !isWritable(file)) return { fix };
  const command = `printf '\\n%s\\n' ${shellWord(line)} >> ${shellWord(file)}`;
  return { fix: "Start it from the compositor's config.", command };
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
  const { manager, compositor, hyprland } = facts;
  if (!manager || !compositor) return [];
  if (manager.graphicalTarget) return [ok('target', 'graphical-session.target is active')];
  const message = 'This session never reaches graphical-session.target, so no login starts the service';
  const autostart = autostartOf(facts);
  if (!autostart) return [warning('target', message, { fix: `Have the compositor run at start: ${START}` })];
  const starter = starterFrom(autostart.file, facts);
  if (starter) return [ok('target', `graphical-session.target is not used; ${starter} starts the service`)];
  const inVain = hyprland?.ignored.map((file) => starterFrom(file, facts)).find(Boolean);
  const why = inVain ? `. Hyprland reads ${autostart.file}, and ignores the line in ${inVain}` : '';
  return [warning('target', message + why, remedy(autostart))];
}
