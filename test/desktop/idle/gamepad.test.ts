// The virtual machine tests a real input device. This is a stand-in.
import { expect, test } from '../../bed/fixture.ts';
import { chatter, waitForGamepad, withGamepad } from '../support/gamepad.ts';

test('a faulty gamepad holds off the lock until ignore_inhibitors names it', ({ desktop }) =>
  withGamepad(desktop, async () => {
    const { daemon } = desktop;
    const settings = { backend: 'swaylock', idle_lock_timeout: 2 };
    await daemon.start({ ...settings, idle_lock_timeout: 3600 });
    await waitForGamepad(desktop, 'open');
    await chatter(desktop);
    await daemon.configure({ ...settings, ignore_inhibitors: 'steam' });
    await daemon.waitForLog(/The idle lock is held off by Stand-in \(in use\)/);
    expect(await desktop.lockedHint()).toBe(false);

    await daemon.configure({ ...settings, ignore_inhibitors: 'steam, stand-*' });
    await desktop.waitForLockedHint(true);
    await waitForGamepad(desktop, 'closed');
  }));
