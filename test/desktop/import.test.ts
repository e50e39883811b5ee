import { expect, test, waitFor } from '../bed/fixture.ts';

test('a running swayidle is found, and the imported config locks', async ({ desktop }) => {
  await desktop.spawn("swayidle -w timeout 900 'swaylock -f -c 102030' before-sleep 'swaylock -f -c 102030'");
  const [pid] = await waitFor(
    'swayidle',
    () => desktop.pids('swayidle'),
    (pids) => pids.length === 1,
  );
  const said = await desktop.user('screenlockctl import --write');
  expect(said).toMatch(new RegExp(`kill ${pid}$`, 'm'));
  await desktop.user(`kill ${pid}`);

  await desktop.daemon.start();
  expect((await desktop.daemon.status()).idle_timeout).toBe(900);
  await desktop.lock();
  const locker = await desktop.lockers.only('swaylock');
  expect(await desktop.root(`tr '\\0' ' ' </proc/${locker}/cmdline`)).toMatch(/swaylock -c 102030 *$/);
  await desktop.unlock();
});

test('a running hypridle is found, with the config and the variables that it was given', async ({
  desktop,
}) => {
  const config = (timeout: string): string =>
    `general {\nlock_cmd = swaylock -c 102030\n}\nlistener {\ntimeout = ${timeout}\non-timeout = loginctl lock-session\n}\n`;
  await desktop.write('.config/hypr/hypridle.conf', config('600'));
  await desktop.write('own.conf', config('$AWAY'));
  const fromFile = await desktop.user('screenlockctl import own.conf 2>&1');
  expect(fromFile).toMatch(/^The screen will not lock when idle: import while hypridle runs/);

  await desktop.spawn('env AWAY=900 hypridle -c own.conf');
  const [pid] = await waitFor(
    'hypridle',
    () => desktop.pids('hypridle'),
    (pids) => pids.length === 1,
  );
  const said = await desktop.user('screenlockctl import --write');
  expect(said).toMatch(new RegExp(`kill ${pid}\nOn mains, the screen locks after 15m`));
  await desktop.user(`kill ${pid}`);

  await desktop.daemon.start();
  expect((await desktop.daemon.status()).idle_timeout).toBe(900);
});

test('a config that links into a read-only folder is explained, and left alone', async ({ desktop }) => {
  const folder = '.config/wayland-screenlock-proxy';
  await desktop.write('store/config.ini', '[General]\n');
  await desktop.write('rules', 'timeout 60 swaylock\n');
  await desktop.user(
    `chmod 555 store && mkdir -p ${folder} && ln -sf ~/store/config.ini ${folder}/config.ini`,
  );
  const said = await desktop.user('screenlockctl import --write rules 2>&1; echo "exit $?"');
  expect(said).toMatch(/config\.ini is managed elsewhere: it links to .*store\/config\.ini.*\nexit 1$/);
  expect(said).not.toMatch(/EACCES|Now turn/);
  expect(await desktop.read('store/config.ini')).toBe('[General]');
});

test('a kept command locks with the colour of the locker that it had', async ({ desktop }) => {
  await desktop.write('rules', "timeout 1 'touch faded && swaylock -f -c 445566'\n");
  await desktop.user('screenlockctl import --write rules');
  await desktop.daemon.start();
  const [locker] = await waitFor(
    'swaylock',
    () => desktop.pids('swaylock'),
    (pids) => pids.length > 0,
  );
  expect(await desktop.root(`tr '\\0' ' ' </proc/${locker}/cmdline`)).toMatch(/swaylock -c 445566 *$/);
  expect(await desktop.user('ls faded')).toBe('faded');
});
