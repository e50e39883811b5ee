// Locking when the user is idle, and when the session leaves the foreground.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { expectNothingLocked, SWAYLOCK } from './support.ts';

test('idleness locks after idle_lock_timeout, and not before', async ({ desktop }) => {
  await desktop.daemon.configure({ ...SWAYLOCK, idle_lock_timeout: 3 });
  await desktop.daemon.writeUnit();
  const before = Date.now();
  await desktop.daemon.systemctl('start');
  await desktop.waitForLock();
  const { reason, since } = await desktop.daemon.status();
  expect(reason).toBe('idle');
  expect(Date.parse(since) - before).toBeGreaterThanOrEqual(3000);
});

test('a new idle_lock_timeout applies at once, without input or a restart', async ({ desktop }) => {
  const { daemon } = desktop;
  await daemon.start({ ...SWAYLOCK, idle_lock_timeout: '1h' });
  const pid = await daemon.pid();
  await daemon.configure({ ...SWAYLOCK, idle_lock_timeout: 1 });
  await desktop.waitForLock();
  expect(await daemon.status()).toMatchObject({ reason: 'idle', pid });

  // A command on a longer countdown shows that the old timeout has passed without locking.
  await daemon.configure({
    ...SWAYLOCK,
    idle_lock_timeout: 0,
    idle_1_timeout: 2,
    idle_1_command: 'echo idle >/run/bed/idle',
  });
  await daemon.waitForStatus((status) => status.idle_timeout === 0);
  await desktop.unlock();
  await desktop.root('rm -f /run/bed/idle');
  await desktop.press();
  await waitFor('two idle seconds', () => desktop.read('/run/bed/idle'));
  await expectNothingLocked(desktop);
});

test('a compositor without the idle protocol costs idle locking only, with a warning', async ({ start }) => {
  const desktop = await start({ without: 'ext_idle_notifier_v1' });
  await desktop.daemon.start({ ...SWAYLOCK, idle_lock_timeout: 1 });
  await desktop.daemon.waitForLog(/ext-idle-notify/);
  expect(await desktop.daemon.complaints()).toMatch(/ext-idle-notify/);
  await expectNothingLocked(desktop);
  await desktop.unlock();
  await desktop.lock();
});

test('a session that leaves the foreground is locked', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  await desktop.activate(await desktop.addSession());
  await desktop.waitForLock();
  expect(await desktop.sessionProperty('Active')).toBe('no');
  expect((await desktop.daemon.status()).reason).toBe('inactive');
  await desktop.activate();
  await desktop.unlock();
});

test('lock_on_inactive = false leaves it open', async ({ desktop }) => {
  await desktop.daemon.start({ ...SWAYLOCK, lock_on_inactive: false });
  await desktop.activate(await desktop.addSession());
  await desktop.activate();
  await expectNothingLocked(desktop);
});

test("a Wayfire socket that is another user's is not listened to", async ({ desktop }) => {
  const socket = '/run/bed/wayfire.socket';
  const server = `require('net')
    .createServer((client) => client.on('data', () => console.log('asked')))
    .listen({ path: '${socket}', writableAll: true }, () => console.log('ready'))`;
  await desktop.write('/run/bed/server.cjs', server);
  const job = await desktop.spawn('node /run/bed/server.cjs', { as: 'root' });
  await job.waitForOutput(/ready/);
  await desktop.daemon.start({ backend: 'swaylock' }, { service: `Environment=WAYFIRE_SOCKET=${socket}` });
  await desktop.lock();
  expect(await job.output()).toBe('ready');

  await desktop.root(`chown tester ${socket}`);
  await desktop.daemon.restart();
  await job.waitForOutput(/asked/);
});
