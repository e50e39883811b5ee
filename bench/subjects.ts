// The daemons that are compared. Each locks on request, before sleep and after an idle hour, with swaylock.
import type { Config } from '../test/bed/daemon.ts';
import type { Desktop } from '../test/bed/desktop.ts';
import { quote } from '../test/bed/host.ts';
import { waitFor } from '../test/bed/wait.ts';

export interface Subject {
  name: string;
  /** The user units that hold its processes, as a shell pattern. */
  units: string;
  start(desktop: Desktop): Promise<void>;
}

export const OUR_CONFIG: Config = { backend: 'swaylock', idle_lock_timeout: 3600 };

export const OURS: Subject = {
  name: 'ours',
  units: 'wayland-screenlock-proxy*',
  start: (desktop) => desktop.daemon.start(OUR_CONFIG),
};

/** No daemon: the probe starts the program itself. */
export const FLOOR: Subject = { name: 'floor', units: '', start: async () => {} };

export function peer(name: string, command: string, files: Record<string, string> = {}): Subject {
  return {
    name,
    units: 'bench-peer.service',
    async start(desktop: Desktop): Promise<void> {
      for (const [path, text] of Object.entries(files)) await desktop.write(path, text);
      const options = '-q --user --collect --unit=bench-peer --slice=session --expand-environment=no';
      await desktop.user(`systemd-run ${options} sh -c ${quote(`exec ${command}`)}`);
      await waitFor(
        `${name} to take a sleep inhibitor`,
        () => desktop.power.inhibitors(),
        (inhibitors) => inhibitors.length > 0,
      ).catch(async (error: Error) => {
        const log = await desktop.root('journalctl -q -o cat -n 20 _SYSTEMD_USER_UNIT=bench-peer.service');
        throw new Error(`${error.message}\n${command}\n${log}`);
      });
    },
  };
}

/** `locker` is a command that returns once the screen is locked. */
export function swayidleWith(locker: string): Subject {
  return peer('swayidle', `swayidle -w timeout 3600 '${locker}' lock '${locker}' before-sleep '${locker}'`);
}

export const SWAYIDLE: Subject = swayidleWith('swaylock -f');

export const HYPRIDLE: Subject = peer('hypridle', 'hypridle', {
  '.config/hypr/hypridle.conf': `general {
  lock_cmd = swaylock
  before_sleep_cmd = swaylock
}
listener {
  timeout = 3600
  on-timeout = swaylock
}
`,
});
