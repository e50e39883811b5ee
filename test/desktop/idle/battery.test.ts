// Battery timeouts on a machine without UPower, whose power supplies are files that the test writes.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { quote } from '../../bed/host.ts';
import { Diary, HOUR } from '../support/diary.ts';
import { startUpower } from '../support/idle-clients.ts';

const SUPPLIES = '/sys/class/power_supply';
/** What the kernel would broadcast. The container has a network namespace of its own, so the host hears nothing. */
const ANNOUNCE = `import socket
socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, 15).sendto(b'change@/devices/AC\\0', (0, 1))`;

async function setSupplies(desktop: Desktop, attributes: Record<string, string | number>): Promise<void> {
  for (const [file, value] of Object.entries(attributes))
    await desktop.write(`${SUPPLIES}/${file}`, `${value}\n`);
  // The kernel, which is the datagram's addressee, may refuse it after the broadcast.
  await desktop.run(`python3 -c ${quote(ANNOUNCE)}`, { as: 'root' });
}

test("without UPower the kernel's supplies decide, and a mouse's battery does not", async ({ desktop }) => {
  const onBattery = (wanted: boolean) =>
    desktop.daemon.waitForStatus(({ on_battery }) => on_battery === wanted);
  expect(await desktop.root(`stat -f -c %T ${SUPPLIES}`)).toBe('tmpfs');
  await setSupplies(desktop, {
    'AC/type': 'Mains',
    'AC/online': 0,
    'BAT0/type': 'Battery',
    'BAT0/status': 'Not charging',
    'mouse/type': 'Battery',
    'mouse/scope': 'Device',
    'mouse/status': 'Discharging',
  });
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, idle_lock_timeout_on_battery: 1 });
  await diary.expectNoLockFor(1);
  await diary.expectIdleLockAfter(1, () => setSupplies(desktop, { 'BAT0/status': 'Discharging' }));

  await desktop.daemon.restart();
  await onBattery(true);
  const upower = await startUpower(desktop, false);
  await onBattery(false);
  await upower.kill();
  await onBattery(true);
  await setSupplies(desktop, { 'AC/online': 1 });
  expect((await onBattery(false)).idle_timeout).toBe(HOUR);
});
