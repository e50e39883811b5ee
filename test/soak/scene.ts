// One login with a running daemon, in which faults can be injected.
import type { Config } from '../bed/daemon.ts';
import { Desktop } from '../bed/desktop.ts';
import type { Machine } from '../bed/machine.ts';
import { waitFor } from '../bed/wait.ts';
import { SystemBusRelay } from '../desktop/support/bus-faults.ts';
import { killDaemonForGood, nextDaemon, waitForKeepersInhibitor } from '../desktop/support/daemon-faults.ts';
import { installScript, scriptProcesses, type WorkingScript } from '../desktop/support/lock-scripts.ts';
import { MISBEHAVE } from '../desktop/support/locker-faults.ts';
import { stall } from '../desktop/support/stall.ts';
import { installAmbush, PACKAGED, PROMPT, PROMPTS, SHIELD } from './ambush.ts';

export type Locker = 'swaylock' | 'gtklock' | 'builtin';
export type Compositor = 'sway' | 'labwc';

export const ABSENCES = ['hung', 'dead'] as const;

export type Absence = (typeof ABSENCES)[number];

/** How the screen is to be locked. */
export interface Choice {
  locker: Locker | WorkingScript;
  /** Without the built-in prompt, the keeper starts the chosen locker, and the shield is the last resort. */
  hasBuiltin: boolean;
  coversAtOnce: boolean;
}

const HOUR = 3600;

export class Scene {
  settings: Config = {};
  private choices = 0;
  private hasBuiltin = true;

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
    await installAmbush(desktop);
    for (const locker of PACKAGED) await desktop.lockers.wrap(locker, MISBEHAVE.whileBroken);
    await desktop.daemon.start({}, scene.relay.unit);
    return scene;
  }

  async choose({ locker, hasBuiltin, coversAtOnce }: Choice): Promise<void> {
    const { desktop } = this;
    await this.clearLeftovers();
    const choice = typeof locker === 'string' ? { backend: locker } : await installScript(desktop, locker);
    // The status does not name the script, so a timeout that never passes tells these settings from the last.
    this.choices += 1;
    const timeout = HOUR + this.choices;
    const fallback = hasBuiltin ? 'swaylock,gtklock,builtin' : 'swaylock,gtklock';
    this.hasBuiltin = hasBuiltin;
    this.settings = {
      ...choice,
      fallback,
      idle_lock_timeout: timeout,
      ...(coversAtOnce && { cover_delay_ms: 0 }),
    };
    await this.reload(this.settings);
    await desktop.daemon.waitForStatus((status) => status.idle_timeout === timeout);
    await desktop.power.waitForInhibitor();
  }

  /** Runs `act` while the daemon can do nothing, and waits for the next. The keeper must kill a hung one. */
  async without(absence: Absence, act: () => Promise<unknown>): Promise<void> {
    const { desktop, relay } = this;
    if (absence === 'dead') {
      await killDaemonForGood(desktop, relay.unit);
      await act();
      return desktop.daemon.start(undefined, relay.unit);
    }
    await waitForKeepersInhibitor(desktop);
    const { pid } = await desktop.daemon.ready();
    const thaw = await stall(desktop, pid);
    await act();
    await nextDaemon(desktop, pid);
    await thaw();
  }

  /** The lockers, the built-in prompt unless it is parked, and the shield. */
  lockClients(): Promise<number[]> {
    return this.desktop.pids(...PROMPTS, SHIELD);
  }

  /** After a request that no daemon has answered. */
  async waitForReflex(): Promise<void> {
    await this.waitForKeepersPrompt();
    if (this.hasBuiltin && (await this.desktop.pids(PROMPT)).length === 0)
      throw new Error('The keeper has locked with something other than the built-in prompt');
  }

  /** Needs no daemon. Waits until one locker other than `previous` shows its prompt. */
  async waitForKeepersPrompt(previous?: number): Promise<void> {
    const { desktop } = this;
    const look = async () => {
      const [screen, running] = [await desktop.screen(), await this.lockClients()];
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
    // On a busy machine the keeper may just have killed a healthy daemon.
    await waitFor('a reload', () => this.desktop.daemon.systemctl('reload').then(() => true));
  }

  /** Waits until one confirmed locker shows its prompt and nothing else is going on. */
  async waitForPrompt(): Promise<void> {
    const { desktop } = this;
    const running = () => this.lockClients();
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
