// Watches one lock from its start to the password, and holds it to the promises that every fault must keep.
import { expect } from 'vitest';
import type { Desktop, Watcher } from '../../bed/desktop.ts';
import type { Screen } from '../../bed/screen.ts';
import type { Job } from '../../bed/shell.ts';
import { waitFor } from '../../bed/wait.ts';
import { shieldPids } from './locker-faults.ts';

export class Vigil {
  private constructor(
    private readonly desktop: Desktop,
    private readonly watcher: Watcher,
    private readonly logind: Job,
    private readonly beganOpen: boolean,
  ) {}

  /** Begins on the open desktop, which may show until something first covers it. */
  static beforeLock(desktop: Desktop): Promise<Vigil> {
    return Vigil.begin(desktop, true);
  }

  /** Begins on a covered screen. */
  static whileLocked(desktop: Desktop): Promise<Vigil> {
    return Vigil.begin(desktop, false);
  }

  /** Begins, and sends logind's Lock without waiting for what comes of it. */
  static async overLock(desktop: Desktop): Promise<Vigil> {
    const vigil = await Vigil.beforeLock(desktop);
    await desktop.requestLock();
    return vigil;
  }

  private static async begin(desktop: Desktop, open: boolean): Promise<Vigil> {
    const [watcher, logind] = await Promise.all([
      desktop.watch(),
      desktop.spawn('gdbus monitor --system --dest org.freedesktop.login1', { as: 'root' }),
    ]);
    await logind.waitForOutput(/is owned by/);
    return new Vigil(desktop, watcher, logind, open);
  }

  /** What was shown since the screen was covered, in order and without repeats. */
  async seen(): Promise<Screen[]> {
    const seen = await this.watcher.seen();
    return this.beganOpen && seen[0] === 'desktop' ? seen.slice(1) : seen;
  }

  /** Ends the watch. The desktop must not have shown, nor LockedHint dropped. */
  async end(): Promise<void> {
    const seen = await this.seen();
    expect(seen).not.toEqual([]);
    expect(seen).not.toContain('desktop');
    expect(await this.logind.output()).not.toContain("'LockedHint': <false>");
    await Promise.all([this.watcher.stop(), this.logind.kill()]);
  }

  /** Ends the watch at a prompt. One password must then bring the desktop back for good. */
  async endWithPassword(): Promise<void> {
    await this.desktop.daemon.waitForState('locked');
    await this.desktop.waitForLock();
    await this.end();
    await this.desktop.unlock();
    await expectOpen(this.desktop);
  }
}

/** The desktop shows, and nothing is left or on its way that could cover it again. */
export async function expectOpen(desktop: Desktop): Promise<void> {
  await desktop.daemon.waitForState('unlocked');
  await desktop.waitForLockedHint(false);
  const leftovers = async () => [...(await desktop.lockers.pids()), ...(await shieldPids(desktop))];
  await waitFor('no locker and no shield', leftovers, (pids) => pids.length === 0);
  await desktop.waitForScreen('desktop');
}

/** The daemon comes back, or goes on, with the desktop open, and leaves it open. */
export async function expectToStayOpen(desktop: Desktop, comeBack: () => Promise<unknown>): Promise<void> {
  const watcher = await desktop.watch();
  await comeBack();
  await desktop.daemon.ready();
  await desktop.power.waitForInhibitor();
  await expectOpen(desktop);
  expect(await watcher.seen()).toEqual(['desktop']);
  await watcher.stop();
}

/** Waits until the daemon has a confirmed prompt from one locker other than `previous`, and gives its pid. */
export async function nextPrompt(desktop: Desktop, locker: string, previous?: number): Promise<number> {
  await desktop.lockers.only(locker, previous);
  await desktop.daemon.waitForState('locked');
  await desktop.waitForLock();
  return desktop.lockers.only(locker, previous);
}
