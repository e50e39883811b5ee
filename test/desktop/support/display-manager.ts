// A stand-in display manager on the bed's system bus. The real ones are tested in the virtual machine.
import { readFileSync } from 'node:fs';
import type { Greeter } from '../../../src/core/settings.ts';
import type { Desktop } from '../../bed/desktop.ts';

// As with the real ones, users may reach the properties and one interface.
const rules = (name: string, opened: string) => `
  <policy user="root"><allow own="${name}"/></policy>
  <policy context="default">
    <allow send_destination="${name}" send_interface="org.freedesktop.DBus.Properties"/>
    <allow send_destination="${name}" send_interface="${name}.${opened}"/>
  </policy>`;

const POLICY = `<busconfig>
  ${rules('org.gnome.DisplayManager', 'LocalDisplayFactory')}
  ${rules('org.freedesktop.DisplayManager', 'Seat')}
</busconfig>`;

export async function startDisplayManager(
  desktop: Desktop,
  kind: Greeter,
  behaviour: 'works' | 'refuses' | 'cannot-switch' | 'opens-nothing' | 'is-slow' = 'works',
) {
  await desktop.write('/etc/dbus-1/system.d/bed-display-manager.conf', POLICY);
  await desktop.root('busctl call org.freedesktop.DBus / org.freedesktop.DBus ReloadConfig');
  await desktop.write('/run/bed/manager.py', readFileSync(new URL('display-manager.py', import.meta.url)));
  const job = await desktop.spawn(`python3 /run/bed/manager.py ${kind} ${behaviour}`, { as: 'root' });
  await job.waitForOutput(/^ready$/m);
  return { kill: job.kill, requests: async () => (await job.output()).split('\n').slice(1) };
}
