// Untidy and broken config files and flags, as the running daemon meets them.
import { NAME } from '../../../src/common/product.ts';
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { expectOpen, nextPrompt } from '../support/vigil.ts';
import { ask, ownComplaints, SWAYLOCK } from './support.ts';

test('an untidy file is understood, and # in a command stays text', async ({ desktop }) => {
  const { daemon } = desktop;
  const untidy = (timeout: string) =>
    [
      '\ufeff[general]',
      '  Backend="swaylock"   # the light one',
      'ALLOW_UNLOCK  =  Yes  ',
      'lock_on_sleep =',
      `idle_lock_timeout=${timeout}`,
      "on_lock = echo '#1 # kept' >/run/bed/hook",
      '',
    ].join('\r\n');
  await desktop.write(CONFIG_FILE, untidy('5m'));
  await daemon.start();
  expect((await daemon.status()).idle_timeout).toBe(300);
  await desktop.power.waitForInhibitor();
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');
  expect(await waitFor('the hook', () => desktop.read('/run/bed/hook'))).toBe('#1 # kept');
  await ask(desktop, 'unlock');
  await expectOpen(desktop);

  await desktop.write(CONFIG_FILE, untidy('-1'));
  await daemon.waitForStatus((status) => status.idle_timeout === 0);
  expect(await ownComplaints(desktop)).toEqual([]);
});

test('a bad value is named and keeps its last good one, while the rest applies', async ({ desktop }) => {
  const { daemon } = desktop;
  await daemon.start({ idle_lock_timeout: 'soon', ...SWAYLOCK });
  await daemon.waitForLog(/config\.ini:2: idle_lock_timeout: "soon" is not valid; allowed: .*seconds/);
  expect(await daemon.status()).toMatchObject({ idle_timeout: 0, locker: 'swaylock' });

  await daemon.configure({ idle_lock_timeout: 600, backend: 'swaylok', alow_unlock: true });
  await daemon.waitForStatus((status) => status.idle_timeout === 600);
  const warnings = [
    await daemon.waitForLog(/config\.ini:3: backend: "swaylok" is not valid; allowed: .*swaylock/),
    await daemon.waitForLog(/config\.ini:4: unknown key "alow_unlock"; did you mean allow_unlock\?/),
  ];
  expect(warnings[0]).toMatch(/^backend is left at swaylock: /);
  // A daemon that starts afresh has no last good value, so only the causes are the same.
  const logged = warnings.map((line) => line.slice(line.indexOf(HOME)));
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');

  await daemon.stop();
  const check = await desktop.run('screenlockctl check-config --json');
  const { file, settings, problems } = JSON.parse(check.stdout);
  expect(check.code).toBe(1);
  expect(file).toBe(`${HOME}/${CONFIG_FILE}`);
  expect(settings).toMatchObject({ idle_lock_timeout: 600, backend: 'auto', allow_unlock: false });
  expect(problems.map(({ line, message }) => `${file}:${line}: ${message}`)).toEqual(logged);
  const text = await desktop.run(`screenlockctl check-config ${CONFIG_FILE}`);
  for (const line of [...logged, 'idle_lock_timeout = 600']) expect(text.stdout).toContain(line);
});

test('a half-written or briefly missing file changes nothing', async ({ desktop }) => {
  const { daemon } = desktop;
  const settings = { ...SWAYLOCK, idle_lock_timeout: 600 };
  await daemon.start(settings);
  // Half a file ends in "idle_lock_timeout = 6". Each pause is long enough for the daemon to look.
  await desktop.user(`set -e; cp ${CONFIG_FILE} whole
    { head -c -3 whole; sleep 0.3; tail -c 3 whole; } >${CONFIG_FILE}; sleep 0.3
    { sleep 0.3; cat whole; } >${CONFIG_FILE}; sleep 0.3
    rm ${CONFIG_FILE}; sleep 0.3; cp whole ${CONFIG_FILE}`);
  await daemon.configure({ ...settings, fallback: 'none' });
  await daemon.waitForLog(/changed: fallback$/);
  expect((await daemon.log()).match(/Config reloaded/g)).toHaveLength(1);
});

test('a huge file or one that is not regular is refused, and the daemon keeps locking', async ({
  desktop,
}) => {
  const { daemon } = desktop;
  await daemon.start({ ...SWAYLOCK, idle_lock_timeout: 600 });
  await desktop.user(`truncate --size=100G huge && mv huge ${CONFIG_FILE}`);
  await daemon.waitForLog(/config\.ini: .*too large.*1 MiB/);
  // Reading this would never end.
  await desktop.user(`mkfifo fifo && mv fifo ${CONFIG_FILE}`);
  await daemon.waitForLog(/config\.ini: .*not a regular file/);
  expect((await daemon.status()).idle_timeout).toBe(600);
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');

  await daemon.restart();
  await daemon.waitForLog(/not a regular file/, 2);
  await desktop.unlock();
});

test('a bad flag prints usage and exits 2', async ({ start }) => {
  const desktop = await start({ login: false });
  const mistakes = {
    '--alow-unlock': /did you mean --allow-unlock/,
    '-b xlock': /--backend: "xlock" is not valid; allowed: .*swaylock/,
    '-I': /-I needs a value/,
  };
  for (const [flags, complaint] of Object.entries(mistakes)) {
    const { code, stdout, stderr } = await desktop.run(`${NAME} ${flags}`, { as: 'ssh' });
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(complaint);
    expect(stderr).toContain(`Usage: ${NAME}`);
  }
});
