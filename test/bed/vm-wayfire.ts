// Wayfire needs a display device, so it runs in the virtual machine only.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WAYFIRE_HAND_OVER } from '../../src/cli/doctor/environment.ts';
import { LIBRARY, PLUGIN } from '../../src/cli/wayfire/system.ts';
import { type Config, configText } from './daemon.ts';
import type { Desktop } from './desktop.ts';
import { CHECKOUT, cached, withProgress } from './host.ts';
import { baseTree, inTree } from './tree.ts';
import { LOCKER } from './vm-owner.ts';

export const WAYFIRE_INI = '.config/wayfire.ini';

const SOURCES = join(CHECKOUT, 'native/wayfire-plugin');

/** The plugin's library. It is compiled outside the machine, where that takes seconds and not minutes. */
export async function pluginBuild(): Promise<string> {
  const tree = await baseTree();
  const sources = readdirSync(SOURCES)
    .filter((name) => /(pp|Makefile)$/.test(name))
    .map((name) => readFileSync(join(SOURCES, name), 'utf8'));
  const folder = await cached('plugin', [tree, sources], (output) =>
    withProgress('Compiling the Wayfire plugin', () =>
      inTree(tree, 'CI=true make -C /mnt BUILD=/srv', [
        '--volatile=overlay',
        '--private-network',
        `--bind-ro=${SOURCES}:/mnt`,
        `--bind=${output}:/srv`,
      ]),
    ),
  );
  return join(folder, LIBRARY);
}

export async function placePlugin(desktop: Desktop): Promise<void> {
  await desktop.write(`.local/share/wayfire/plugins/${LIBRARY}`, readFileSync(await pluginBuild()));
}

/** A slow machine must not repeat keys, and draws a small screen sooner. */
function wayfireIni(plugins: string, settings: Config = {}, mode = '640x480'): string {
  return [
    configText({ plugins: `autostart ${plugins}`, xwayland: false }, 'core'),
    configText({ kb_repeat_rate: 0 }, 'input'),
    configText({ toggle: '<super> KEY_E', duration: 0 }, 'expo'),
    configText({ mode }, 'output:Virtual-1'),
    configText({ ...LOCKER, ...settings }, PLUGIN),
  ].join('\n');
}

export function editWayfireIni(desktop: Desktop, plugins: string, settings?: Config): Promise<void> {
  return desktop.write(WAYFIRE_INI, wayfireIni(plugins, settings));
}

/** Logs in to a Wayfire that neither imports its environment nor reaches graphical-session.target. */
export function loginToWayfire(desktop: Desktop, ...ini: Parameters<typeof wayfireIni>): Promise<void> {
  const compositorConfig = wayfireIni(...ini);
  return desktop.login({ compositor: 'wayfire', graphicalSession: false, compositorConfig });
}

/** Runs the line that the doctor gives a user without the plugin for the autostart section. */
export async function startByAutostartLine(desktop: Desktop): Promise<void> {
  await desktop.daemon.writeUnit();
  await desktop.user(WAYFIRE_HAND_OVER);
  await desktop.daemon.ready();
}
