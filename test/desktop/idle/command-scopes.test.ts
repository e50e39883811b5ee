// Hooks and steps do not depend on the daemon's life.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { nextDaemon, signalDaemon } from '../support/daemon-faults.ts';
import { action, Diary, entry } from '../support/diary.ts';
import { stall } from '../support/stall.ts';

const SCOPES = "systemctl --user list-units --all --no-legend 'wayland-screenlock-proxy-command-*'";

/** Waits for the file `go`, and then prints more than a pipe holds, which takes a living reader. */
const late = (name: string) => `until [ -e ~/go ]; do sleep 0.05; done; seq 200000 && ${entry(name)}`;

test("a running step and a hook's background program outlive a killed and a stopped daemon", async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, {
    on_lock: `(${late('background')}) & ${entry('lock')}`,
    idle_1_timeout: '1h',
    idle_1_command: `${entry('begun')}; ${late('finished')}`,
  });
  await desktop.lock();
  await desktop.user('screenlockctl run-step idle_1');
  await diary.waitFor('lock');
  await diary.waitFor('begun');

  await nextDaemon(desktop, await signalDaemon(desktop, 'KILL'));
  await desktop.daemon.stop();
  await desktop.write('go', '');
  await diary.waitFor('background');
  await diary.waitFor('finished');
  await waitFor('the scopes to go', async () => (await desktop.user(SCOPES)) === '');
});

test('so does the background program of a resume command that the stop itself runs', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { ...action(1, 1), idle_1_resume: `(${late('background')}) &` });
  await diary.waitFor('do1');
  await desktop.daemon.stop();
  await desktop.write('go', '');
  await diary.waitFor('background');
});

test('a background program ends with the graphical session', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { on_lock: `sleep infinity & ${entry('lock')}` });
  await desktop.lock();
  await diary.waitFor('lock');
  expect(await desktop.user(SCOPES)).toContain('on_lock');
  await desktop.user('systemctl --user stop graphical-session.target');
  await waitFor('it to end', async () => (await desktop.pids('sleep')).length === 0);
});

test('a hook runs while the user manager hangs', async ({ desktop }) => {
  const diary = await Diary.start(desktop, {});
  const [manager = 0] = await desktop.pids('systemd');
  const thaw = await stall(desktop, manager);
  try {
    await desktop.lock();
    await diary.waitFor('lock');
  } finally {
    await thaw();
  }
  await diary.unlock();
  await waitFor('the scopes to go', async () => (await desktop.user(SCOPES)) === '');
});
