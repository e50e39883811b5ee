// Hooks and timed actions write down when they ran, so that tests judge order and earliest times, never speed.
import type { Config, UnitOptions } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, waitFor } from '../../bed/fixture.ts';

export interface Entry {
  name: string;
  reason: string;
  /** As `Date.now()`, whose clock the bed shares. */
  at: number;
}

export const HOUR = 3600;

/** A shell command that makes an entry. */
export const entry = (name: string) => `echo ${name} $SCREENLOCK_REASON $(date +%s%3N) >>~/diary`;

/** Timed action `slot`, which makes the entries `doN` and `undoN`. */
export function action(slot: number, seconds: number): Config {
  return {
    [`idle_${slot}_timeout`]: seconds,
    [`idle_${slot}_command`]: entry(`do${slot}`),
    [`idle_${slot}_resume`]: entry(`undo${slot}`),
  };
}

const BASE: Config = {
  backend: 'swaylock',
  allow_unlock: true,
  on_lock: entry('lock'),
  on_unlock: entry('unlock'),
};

export class Diary {
  private constructor(
    private readonly desktop: Desktop,
    private settings: Config,
  ) {}

  /** Starts the daemon with hooks that make the entries `lock` and `unlock`. */
  static async start(desktop: Desktop, settings: Config, unit?: UnitOptions): Promise<Diary> {
    await desktop.daemon.start({ ...BASE, ...settings }, unit);
    return new Diary(desktop, { ...BASE, ...settings });
  }

  /** Changes some settings, and waits until the daemon has them. */
  async change(settings: Config): Promise<void> {
    const reloads = (await this.desktop.daemon.log()).match(/Config reloaded/g)?.length ?? 0;
    await this.save(settings);
    await this.desktop.daemon.waitForLog(/Config reloaded/, reloads + 1);
    // It answers only after it has given the keeper its new order.
    await this.desktop.daemon.status();
  }

  /** Changes some settings in the file. */
  async save(settings: Config): Promise<void> {
    this.settings = { ...this.settings, ...settings };
    await this.desktop.daemon.configure(this.settings);
  }

  async entries(): Promise<Entry[]> {
    const lines = (await this.desktop.read('diary')).matchAll(/^(\S+) (\S*) ?(\d{13})$/gm);
    return [...lines].map(([, name, reason, at]) => ({ name, reason, at: Number(at) }));
  }

  async names(): Promise<string[]> {
    return (await this.entries()).map(({ name }) => name);
  }

  async count(name: string): Promise<number> {
    return (await this.names()).filter((each) => each === name).length;
  }

  /** Waits for the `nth` entry of this name. */
  waitFor(name: string, nth = 1): Promise<Entry> {
    const find = async () => (await this.entries()).filter((each) => each.name === name)[nth - 1];
    return waitFor(`entry ${nth} named ${name}`, find);
  }

  /** Lets a timeout pass with room to spare, and checks that nothing ran meanwhile. */
  async expectNothingFor(seconds: number): Promise<void> {
    const before = await this.names();
    await delay(seconds * 1000 + 1000);
    expect(await this.names()).toEqual(before);
  }

  /** No lock has come, and none comes when the timeout has passed. */
  async expectNoLockFor(seconds: number): Promise<void> {
    await this.expectNothingFor(seconds);
    expect([await this.desktop.screen(), await this.desktop.lockedHint()]).toEqual(['desktop', false]);
  }

  /** After `cause`, the next lock is an idle one, and waits out the whole timeout. */
  async expectIdleLockAfter(seconds: number, cause: () => Promise<unknown>): Promise<void> {
    const nth = (await this.count('lock')) + 1;
    const from = Date.now();
    await cause();
    const lock = await this.waitFor('lock', nth);
    expect(lock.reason).toBe('idle');
    expect(lock.at - from).toBeGreaterThanOrEqual(seconds * 1000);
    await this.desktop.waitForLock();
  }

  /** Ends the lock through logind, which is no input. */
  async unlock(): Promise<void> {
    const nth = (await this.count('unlock')) + 1;
    await this.desktop.root(`loginctl unlock-session ${this.desktop.sessionId}`);
    await this.waitFor('unlock', nth);
  }
}
