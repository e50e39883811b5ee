// The bed's way to stall a process.
import { expect, test, waitFor } from '../bed/fixture.ts';
import { keeperScope, nextDaemon, onlyKeeper } from './support/daemon-faults.ts';
import { stall } from './support/stall.ts';

test('a stalled daemon, keeper or compositor goes on where it was', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  await keeperScope(desktop);
  const daemon = await desktop.daemon.pid();
  for (const pid of [daemon, await onlyKeeper(desktop), ...(await desktop.pids('sway'))]) {
    const cgroup = () => desktop.root(`sed -n 's/^0:://p' /proc/${pid}/cgroup`);
    const home = await cgroup();
    const thaw = await stall(desktop, pid);
    const freezer = `/sys/fs/cgroup${await cgroup()}`;
    expect(await desktop.read(`${freezer}/cgroup.events`)).toMatch(/populated 1\nfrozen 1/);
    await thaw();
    expect(await cgroup()).toBe(home);
    expect(await desktop.read(`${freezer}/cgroup.events`)).toBe('');
  }
  await desktop.lock();
  await desktop.unlock();
});

test('systemd replaces a daemon that is killed while it is stalled', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  const pid = await waitFor('the daemon', () => desktop.daemon.pid());
  const thaw = await stall(desktop, pid);
  await desktop.kill(pid);
  await nextDaemon(desktop, pid);
  await thaw();
});
