// One login with a running daemon, in which faults can be injected.
import type { Config } from '../bed/daemon.ts';
import { Desktop } from '../bed/desktop.ts';
import type { Machine } from '../bed/machine.ts';
import { waitFor } from '../bed/wait.ts';
import { SystemBusRelay } from '../desktop/support/bus-faults.ts';
import { freezeDaemon, killDaemonForGood } from '../desktop/support/daemon-faults.ts';
import { installScript, scriptProcesses, type WorkingScript } from '../desktop/support/lock-scripts.ts';
import { MISBEHAVE } from '../desktop/support/locker-faults.ts';

export const LOCKERS = ['swaylock', 'gtklock'] as const;
/** With the one that only a lock script starts. */
export const ALL_LOCKERS = [...LOCKERS, 'hyprlock'];

export type Locker = (typeof LOCKERS)[number];
export type Compositor = 'sway' | 'labwc';

export const ABSENCES = ['hung', 'dead'] as const;

export type Absence = (typeof ABSENCES)[number];

const HOUR = 3600;

export class Scene {
  settings: Config = {};
  private choices = 0;

  private constructor(
    readonly desktop: Desktop,
    readonly compositor: Compositor,
    readonly relay: SystemBusRelay,
    readonly otherSession: string,
  ) {}

  static async start(machine: Machine, compositor: Compositor): Promise<Scene> {
    const desktop = await Desktop.start(machine, { compositor });
    const scene = new Scene(
      desktop,
      compositor,
      await SystemBusRelay.start(desktop),
      await desktop.addSession(),
    );
    await desktop.activate();
    for (const locker of ALL_LOCKERS) await desktop.lockers.wrap(locker, MISBEHAVE.whileBroken);
    await desktop.daemon.start({}, scene.relay.unit);
    return scene;
  }

  async choose(locker: Locker | WorkingScript): Promise<void> {
    const { desktop } = this;
    await this.clearLeftovers();
    const choice = typeof locker === 'string' ? { backend: locker } : await installScript(desktop, locker);
    // The status does not name the script, so a timeout that never passes tells these settings from the last.
    this.choices += 1;
    const timeout = HOUR + this.choices;
    this.settings = { ...choice, fallback: LOCKERS.join(','), idle_lock_timeout: timeout };
    await this.reload(this.settings);
    await desktop.daemon.waitForStatus((status) => status.idle_timeout === timeout);
    await desktop.power.waitForInhibitor();
  }

  /** Runs `act` while the daemon can do nothing, and brings the daemon back. */
  async without(absence: Absence, act: () => Promise<unknown>): Promise<void> {
    const { desktop, relay } = this;
    const bringBack =
      absence === 'hung'
        ? await freezeDaemon(desktop)
        : await killDaemonForGood(desktop, relay.unit).then(
            () => () => desktop.daemon.start(undefined, relay.unit),
          );
    await act();
    await bringBack();
  }

  /** Needs no daemon. Waits until one locker other than `previous` shows its prompt. */
  async waitForKeepersPrompt(previous?: number): Promise<void> {
    const { desktop } = this;
    const look = async () => {
      const [screen, running] = [
        await desktop.screen(),
        await desktop.pids(...ALL_LOCKERS, 'screenlock-shield'),
      ];
      if (screen === 'shield') await desktop.press();
      return { screen, running };
    };
    await waitFor(
      "the keeper's prompt",
      look,
      ({ screen, running }) => screen === 'prompt' && running.length === 1 && running[0] !== previous,
    );
  }

  witnesses(): Promise<number[]> {
    return this.desktop.pids('screenlock-witness');
  }

  /** What the last script left running keeps its witness alive, which a fault could mistake for the present one. */
  private async clearLeftovers(): Promise<void> {
    const clear = async () => {
      const pids = (await scriptProcesses(this.desktop)).map(({ pid }) => pid);
      if (pids.length > 0) await this.desktop.root(`kill -s KILL ${pids.join(' ')}`);
      return [...pids, ...(await this.witnesses())];
    };
    await waitFor("the last lock's processes and witness to end", clear, (pids) => pids.length === 0);
  }

  async reload(settings: Config): Promise<void> {
    await this.desktop.daemon.configure(settings);
    await this.desktop.daemon.systemctl('reload');
  }

  /** Waits until one confirmed locker shows its prompt and nothing else is going on. */
  async waitForPrompt(): Promise<void> {
    const { desktop } = this;
    const running = () => desktop.pids(...ALL_LOCKERS, 'screenlock-shield');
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
