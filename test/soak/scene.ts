// One login with a running daemon, in which faults can be injected.
import type { Config } from '../bed/daemon.ts';
import { Desktop } from '../bed/desktop.ts';
import type { Machine } from '../bed/machine.ts';
import { waitFor } from '../bed/wait.ts';
import { SystemBusRelay } from '../desktop/support/bus-faults.ts';
import { MISBEHAVE } from '../desktop/support/locker-faults.ts';

export const LOCKERS = ['swaylock', 'gtklock'] as const;

export type Locker = (typeof LOCKERS)[number];
export type Compositor = 'sway' | 'labwc';

export class Scene {
  settings: Config = {};

  private constructor(
    readonly desktop: Desktop,
    readonly relay: SystemBusRelay,
    readonly otherSession: string,
  ) {}

  static async start(machine: Machine, compositor: Compositor): Promise<Scene> {
    const desktop = await Desktop.start(machine, { compositor });
    const scene = new Scene(desktop, await SystemBusRelay.start(desktop), await desktop.addSession());
    await desktop.activate();
    for (const locker of LOCKERS) await desktop.lockers.wrap(locker, MISBEHAVE.whileBroken);
    await desktop.daemon.start({}, scene.relay.unit);
    return scene;
  }

  async choose(locker: Locker): Promise<void> {
    this.settings = { backend: locker, fallback: LOCKERS.join(',') };
    await this.reload(this.settings);
    await this.desktop.daemon.waitForStatus((status) => status.locker === locker);
    await this.desktop.power.waitForInhibitor();
  }

  async reload(settings: Config): Promise<void> {
    await this.desktop.daemon.configure(settings);
    await this.desktop.daemon.systemctl('reload');
  }

  /** Waits until one confirmed locker shows its prompt and nothing else is going on. */
  async waitForPrompt(): Promise<void> {
    const { desktop } = this;
    const running = () => desktop.pids(...LOCKERS, 'screenlock-shield');
    const look = async () => {
      const before = await running();
      const { state } = await desktop.daemon.status();
      // As the shield tells the owner to, once every locker has been given up.
      if (state === 'shielded') await desktop.press();
      if (state !== 'locked' || before.length !== 1) throw new Error(`${state}, with processes ${before}`);
      const [screen, hint] = await Promise.all([desktop.screen(), desktop.lockedHint()]);
      return { screen, hint, steady: String(await running()) === String(before) };
    };
    await waitFor('a prompt', look, ({ screen, hint, steady }) => screen === 'prompt' && hint && steady);
  }
}
