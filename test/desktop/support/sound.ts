// PipeWire with a speaker and a microphone that lead nowhere, on the desktop of browser-tree.ts.
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/fixture.ts';
import { quote } from '../../bed/host.ts';
import type { Job } from '../../bed/shell.ts';

const DEVICES = { speaker: 'Audio/Sink', microphone: 'Audio/Source/Virtual' };

export async function startPipeWire(desktop: Desktop): Promise<void> {
  const objects = Object.entries(DEVICES).map(
    ([
      name,
      kind,
    ]) => `{ factory = adapter, args = { factory.name = support.null-audio-sink, node.name = ${name},
      media.class = ${kind}, audio.position = [FL FR], node.description = ${name}, priority.session = ${kind === 'Audio/Sink' ? 1000 : 2000} } }`,
  );
  await desktop.write(
    '.config/pipewire/pipewire.conf.d/bed.conf',
    `context.objects = [${objects.join('\n')}]`,
  );
  await desktop.user('systemctl --user start pipewire.socket pipewire-pulse.socket pipewire wireplumber');
  // pw-metadata may wait for ever if it starts before WirePlumber.
  await waitFor(
    'the default devices',
    () => desktop.user('timeout 2 pw-metadata -n default'),
    (defaults) => /sink.*speaker/.test(defaults) && /source.*microphone/.test(defaults),
  );
}

/** Waits until this many audio streams are running, by PipeWire's own word. */
export async function waitForStreams(desktop: Desktop, count: number): Promise<void> {
  const running = async () =>
    JSON.parse((await desktop.user('pw-dump')).replace(/^\]\n\[/gm, ',')).filter(
      ({ info }) => info?.state === 'running' && /^Stream.*Audio$/.test(info.props['media.class']),
    ).length;
  await waitFor(`${count} running streams`, running, (found) => found === count);
}

/** A native stream of this application. `properties` are PipeWire's. */
export function stream(
  desktop: Desktop,
  mode: 'play' | 'record',
  application: string,
  properties = '',
): Promise<Job> {
  const all = quote(`{ application.name = ${application} ${properties} }`);
  return desktop.spawn(`pw-${mode} -P ${all} --raw - ${mode === 'play' ? '</dev/zero' : '>/dev/null'}`);
}

export const playInMpv = (desktop: Desktop) =>
  desktop.spawn('mpv --really-quiet --ao=pipewire av://lavfi:sine=r=8000');
