// Keeps the outputs off or on, in whichever way this compositor allows, and tries again until they are.

import { log } from '../../common/log.ts';
import { messageOf, printable } from '../../common/text.ts';
import { atMost } from '../../common/timing.ts';
import { doublingMs } from '../../core/restart/back-off.ts';
import { askSocket } from './ask-socket.ts';
import type { Wayland } from './wayland.ts';

/** The first pause also lets the input arrive for which a compositor has switched the outputs on by itself. */
const RETRY_MS = { first: 100, longest: 30_000 };
/** An obstacle that has outlasted this many tries, which take 1.5 s, is more than a slow monitor. */
const TRIES_TO_REPORT = 4;
/** An output without a power control is refused like one whose control is taken, so switching on gives up. */
const TRIES_TO_LIGHT = 12;
/** The longest that a command waits for the outputs. A stopping daemon waits longer than this. */
const LIGHTING_MS = 2000;

export class OutputPower {
  private dark = false;
  private isSettled = true;
  private failures = 0;
  private retry: NodeJS.Timeout | undefined;
  private lastAttempt: Promise<unknown> = Promise.resolve();
  private niriCalls: Promise<string | null> = Promise.resolve(null);
  private readonly awaitingLight: (() => void)[] = [];

  /** `report` hears why the outputs stay on although they should be off, and null once they are off. */
  constructor(
    private readonly wayland: Pick<Wayland, 'version' | 'sync' | 'powerControls'>,
    private readonly findNiriSocket: () => string | undefined,
    private readonly report: (obstacle: string | null) => void,
  ) {
    wayland.powerControls.onDisturbed = () => {
      this.failures = Math.min(this.failures, TRIES_TO_REPORT);
      this.retryLater();
    };
  }

  setDark(dark: boolean): void {
    this.dark = dark;
    this.failures = 0;
    void this.attempt();
  }

  /** Switches every output on, including those that a crashed daemon left off. */
  lightAll(): void {
    this.wayland.powerControls.suspectAll();
    this.setDark(false);
  }

  /** Resolves once the compositor has handled everything asked so far. */
  async settled(): Promise<void> {
    await this.lastAttempt;
    await this.wayland.sync();
  }

  /** Resolves once the outputs are on, or are meant to stay off, or have taken too long. */
  async lit(): Promise<void> {
    if (!this.dark && this.isSettled) return;
    const wait = async (): Promise<void> => {
      // One input ends each step by an event of its own, and that of screen off may be yet to come.
      await this.wayland.sync();
      if (!this.dark && !this.isSettled) await new Promise<void>((done) => this.awaitingLight.push(done));
    };
    await atMost(LIGHTING_MS, wait());
  }

  /** Returns why the outputs did not switch, or null. */
  private async switchOutputs(dark: boolean): Promise<string | null> {
    const { wayland } = this;
    if (wayland.version('zwlr_output_power_manager_v1') > 0) {
      wayland.powerControls.set(dark);
      await wayland.sync();
      return wayland.powerControls.obstacle();
    }
    const socket = this.findNiriSocket();
    if (!socket) return null;
    this.niriCalls = this.niriCalls.then(() => setNiriOutputsDark(socket, dark));
    return this.niriCalls;
  }

  private async attempt(): Promise<void> {
    clearTimeout(this.retry);
    this.isSettled = false;
    const attempt = this.switchOutputs(this.dark);
    this.lastAttempt = attempt;
    const obstacle = await attempt;
    if (attempt !== this.lastAttempt) return;

    const { dark, failures } = this;
    const givesUp = !dark && failures >= TRIES_TO_LIGHT;
    if (obstacle && givesUp) log.warn(`An output may still be off: ${obstacle}`);
    if (obstacle && !givesUp) {
      this.retryLater();
      this.failures += 1;
    } else {
      this.isSettled = true;
      this.failures = 0;
      for (const done of this.awaitingLight.splice(0)) done();
    }
    if (dark && (obstacle === null || failures >= TRIES_TO_REPORT)) this.report(obstacle);
  }

  private retryLater(): void {
    clearTimeout(this.retry);
    const ms = doublingMs(RETRY_MS, this.failures);
    this.retry = setTimeout(() => void this.attempt(), ms).unref();
  }
}

// niri has no protocol for the outputs' power, but its IPC does the same. It lights them at any input by itself.

/** Gives why niri did not switch them, or null. Never rejects. */
async function setNiriOutputsDark(socket: string, dark: boolean): Promise<string | null> {
  const request = JSON.stringify({ Action: { [dark ? 'PowerOffMonitors' : 'PowerOnMonitors']: {} } });
  const reply = await askSocket(socket, `${request}\n`, '\n').catch(messageOf);
  return reply.startsWith('{"Ok"') ? null : `niri did not switch the outputs: ${printable(reply.trim())}`;
}
