// Sound, calls and remote logins, with real PipeWire, mpv and sshd.
import { afterAll } from 'vitest';
import { bootContainer } from '../../bed/container.ts';
import { CONFIG_FILE, type Config, configText } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, testOn, waitFor } from '../../bed/fixture.ts';
import type { Machine } from '../../bed/machine.ts';
import { browserTree } from '../support/browser-tree.ts';
import { HOUR } from '../support/diary.ts';
import { playInMpv, startPipeWire, stream, waitForStreams } from '../support/sound.ts';
import { expectAwakeFor, expectSleepAfter, startWithSteps, step, waitUntilHeld } from '../support/steps.ts';

let machine: Machine | undefined;
const test = testOn(async () => {
  machine = await bootContainer(await browserTree());
  return machine;
});
afterAll(() => machine?.stop());

const STEPS =
  step('lock', { timeout: 1, action: 'lock', retry: 1 }) +
  step('sleep', { timeout: 2, action: 'suspend', retry: 1 });

const configure = (desktop: Desktop, steps: string, settings: Config = {}) =>
  desktop.write(CONFIG_FILE, configText({ backend: 'swaylock', ...settings }) + steps);

/** Gives Waybar's line. */
async function expectNamed(desktop: Desktop, name: string): Promise<{ alt: string }> {
  const waybar = await desktop.spawn('screenlockctl waybar');
  for (const command of ['status', 'history'])
    expect(await desktop.user(`screenlockctl ${command}`)).toContain(name);
  const [line = ''] = (await waybar.waitForOutput(/}$/m)).split('\n');
  expect(line).toContain(name);
  return JSON.parse(line);
}

async function expectLockButNoSleep(desktop: Desktop, name: string): Promise<void> {
  await desktop.waitForLock();
  await desktop.daemon.waitForLog(/Step sleep is held off/);
  await expectNamed(desktop, name);
  await expectAwakeFor(desktop, 2);
}

test('mpv plays music: the screen locks, and sleep waits for the end and then for its timeout', async ({
  desktop,
}) => {
  await startPipeWire(desktop);
  const mpv = await playInMpv(desktop);
  await waitForStreams(desktop, 1);
  await startWithSteps(desktop, step('sleep', { timeout: HOUR, action: 'suspend' }));
  // Whoever types this command is not idle, so it must not depend on a step being due.
  expect((await desktop.daemon.status()).inhibitors).toEqual([
    { source: 'sound', who: 'mpv', why: 'playing' },
  ]);

  await configure(desktop, STEPS);
  await expectLockButNoSleep(desktop, 'mpv (playing)');
  await expectSleepAfter(desktop, 2, () => mpv.kill());
  await desktop.power.wake();
});

test('a native call holds off sleep, and the lock only with lock_during_calls = false', async ({
  desktop,
}) => {
  await startPipeWire(desktop);
  const ends = [await stream(desktop, 'play', 'phone'), await stream(desktop, 'record', 'phone')];
  await waitForStreams(desktop, 2);
  await startWithSteps(desktop, STEPS, { lock_during_calls: false });
  await desktop.daemon.waitForLog(/The idle lock is held off by phone \(in a call\)/);
  expect((await expectNamed(desktop, 'phone (in a call)')).alt).toBe('inhibited');
  expect([await desktop.screen(), await desktop.lockedHint()]).toEqual(['desktop', false]);

  await configure(desktop, STEPS);
  await expectLockButNoSleep(desktop, 'phone (in a call)');
  await expectSleepAfter(desktop, 2, () => Promise.all(ends.map((end) => end.kill())));
  await desktop.power.wake();
});

test('a recorder of the monitor, a filter and a loopback are no call and no sound', async ({ desktop }) => {
  await startPipeWire(desktop);
  await desktop.write(
    'filter.conf',
    `context.modules = [
      { name = libpipewire-module-protocol-native } { name = libpipewire-module-client-node }
      { name = libpipewire-module-adapter }
      { name = libpipewire-module-filter-chain
        args = { filter.graph = { nodes = [{ type = builtin, name = copy, label = copy }] } } }
    ]
    context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert, support.* = support/libspa-support }`,
  );
  await desktop.spawn('pipewire -c ~/filter.conf');
  await desktop.spawn('pw-loopback');
  await stream(desktop, 'record', 'studio', 'stream.capture.sink = true');
  await stream(desktop, 'record', 'dictaphone');
  const music = await stream(desktop, 'play', 'studio');
  await waitForStreams(desktop, 7);
  await startWithSteps(desktop, STEPS, { lock_during_calls: false });
  await desktop.waitForLock();
  await desktop.daemon.waitForLog(/Step sleep is held off/);
  expect((await desktop.daemon.status()).inhibitors).toEqual([
    { source: 'sound', who: 'studio', why: 'playing' },
  ]);
  await expectSleepAfter(desktop, 2, () => music.kill());
  await desktop.power.wake();
});

test('a sound server that hangs, talks nonsense or is missing holds nothing off', async ({ desktop }) => {
  await startPipeWire(desktop);
  await playInMpv(desktop);
  await waitForStreams(desktop, 1);
  await startWithSteps(
    desktop,
    step('note', { timeout: 1, retry: 1, command: 'touch ~/ran', resume: 'rm ~/ran' }),
  );
  await desktop.daemon.waitForLog(/Step note is held off by mpv/);
  const pid = await desktop.daemon.pid();
  let runs = 0;
  const expectRun = async (fault: () => Promise<unknown>) => {
    await fault();
    if (runs > 0) await desktop.press();
    runs += 1;
    await desktop.daemon.waitForLog(/Step note: running/, runs);
    expect((await desktop.daemon.status()).inhibitors).toEqual([]);
  };
  const answerWith = (script: string) =>
    desktop.write('/usr/local/sbin/pw-dump', `#!/bin/sh\n${script}\n`, '755');

  await expectRun(() => desktop.user('systemctl --user kill -s STOP pipewire'));
  await waitFor('pw-dump to be ended', async () => (await desktop.pids('pw-dump')).length === 0);
  await expectRun(() => answerWith('echo \'[null, {"id": 1, "info": {"props": 7}}, "\''));
  await expectRun(() => answerWith('exec yes'));
  await expectRun(() =>
    desktop.user('systemctl --user kill -s KILL pipewire').then(() => answerWith('exit 255')),
  );
  expect([await desktop.daemon.pid(), await desktop.daemon.complaints('err')]).toEqual([pid, '']);
});

test('without a sound server, a player that says Playing holds off sleep', async ({ desktop }) => {
  const [name, path] = ['org.mpris.MediaPlayer2.radio.instance7', '/org/mpris/MediaPlayer2'];
  const player = 'org.mpris.MediaPlayer2.Player';
  await desktop.spawn(`python3 -m dbusmock ${name} ${path} ${player}`);
  const add = `org.freedesktop.DBus.Mock AddProperty ssv ${player} PlaybackStatus s Playing`;
  await waitFor('the player', () => desktop.user(`busctl --user call ${name} ${path} ${add} && echo added`));
  await startWithSteps(desktop, STEPS);
  await desktop.daemon.waitForLog(/Step sleep is held off by radio \(playing\)/);
  await expectSleepAfter(desktop, 2, () =>
    desktop.user(`busctl --user set-property ${name} ${path} ${player} PlaybackStatus s Paused`),
  );
  await desktop.power.wake();
});

test('the owner is logged in over SSH: the screen locks, and sleep waits for the logout', async ({
  desktop,
}) => {
  await desktop.user(
    'mkdir .ssh && ssh-keygen -q -t ed25519 -N "" -f .ssh/id_ed25519 && cp .ssh/*.pub .ssh/authorized_keys',
  );
  await desktop.root('mkdir -p /run/sshd');
  await (
    await desktop.spawn('/usr/sbin/sshd -D -e -o ListenAddress=127.0.0.1', { as: 'root' })
  ).waitForOutput(/listening/);
  // What the login leaves behind, as tmux would, is no login.
  const login = await desktop.spawn(
    `ssh -n -o StrictHostKeyChecking=no 127.0.0.1 'setsid sleep 600 >/dev/null 2>&1 & echo in; sleep 600'`,
  );
  await login.waitForOutput(/^in$/m);
  await startWithSteps(desktop, STEPS);
  await waitUntilHeld(desktop, 'sleep', /remote login/);
  await expectLockButNoSleep(desktop, 'sshd (remote login from 127.0.0.1)');
  await expectSleepAfter(desktop, 2, () => login.kill());
  await desktop.power.wake();
});
