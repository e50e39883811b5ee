// Does anything start the service at login? Many compositors never reach graphical-session.target.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readConfigFile } from '../../config/file.ts';
import { wayfireConfigFile } from '../../config/source.ts';
import { configHome, NAME } from '../../paths.ts';
import { shellWord } from '../../shell-word.ts';
import { RESTART_COMMAND } from '../daemon-client.ts';
import { type Finding, ok, type Remedy, warning } from '../finding.ts';
import type { Facts } from './facts.ts';
import { IMPORT_COMMAND } from './remedies.ts';

const START = `${IMPORT_COMMAND} && ${RESTART_COMMAND}`;

interface Autostart {
  /** Below the config folder. */
  file: string;
  line: string;
  /** Where the line has to go, if not simply at the end. */
  place?: string;
}

export const AUTOSTARTS: Record<string, Autostart> = {
  sway: { file: 'sway/config', line: `exec ${START}` },
  labwc: { file: 'labwc/autostart', line: `${START} &` },
  hyprland: { file: 'hypr/hyprland.conf', line: `exec-once = ${START}` },
  niri: { file: 'niri/config.kdl', line: `spawn-at-startup "sh" "-c" "${START}"` },
  river: { file: 'river/init', line: `${START} &`, place: 'before any final exec' },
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

function remedy(file: string, { line, place }: Autostart): Remedy {
  const fix = `Add this line to ${file}${place ? `, ${place}` : ''}: ${line}`;
  // A new file with this line alone would replace the compositor's default config.
  if (place || !existsSync(file)) return { fix };
  const command = `printf '\\n%s\\n' ${shellWord(line)} >> ${shellWord(file)}`;
  return { fix: "Start it from the compositor's config.", command };
}

export function checkTarget({ manager, compositor, env }: Facts): Finding[] {
  if (!manager || !compositor) return [];
  if (manager.graphicalTarget) return [ok('target', 'graphical-session.target is active')];
  const message = 'This session never reaches graphical-session.target, so no login starts the service';
  const autostart = Object.entries(AUTOSTARTS).find(([name]) =>
    compositor.name.toLowerCase().includes(name),
  )?.[1];
  if (!autostart) return [warning('target', message, { fix: `Have the compositor run at start: ${START}` })];
  const file =
    autostart === AUTOSTARTS.wayfire
      ? wayfireConfigFile({ env: { ...env, ...process.env }, compositor })
      : join(configHome(), autostart.file);
  const starter = filesAround(file).find(startsUs);
  if (starter) return [ok('target', `graphical-session.target is not used; ${starter} starts the service`)];
  return [warning('target', message, remedy(file, autostart))];
}
