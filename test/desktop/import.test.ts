import { expect, test, waitFor } from '../bed/fixture.ts';

test('a running swayidle is found, and the imported config locks', async ({ desktop }) => {
  await desktop.spawn("swayidle -w timeout 900 'swaylock -f -c 102030' before-sleep 'swaylock -f -c 102030'");
  const [pid] = await waitFor(
    'swayidle',
    () => desktop.pids('swayidle'),
    (pids) => pids.length === 1,
  );
  const said = await desktop.user('screenlockctl import --write');
  expect(said).toMatch(new RegExp(`kill ${pid}$`));
  await desktop.user(`kill ${pid}`);

  await desktop.daemon.start();
  expect((await desktop.daemon.status()).idle_timeout).toBe(900);
  await desktop.lock();
  const locker = await desktop.lockers.only('swaylock');
  expect(await desktop.root(`tr '\\0' ' ' </proc/${locker}/cmdline`)).toMatch(/swaylock -c 102030 *$/);
  await desktop.unlock();
});
