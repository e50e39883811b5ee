// Wayfire does not run in a container, so the plugin's commands run here under sway.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { configText } from '../../bed/daemon.ts';
import { expect, test } from '../../bed/fixture.ts';
import { CHECKOUT } from '../../bed/host.ts';
import { HOME } from '../../bed/machine.ts';
import { SWAYLOCK } from '../daemon/support.ts';

function pluginScript(name: string): string {
  const source = readFileSync(join(CHECKOUT, 'native/wayfire-plugin/plugin.cpp'), 'utf8');
  const script = new RegExp(`${name} = R"\\((.*?)\\)";`, 's').exec(source)?.[1];
  if (!script) throw new Error(`The plugin has no script ${name}`);
  return script;
}

test('a headless Wayfire hands its variables over, unless the daemon guards another display', async ({
  desktop,
}) => {
  const { daemon } = desktop;
  await desktop.write('hand-over', pluginScript('UNLESS_GUARDING_ANOTHER') + pluginScript('START_SERVICE'));
  const handOver = async (WAYFIRE_CONFIG_FILE: string, WAYLAND_DISPLAY = desktop.env.WAYLAND_DISPLAY) => {
    await desktop.write(WAYFIRE_CONFIG_FILE, configText(SWAYLOCK, 'screenlock_integration'));
    await desktop.user('sh hand-over', { env: { WAYFIRE_CONFIG_FILE, WAYLAND_DISPLAY } });
    return (await daemon.ready()).config_file;
  };
  await daemon.writeUnit();
  expect(await handOver('stopped.ini')).toBe(`${HOME}/stopped.ini`);
  expect(await handOver('running.ini')).toBe(`${HOME}/running.ini`);
  expect(await handOver('another.ini', 'wayland-9')).toBe(`${HOME}/running.ini`);
});
