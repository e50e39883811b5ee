// screenlockctl's commands against the running daemon.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { CHECKOUT } from '../../bed/host.ts';
import { HOME } from '../../bed/machine.ts';
import { classify, parsePpm } from '../../bed/screen.ts';
import { restartSessionBus } from '../support/bus-faults.ts';

const SSH = { as: 'ssh' } as const;

test('status tells the phase, the locker, why, the timeout, who inhibits and what failed', async ({
  desktop,
}) => {
  const json = async () => JSON.parse(await desktop.user('screenlockctl status --json', SSH));
  await desktop.daemon.start({ backend: 'swaylock', idle_lock_timeout: '10m' });
  await desktop.spawn(`systemd-inhibit --what=idle --who=player --why='a \x1b[2Jfilm' sleep infinity`);
  await desktop.daemon.waitForStatus(({ inhibitors }) => inhibitors.length > 0);
  const open = await json();
  expect(open).toMatchObject({
    state: 'unlocked',
    locker: 'swaylock',
    reason: null,
    idle_timeout: 600,
    config_file: `${HOME}/${CONFIG_FILE}`,
    session: desktop.sessionId,
    last_failure: null,
  });

  await desktop.lock();
  const crashed = await desktop.lockers.only();
  await desktop.kill(crashed, 'SEGV');
  await desktop.lockers.only('swaylock', crashed);
  await desktop.daemon.waitForState('locked');
  const locked = await json();
  expect(locked).toMatchObject({ state: 'locked', reason: 'request' });
  expect(Date.parse(locked.since)).toBeGreaterThan(Date.parse(open.since));

  const text = await desktop.user('TZ=UTC screenlockctl status', SSH);
  expect(text.split('\n').map((line) => line.split(/: +/, 2))).toEqual([
    ['State', 'locked'],
    ['Why', 'it was asked for'],
    ['Since', locked.since.slice(0, 19).replace('T', ' ')],
    ['Locker', 'swaylock'],
    ['Idle lock', 'after 10 min'],
    ['Inhibited by', 'player'],
    ['Step', 'lock'],
    ['Config', `${HOME}/${CONFIG_FILE}`],
    ['Session', `${desktop.sessionId} on ${desktop.env.WAYLAND_DISPLAY}`],
    ['Last failure', expect.stringContaining('swaylock')],
    ['Problem', 'The locker had to be replaced'],
  ]);
  expect(text).toMatch(/ \(at \d{4}-.*\)\nProblem: .*doctor --try/);
  expect(text).not.toContain('\x1b');
});

test('status --watch prints each change, and survives a restart of the daemon', async ({ desktop }) => {
  const json = await desktop.spawn('screenlockctl status --watch --json', SSH);
  const text = await desktop.spawn('screenlockctl status --watch', SSH);
  const states = async () =>
    (await json.output())
      .split('\n')
      .map((line) => JSON.parse(line).state)
      .filter((state, index, all) => state !== all[index - 1]);
  const lastSays = (state: string) => waitFor(`a line with ${state}`, states, (all) => all.at(-1) === state);

  await Promise.all([lastSays('stopped'), text.waitForOutput(/^stopped/)]);
  await desktop.daemon.start({ backend: 'swaylock' });
  await lastSays('unlocked');
  await desktop.lock();
  await lastSays('locked');
  await desktop.daemon.stop();
  await lastSays('stopped');
  await desktop.daemon.start();
  await lastSays('locked');
  await desktop.unlock();
  await lastSays('unlocked');
  // A status bar must never be told "unlocked" in between.
  expect((await states()).join(' ')).toMatch(
    /^stopped unlocked starting locked stopped (starting )?locked unlocked$/,
  );
  await text.waitForOutput(/^locked; why: it was asked for.*^stopped.*^locked.*^unlocked/ms);
});

test('lock --wait returns only once the screen is covered', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', 'until rm /run/bed/go 2>/dev/null; do sleep 0.05; done');
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'none' });
  const waiting = await desktop.spawn("sh -c 'screenlockctl lock --wait && grim -t ppm -s 0.1 after.ppm'");
  await waitFor('the locker to be started', async () => (await desktop.lockers.starts('swaylock')).length);
  // Whatever has covered the screen by then, the command may not have ended over an open desktop.
  const ended = await waiting.exitCode();
  if ((await desktop.screen()) === 'desktop') expect(ended).toBeNull();
  await desktop.root('touch /run/bed/go');
  expect(await waiting.wait()).toBe(0);
  expect(classify(parsePpm((await desktop.run('cat after.ppm')).bytes).rgb)).not.toBe('desktop');
  await desktop.user('screenlockctl lock --wait', SSH);
  await desktop.unlock();
});

test('lock --wait fails when the compositor cannot lock', async ({ start }) => {
  const desktop = await start({ without: 'ext_session_lock_manager_v1' });
  await desktop.daemon.start({ backend: 'swaylock' });
  const { code, stdout, stderr } = await desktop.run('screenlockctl lock --wait && echo safe');
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^screenlockctl: .*lock.*\n$/);
  expect(await desktop.screen()).toBe('desktop');
});

test('pause holds off idle locks and timed actions, but not sleep or a request', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  expect(await desktop.user('screenlockctl pause')).toContain('until `screenlockctl resume`');
  await desktop.daemon.configure({
    backend: 'swaylock',
    idle_lock_timeout: 2,
    idle_1_timeout: 1,
    idle_1_command: 'echo ran >>/run/bed/action',
  });
  await desktop.daemon.waitForStatus(({ idle_timeout }) => idle_timeout === 2);
  // Another client's longer timeout shows that ours has passed.
  await (await desktop.spawn("swayidle -C /dev/null timeout 3 'echo idle'")).waitForOutput(/idle/);
  expect(await desktop.screen()).toBe('desktop');
  expect(await desktop.user('screenlockctl status')).toMatch(/^Paused: +until resumed, or the next sleep$/m);

  await desktop.lock();
  await desktop.unlock();
  // One without an end would be over at the wake.
  await desktop.user('screenlockctl pause 1h');
  await desktop.power.setDeadline();
  expect((await desktop.power.suspend()).screen).not.toBe('desktop');
  await desktop.unlock();
  expect(await desktop.read('/run/bed/action')).toBe('');

  await desktop.user('screenlockctl resume');
  await desktop.waitForLock();
  await waitFor('the timed action', () => desktop.read('/run/bed/action'));
  expect(await desktop.daemon.status()).toMatchObject({ paused: false, reason: 'idle' });
});

test('a pause with a duration ends by itself', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.user('screenlockctl pause 1h');
  const { paused_until } = await desktop.daemon.status();
  expect((Date.parse(paused_until ?? '') - Date.now()) / 3_600_000).toBeCloseTo(1, 1);
  await desktop.daemon.configure({ backend: 'swaylock', idle_lock_timeout: 1 });
  await desktop.daemon.waitForStatus(({ idle_timeout }) => idle_timeout === 1);

  const asked = Date.now();
  expect(await desktop.user('screenlockctl pause 2s')).toContain('for 2 s');
  await desktop.waitForLock();
  const status = await desktop.daemon.status();
  expect(status).toMatchObject({ paused: false, paused_until: null, reason: 'idle' });
  expect(Date.parse(status.since) - asked).toBeGreaterThanOrEqual(2000);
});

test('without a daemon every command says so in one line', async ({ desktop }) => {
  for (const command of [
    'status',
    'status --json',
    'lock',
    'lock --wait',
    'pause',
    'pause --toggle',
    'resume',
    'run-step dim',
    'restart-locker',
  ])
    expect(await desktop.run(`screenlockctl ${command}`), command).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^screenlockctl: .* is not running\. Start it with `systemctl .*\n$/),
    });
  expect(await desktop.run('screenlockctl status', { as: 'root' })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^screenlockctl: .*without sudo\.\n$/),
  });
});

test("the manual's Waybar module shows the state in real Waybar", async ({ desktop }) => {
  const manual = readFileSync(join(CHECKOUT, 'docs/screenlockctl.md'), 'utf8');
  const block = (language: string) => manual.split(`\`\`\`${language}\n`)[1]?.split('```')[0] ?? '';
  const colourOf = (state: string) =>
    new RegExp(`\\.${state}\\b.*?(#\\w{6})`, 's').exec(block('css'))?.[1] ?? '';
  const shown = async () => {
    const { rgb } = await desktop.capture();
    // By every pixel, since an icon is small.
    const has = (state: string) => rgb.includes(Buffer.from(colourOf(state).slice(1), 'hex'));
    return ['stopped', 'paused', 'warning', 'idle-off'].filter(has).join();
  };
  const shows = (state: string) => waitFor(`the colour of "${state}"`, shown, (found) => found === state);
  const module = JSON.parse(block('json'))['custom/screenlock'];
  await desktop.write('.config/waybar/config.jsonc', block('json'));
  await desktop.write('.config/waybar/style.css', block('css'));
  const waybar = await desktop.spawn('waybar');

  await shows('stopped');
  expect(await desktop.pids('node')).toEqual([]);
  await desktop.daemon.start({ backend: 'swaylock', idle_lock_timeout: 0 });
  await shows('idle-off');
  await desktop.daemon.configure({ backend: 'swaylock', idle_lock_timeout: '5mn' });
  await shows('warning');
  expect(await desktop.user('screenlockctl status')).toMatch(/^Problem: .*5mn/m);
  await desktop.daemon.configure({ backend: 'swaylock', idle_lock_timeout: '5m' });
  await shows('');
  await desktop.spawn(`systemd-inhibit --what=idle --who='<b>Tom' --why='& Jerry' sleep infinity`);
  await desktop.daemon.waitForStatus(({ inhibitors }) => inhibitors.length > 0);
  await desktop.user(module['on-click']);
  await shows('paused');
  await desktop.user(module['on-click']);
  await shows('');
  expect(await waybar.output()).not.toMatch(/markup|custom\/screenlock/i);
  await desktop.user(module['on-click-right']);
  await desktop.waitForLock();
});

test("Waybar's feed follows restarts of the daemon and the bus, sleeps meanwhile, and ends with its reader", async ({
  desktop,
}) => {
  await desktop.daemon.start({ backend: 'swaylock', idle_lock_timeout: '5m' });
  const feed = await desktop.spawn('screenlockctl waybar');
  const says = (word: string) =>
    waitFor(
      `a line with ${word}`,
      async () => JSON.parse((await feed.output()).split('\n').at(-1) ?? ''),
      (line) => line.alt === word,
    );
  expect(await says('unlocked')).toMatchObject({ text: 'unlocked', class: ['unlocked'] });
  const wakeUps = () => desktop.root(`grep ^voluntary /proc/${feed.pid}/status`);
  await waitFor('it to wait', () => desktop.root(`grep 'S (sleeping)' /proc/${feed.pid}/status`));
  const before = await wakeUps();
  const firstLine = (command: string) => desktop.user(`screenlockctl ${command} | head -n 1`);
  expect(await firstLine('status --waybar')).toBe(await firstLine('waybar'));
  await desktop.user('screenlockctl status');
  expect(await wakeUps()).toBe(before);

  await desktop.daemon.stop();
  await says('stopped');
  await desktop.daemon.start();
  await says('unlocked');
  await restartSessionBus(desktop);
  await waitFor('a pause', () => desktop.user('screenlockctl pause'));
  await says('paused');
});
