// logind's real sleep sequence in the container. guest/fake-sleep is the other half.
import { classifyShot, type Screen } from './screen.ts';
import type { Shell } from './shell.ts';
import { waitFor } from './wait.ts';

export interface Sleep {
  /** What the screen showed once logind stopped waiting for inhibitors. */
  screen: Screen;
  /** The time from the request to that moment. logind gives up after 5000. */
  delayMs: number;
}

const LOGIND = 'org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager';

export class Power {
  constructor(private readonly shell: Shell) {}

  /**
   * Sets how long logind waits for inhibitors, for this test. By default that is longer than any wait of
   * the bed, so a sleep that comes was released, however slow the machine is.
   */
  async setDeadline(seconds = 600): Promise<void> {
    await this.shell.write('/run/systemd/logind.conf.d/bed.conf', `[Login]\nInhibitDelayMaxSec=${seconds}\n`);
    await this.shell.root('systemctl reload systemd-logind');
  }

  /** Asks logind to suspend and returns at once. The machine then stays asleep until `wake`. */
  async request({ fail = false } = {}): Promise<void> {
    await this.shell.root(`set -e; cd /run/bed
      [ "$(stat -f -c %T /sys/power)" = tmpfs ]
      rm -f asleep sleep.ppm fail-sleep
      touch ${fail ? 'fail-sleep' : 'stay-asleep'}
      date +%s%3N >asked-at
      busctl call ${LOGIND} Suspend b false`);
  }

  /** Waits until the machine sleeps. The user's processes are frozen then, so run commands as root. */
  async asleep(): Promise<Sleep> {
    const read = 'cd /run/bed && [ -e asleep ] && echo $(($(cat slept-at) - $(cat asked-at)))';
    const delayMs = Number(await waitFor('the machine to sleep', () => this.shell.root(read)));
    const shot = await this.shell.machine.exec('cat /run/bed/sleep.error >&2; cat /run/bed/sleep.ppm');
    return { screen: classifyShot(shot.bytes, shot.stderr), delayMs };
  }

  async preparingForSleep(): Promise<boolean> {
    return (await this.shell.root(`busctl get-property ${LOGIND} PreparingForSleep`)) === 'b true';
  }

  async wake(): Promise<void> {
    await this.shell.root('rm -f /run/bed/stay-asleep');
    await waitFor('the machine to wake', async () => !(await this.preparingForSleep()));
  }

  /** A whole suspend and wake. With `fail`, the sleep job fails after the inhibitors have let go. */
  async suspend(options?: { fail?: boolean }): Promise<Sleep> {
    await this.request(options);
    const sleep = await this.asleep();
    await this.wake();
    return sleep;
  }

  /** Everyone's logind inhibitors. */
  async inhibitors(): Promise<{ what: string; who: string; why: string; mode: string; pid: number }[]> {
    const reply = JSON.parse(await this.shell.root(`busctl --json=short call ${LOGIND} ListInhibitors`));
    const rows: [string, string, string, string, number, number][] = reply.data[0];
    return rows.map(([what, who, why, mode, , pid]) => ({ what, who, why, mode, pid }));
  }

  /** Waits until the daemon holds exactly `count` sleep inhibitors. */
  async waitForInhibitor(count = 1): Promise<void> {
    const ours = async () =>
      (await this.inhibitors()).filter(({ who }) => who === 'wayland-screenlock-proxy');
    await waitFor(`${count} sleep inhibitor(s)`, ours, (found) => found.length === count);
  }
}
