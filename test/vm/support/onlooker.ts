// Judges locks on Hyprland from outside: by the display, by LockedHint and by the hooks.
import type { Phase } from '../../../src/core/status.ts';
import type { Config } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { DESKTOP_COLOUR, type Screen, shareOf } from '../../bed/screen.ts';
import { expect, waitFor } from '../../bed/vm-fixture.ts';
import { LOCKER, vmOf } from '../../bed/vm-owner.ts';
import { recordHints } from './hints.ts';
import { slowDownSwaylock } from './slow-swaylock.ts';

/** Hyprland has pages of its own, so a prompt is known by its colour and not by being none of the others. */
export const PROMPT_COLOUR = '#402060';

export const SETTINGS: Config = {
  ...LOCKER,
  on_lock: 'echo lock >>/run/bed/hooks',
  on_unlock: 'echo unlock >>/run/bed/hooks',
};

const MOVING = '/run/bed/moving';
const WINDOW_COLOURS = `[colors]\nbackground=${DESKTOP_COLOUR.slice(1)}\n`;
const SCROLL = `while :; do read -t 0.1; [ ! -e ${MOVING} ] || echo $RANDOM; done`;

export class Onlooker {
  private locks = 0;

  private constructor(
    readonly desktop: Desktop,
    private readonly hints: () => Promise<string[]>,
  ) {}

  /** Opens a window in the desktop's colour. */
  static async arrive(desktop: Desktop): Promise<Onlooker> {
    await desktop.write('.config/swaylock/config', `color=${PROMPT_COLOUR.slice(1)}\n`);
    await slowDownSwaylock(desktop);
    await desktop.write('.config/foot/foot.ini', WINDOW_COLOURS);
    await desktop.spawn(`foot bash -c '${SCROLL}'`);
    await waitFor('a window', async () => (await desktop.user('hyprctl clients')).includes('mapped: 1'));
    return new Onlooker(desktop, await recordHints(desktop));
  }

  /** Hyprland redraws only what changed, so the window scrolls and the pointer moves during a film. */
  async film(action: () => Promise<unknown>, { pointer = true } = {}): Promise<Screen[]> {
    const vm = vmOf(this.desktop);
    let running = true;
    const stir = async () => {
      for (let turn = 0; running && pointer; turn++) await vm.point(300 + 20 * (turn % 4), 280);
    };
    await this.desktop.root(`touch ${MOVING}`);
    const filmed = vm.film(action).finally(() => {
      running = false;
    });
    const [seen] = await Promise.all([filmed, stir()]);
    await this.desktop.root(`rm ${MOVING}`);
    return seen;
  }

  /** Once the desktop is hidden, `action` must not show it again. Gives what was shown instead. */
  async expectNoExposure(action: () => Promise<unknown>, options?: { pointer: boolean }): Promise<Screen[]> {
    const wasOpen = (await this.desktop.screen()) === 'desktop';
    const seen = (await this.film(action, options)).slice(wasOpen ? 1 : 0);
    expect(seen).not.toContain('desktop');
    return seen;
  }

  async shows(colour: string): Promise<boolean> {
    return shareOf((await this.desktop.capture()).rgb, colour) > 0.5;
  }

  async waitForColour(colour: string): Promise<void> {
    await waitFor(`a prompt in ${colour}`, () => this.shows(colour));
  }

  async waitForPrompt(state: Phase = 'locked', colour = PROMPT_COLOUR): Promise<void> {
    await this.waitForColour(colour);
    await this.desktop.daemon.waitForState(state);
    await this.desktop.waitForLockedHint(true);
  }

  /** Waits for the prompt of another process than `previous`. */
  async waitForNewPrompt(previous: number, locker = 'swaylock'): Promise<void> {
    await this.desktop.lockers.only(locker, previous);
    await this.waitForPrompt();
  }

  /** Puts the usual settings in force, with these changes. */
  async configure(changes: Config): Promise<void> {
    const { daemon } = this.desktop;
    const reloads = (await daemon.log()).match(/Config reloaded/g)?.length ?? 0;
    await daemon.configure({ ...SETTINGS, ...changes });
    await daemon.waitForLog(/Config reloaded/, reloads + 1);
  }

  async askForLock(): Promise<void> {
    await this.desktop.root(`loginctl lock-session ${this.desktop.sessionId}`);
  }

  async lock(state?: Phase, colour?: string): Promise<void> {
    await this.askForLock();
    await this.waitForPrompt(state, colour);
  }

  async killLocker(locker = 'swaylock'): Promise<void> {
    const pid = await this.desktop.lockers.only(locker);
    await this.expectNoExposure(async () => {
      await this.desktop.kill(pid);
      await this.waitForNewPrompt(pid, locker);
    });
  }

  /** One password must be enough. */
  async unlock(): Promise<void> {
    await this.desktop.typePassword();
    await this.expectLockOver();
  }

  /** Whatever befell the lock, the hint rose and fell once, and each hook ran once. */
  async expectLockOver(): Promise<void> {
    const { desktop } = this;
    await desktop.waitForScreen('desktop');
    await desktop.daemon.waitForState('unlocked');
    await desktop.waitForLockedHint(false);
    this.locks += 1;
    const forEachLock = (...pair: string[]) => Array.from({ length: this.locks }, () => pair).flat();
    const hooks = async () => (await desktop.read('/run/bed/hooks')).split('\n');
    const ran = await waitFor('the unlock hook', hooks, (all) => all.length >= 2 * this.locks);
    expect(ran).toEqual(forEachLock('lock', 'unlock'));
    expect(await this.hints()).toEqual(forEachLock('true', 'false'));
  }
}
