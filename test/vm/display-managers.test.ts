// The real GDM, LightDM and SDDM, from the first login to the return through their greeters.
import type { Greeter } from '../../src/core/settings.ts';
import type { Desktop } from '../bed/desktop.ts';
import { PASSWORD, USER } from '../bed/machine.ts';
import { DESKTOP_COLOUR } from '../bed/screen.ts';
import { activeSession, sessionsOfClass, waitForGreeter } from '../bed/seat.ts';
import { expect, test } from '../bed/vm-fixture.ts';
import { vmOf, wakeKeyboard } from '../bed/vm-owner.ts';
import { recordHints } from './support/hints.ts';

interface Manager {
  program: string;
  /** The keys of the first login, unless that is automatic. */
  login?: string[];
  /** The keys that let the user back in, with a wait after each group. */
  unlock: string[][];
}

const PASSWORD_KEYS = [...PASSWORD, 'ret'];

const MANAGERS: Record<Greeter, Manager> = {
  gdm: { program: '/usr/sbin/gdm3', unlock: [['ret'], PASSWORD_KEYS] },
  lightdm: { program: '/usr/sbin/lightdm', unlock: [[...USER, 'ret'], PASSWORD_KEYS] },
  sddm: { program: '/usr/bin/sddm', login: [...USER, 'tab', ...PASSWORD_KEYS], unlock: [PASSWORD_KEYS] },
};

const SWAY_CONFIG = `xwayland disable
input * repeat_rate 0
output * bg ${DESKTOP_COLOUR} solid_color
exec systemctl --user import-environment WAYLAND_DISPLAY
`;

async function waitForLoginScreen(desktop: Desktop): Promise<void> {
  // Looking at the screen costs the machine nothing, so that comes first.
  await desktop.waitForScreen('prompt');
  await waitForGreeter(desktop);
  await vmOf(desktop).settle();
  await desktop.waitForScreen('prompt');
  await vmOf(desktop).settle();
}

async function authenticate(desktop: Desktop, groups: string[][]): Promise<void> {
  for (const [index, keys] of groups.entries()) {
    if (index > 0) await vmOf(desktop).settle();
    await vmOf(desktop).press(...keys);
  }
  await desktop.waitForScreen('desktop');
}

test.for(['lightdm', 'sddm', 'gdm'] as const)(
  '%s: lock, greeter, password, and the same session is back',
  async (backend, { start }) => {
    const desktop = await start({ login: false });
    const vm = vmOf(desktop);
    const { program, login, unlock } = MANAGERS[backend];
    await desktop.write('.config/sway/config', SWAY_CONFIG);
    await desktop.root(`echo ${program} >/etc/X11/default-display-manager && systemctl start ${backend}`);
    if (login) await waitForLoginScreen(desktop).then(() => vm.press(...login));
    await desktop.waitForScreen('desktop');
    const session = await activeSession(desktop);
    desktop.env = { XDG_SESSION_ID: session };
    await desktop.daemon.start({ backend, fallback: 'none' });
    await vm.settle();
    expect(await desktop.lockedHint()).toBe(false);

    const hints = await recordHints(desktop);
    await desktop.root(`loginctl lock-session ${session}`);
    await desktop.waitForScreen('shield', 'black', 'prompt');
    const locked = await vm.film(async () => {
      await waitForLoginScreen(desktop);
      await vm.press(`ctrl+alt+f${await desktop.sessionProperty('VTNr')}`);
      await desktop.waitForScreen('shield');
      await wakeKeyboard(desktop);
      await vm.press('shift');
      await waitForLoginScreen(desktop);
    });
    expect(locked).not.toContain('desktop');
    expect(await sessionsOfClass(desktop, 'greeter')).toHaveLength(1);
    expect(await hints()).toEqual(['true']);

    await authenticate(desktop, unlock);
    await desktop.waitForLockedHint(false);
    await vm.settle();
    expect(await hints()).toEqual(['true', 'false']);
    expect(await activeSession(desktop)).toBe(session);
    expect(await sessionsOfClass(desktop, 'user')).toEqual([session]);
    expect(await desktop.daemon.status()).toMatchObject({ state: 'unlocked', last_failure: null });
    expect(await desktop.screen()).toBe('desktop');
    await desktop.root(`systemctl stop ${backend}`);
  },
);
