// org.freedesktop.ScreenSaver, as applications use it.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { action, Diary, HOUR } from '../support/diary.ts';
import {
  callSaver,
  inhibit,
  ownerOf,
  SAVER,
  SAVER_PATHS,
  waitForInhibitors,
  waitForOwner,
  waitUntilServing,
} from '../support/idle-clients.ts';
import { POWER, startPlayer, waitForInhibiting } from '../support/player.ts';

test('an inhibitor holds until its owner ends it or is killed, and the countdown then starts afresh', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  const polite = await inhibit(desktop, { path: SAVER_PATHS[0] });
  await diary.change({ idle_lock_timeout: 2, ...action(1, 1) });

  const [, cookie] = /cookie (\d+)/.exec(await polite.output()) ?? [];
  await expect(callSaver(desktop, `UnInhibit u ${cookie}`)).rejects.toThrow('Access denied');
  await diary.expectNoLockFor(2);
  expect(await diary.names()).toEqual([]);
  await diary.expectIdleLockAfter(2, () => polite.kill('USR1'));
  expect(await polite.exitCode()).toBeNull();

  const doomed = await inhibit(desktop, { path: SAVER_PATHS[1] });
  const other = await inhibit(desktop);
  await diary.unlock();
  await diary.waitFor('undo1');
  await other.kill('KILL');
  await waitForInhibitors(desktop, 1);
  await diary.expectNoLockFor(2);
  await diary.expectIdleLockAfter(2, () => doomed.kill('KILL'));
});

test('both paths lock and tell the state, and nothing on them unlocks', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await waitUntilServing(desktop);
  const monitor = await desktop.spawn(`gdbus monitor --session --dest ${SAVER}`);
  await monitor.waitForOutput(/is owned by/);

  for (const [index, call] of ['Lock', 'SetActive b true'].entries()) {
    const path = SAVER_PATHS[index];
    expect(await callSaver(desktop, 'GetActive', path)).toBe('b false');
    await callSaver(desktop, call, path);
    await desktop.daemon.waitForState('locked');
    await desktop.waitForLock();
    expect(await callSaver(desktop, 'SetActive b false', path)).toBe('b false');
    await callSaver(desktop, 'SimulateUserActivity', path);
    await callSaver(desktop, 'Inhibit ss player film', path);
    expect(await callSaver(desktop, 'GetActive', path)).toBe('b true');
    expect([(await desktop.daemon.status()).state, await desktop.screen()]).toEqual(['locked', 'prompt']);
    await desktop.unlock();
    await diary.waitFor('unlock', index + 1);
  }

  for (const path of SAVER_PATHS) {
    const changes = async () =>
      [...(await monitor.output()).matchAll(new RegExp(`^${path}: \\S+ActiveChanged \\((\\w+)`, 'gm'))].map(
        ([, active]) => active,
      );
    expect(await waitFor('four changes', changes, ({ length }) => length >= 4)).toEqual([
      'true',
      'false',
      'true',
      'false',
    ]);
  }
});

test('simulated activity undoes a timed action and restarts its countdown', async ({ desktop }) => {
  const diary = await Diary.start(desktop, action(1, 1));
  await waitUntilServing(desktop);
  await diary.waitFor('do1');
  const from = Date.now();
  await callSaver(desktop, 'SimulateUserActivity');
  expect((await diary.waitFor('do1', 2)).at - from).toBeGreaterThanOrEqual(1000);
  expect(await diary.names()).toEqual(['do1', 'undo1', 'do1']);
});

test('wrong types, huge strings and too many inhibitors get an error, and the daemon goes on', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await waitUntilServing(desktop);
  const pid = await desktop.daemon.pid();

  for (const call of [
    'Inhibit',
    'Inhibit s player',
    'Inhibit uu 1 2',
    'Inhibit ssu player film 1',
    "Inhibit 'a{sv}' 1 who x -1",
    'UnInhibit s 1',
    'UnInhibit t 18446744073709551615',
    'SetActive s true',
    'Lock b true',
  ]) {
    await expect(callSaver(desktop, call), call).rejects.toThrow(/ takes \(\w*\), not /);
  }
  await expect(callSaver(desktop, 'Unlock')).rejects.toThrow('No method Unlock');
  const huge = `import dbus; dbus.SessionBus().call_blocking("${SAVER}", "/ScreenSaver", "${SAVER}", "Inhibit", "ss", ("player", "é" * 5000000))`;
  await expect(desktop.user(`python3 -c '${huge}'`)).rejects.toThrow(/InvalidArgs.*at most 4096/);
  expect(await desktop.daemon.status()).toMatchObject({ state: 'unlocked', inhibitors: [] });

  const clients = [];
  for (const granted of [64, 64, 64, 64, 0]) {
    clients.push(await inhibit(desktop, { count: 65 }));
    const output = await clients.at(-1).output();
    expect(output.match(/^cookie [1-9]/gm) ?? []).toHaveLength(granted);
    expect(output.match(/LimitsExceeded/g)).toHaveLength(65 - granted);
  }
  await diary.change({ idle_lock_timeout: 1 });
  // Only inhibitors that have lasted a second restart the countdown.
  await diary.expectNoLockFor(1);
  await diary.expectIdleLockAfter(1, () => Promise.all(clients.map((client) => client.kill('KILL'))));
  expect(await desktop.daemon.pid()).toBe(pid);
});

test('the name is held only while idleness is used, and never taken from another program', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { screen_off_timeout: HOUR, idle_warning: 5, ...action(1, 0) });
  await desktop.lock();
  await diary.unlock();
  expect(await ownerOf(desktop, SAVER)).toBe(0);
  await diary.change(action(1, HOUR));
  await inhibit(desktop);
  await diary.change(action(1, 0));
  await waitForOwner(desktop, SAVER, 0);
  await waitForInhibitors(desktop, 0);

  // dbusmock lets itself be replaced, as niri does.
  const rival = await desktop.spawn(`python3 -m dbusmock ${SAVER} /ScreenSaver ${SAVER}`);
  await waitForOwner(desktop, SAVER, rival.pid);
  await diary.expectIdleLockAfter(1, () => diary.change({ idle_lock_timeout: 1 }));
  await desktop.daemon.waitForLog(new RegExp(`${SAVER} is owned by python3 \\(pid ${rival.pid}\\)`));
  expect(await ownerOf(desktop, SAVER)).toBe(rival.pid);

  await rival.kill();
  await waitUntilServing(desktop);
  expect(await callSaver(desktop, 'GetActive')).toBe('b true');
});

test('a request to stay awake holds off a timed action but not the lock, except for a film in Firefox', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, ...action(1, HOUR) });
  const download = await startPlayer(desktop, 'torrents', 'Active downloads', POWER);
  const film = await startPlayer(desktop, 'firefox', 'Video abspielen', POWER);
  await diary.change({ idle_lock_timeout: 2, ...action(1, 1) });
  await diary.expectNoLockFor(2);
  await diary.expectIdleLockAfter(2, () => film.stop());
  expect(await diary.names()).toEqual(['lock']);
  await download.stop();
  await diary.waitFor('do1');
});

test('the name for audio is held only while a step heeds audio, and never taken from another program', async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await startPlayer(desktop, 'film');
  expect(await ownerOf(desktop, POWER)).toBe(0);

  const rival = await desktop.spawn(`python3 -m dbusmock ${POWER} /Rival ${POWER}`);
  await waitForOwner(desktop, POWER, rival.pid);
  await diary.change(action(1, HOUR));
  await desktop.daemon.waitForLog(new RegExp(`${POWER} is owned by python3 \\(pid ${rival.pid}\\)`));
  expect(await ownerOf(desktop, POWER)).toBe(rival.pid);

  await rival.kill();
  await startPlayer(desktop, 'music', 'Playing audio', POWER);
  await waitForInhibiting(desktop, 'film', 'music');
  await diary.change(action(1, 0));
  await waitForOwner(desktop, POWER, 0);
  await waitForInhibiting(desktop, 'film');
});

test('ignore_inhibitors drops an application or one of its reasons, and no other', async ({ desktop }) => {
  const ignore_inhibitors = 'Chromium, steam:*download*';
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, ignore_inhibitors });
  await startPlayer(desktop, '/usr/lib/chromium/chromium', 'Video Wake Lock');
  await startPlayer(desktop, 'steam', 'Downloading');
  const game = await startPlayer(desktop, 'steam', 'Playing a game');
  await diary.change({ idle_lock_timeout: 2 });
  await diary.expectNoLockFor(2);
  await diary.expectIdleLockAfter(2, () => game.stop());
});
