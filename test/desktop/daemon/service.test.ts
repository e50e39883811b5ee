// The daemon's life: as a user unit, in a terminal, and across logins.
import { NAME, UNIT } from '../../../src/paths.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { Vigil } from '../support/vigil.ts';
import { SWAYLOCK } from './support.ts';

/** The line that the docs give for plain sway. */
const SWAY_LINE = `exec systemctl --user import-environment WAYLAND_DISPLAY && systemctl --user restart ${NAME}`;

const property = (desktop: Desktop, name: string) => desktop.daemon.systemctl(`show --value -p ${name}`);

/** Enables the unit while nobody is at the desktop, with a text login that keeps the user manager alive. */
async function enableBeforeLogin(desktop: Desktop): Promise<void> {
  await desktop.addSession();
  await desktop.daemon.configure(SWAYLOCK);
  await desktop.daemon.writeUnit();
  await desktop.daemon.systemctl('enable');
}

async function expectWorking(desktop: Desktop): Promise<void> {
  await desktop.daemon.waitForStatus((status) => status.session === desktop.sessionId);
  await desktop.lock();
  await desktop.unlock();
}

test('the unit starts and stops with graphical-session.target, and is ready when it says so', async ({
  start,
}) => {
  const desktop = await start({ login: false });
  await enableBeforeLogin(desktop);
  await desktop.login();
  await waitFor('the unit', async () => (await property(desktop, 'ActiveState')) === 'active');
  expect(await property(desktop, 'Type')).toBe('notify');
  expect(await property(desktop, 'Requisite')).toBe('');

  // No waiting in between: a Lock right after "ready" must be heard.
  await desktop.user(`systemctl --user restart ${UNIT} && loginctl lock-session ${desktop.sessionId}`);
  await desktop.waitForLock();
  await desktop.unlock();

  await desktop.user('systemctl --user stop graphical-session.target');
  await waitFor('the unit to stop', async () => (await property(desktop, 'ActiveState')) === 'inactive');
  expect(await property(desktop, 'Result')).toBe('success');
});

test('a failing daemon is restarted ever more slowly, and beyond the usual limit', async ({ desktop }) => {
  const { daemon } = desktop;
  await daemon.start(SWAYLOCK);
  let pause = 0;
  for (let kills = 0; kills < 6; kills += 1) {
    const pid = await daemon.pid();
    const killedAt = Date.now();
    await desktop.kill(pid);
    await waitFor('a new daemon', async () => ![0, pid].includes(await daemon.pid()));
    pause = Date.now() - killedAt;
  }
  expect(pause).toBeGreaterThan(2000);
  expect(await property(desktop, 'StartLimitIntervalUSec')).toBe('0');
  await expectWorking(desktop);
});

test('plain sway needs one line in its config, at every login', async ({ start }) => {
  const desktop = await start({ login: false });
  await enableBeforeLogin(desktop);
  const plainSway = { graphicalSession: false, sessionType: 'tty', compositorConfig: SWAY_LINE } as const;
  await desktop.login(plainSway);
  await expectWorking(desktop);
  expect((await desktop.run('systemctl --user is-active graphical-session.target')).stdout).toBe(
    'inactive\n',
  );
  await desktop.logout();
  await desktop.login(plainSway);
  await expectWorking(desktop);
});

test('it runs in a terminal, where a second instance says so and leaves the first alone', async ({
  desktop,
}) => {
  const first = await desktop.daemon.spawn('-b swaylock');
  await desktop.daemon.ready();
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForLock();

  const second = await desktop.run(NAME);
  expect(second.code).toBe(1);
  expect(second.stderr).toMatch(/already running/);
  expect((await desktop.daemon.status()).pid).toBe(first.pid);
  await vigil.endWithPassword();
  expect(await first.output()).toMatch(/^\d\d:\d\d:\d\d info: Locked by swaylock$/m);

  await first.kill('INT');
  expect(await first.wait()).toBe(0);
});

test('a compositor that comes up late is waited for', async ({ start }) => {
  const desktop = await start({ login: false });
  await enableBeforeLogin(desktop);
  await desktop.daemon.systemctl('start --no-block');
  await desktop.daemon.waitForLog(/waiting for .*compositor/i);
  await desktop.login({ graphicalSession: false });
  await expectWorking(desktop);
  expect(await property(desktop, 'NRestarts')).toBe('0');
});

test('a compositor without ext-session-lock-v1 is named at start', async ({ start }) => {
  const desktop = await start({ without: 'ext_session_lock_manager_v1' });
  await desktop.daemon.writeUnit();
  await desktop.daemon.systemctl('start --no-block');
  await desktop.daemon.waitForLog(/ext-session-lock-v1/);
  expect(await desktop.daemon.complaints('err')).toMatch(/sway.*ext-session-lock-v1/);
});

test('after the compositor exits the daemon rests, and the next login gets a working one', async ({
  start,
}) => {
  const desktop = await start({ login: false });
  await enableBeforeLogin(desktop);
  await desktop.login();
  await desktop.daemon.ready();
  await desktop.lock();
  await desktop.logout();
  await desktop.daemon.waitForStatus((status) => status.session === null);

  const effort = () => desktop.daemon.systemctl('show -p NRestarts -p CPUUsageNSec');
  await waitFor('a second without restarts or processor time', async () => {
    const before = await effort();
    await delay(1000);
    return /CPUUsageNSec=\d/.test(before) && (await effort()) === before;
  });

  // labwc listens on another socket than sway did.
  await desktop.login({ compositor: 'labwc' });
  await expectWorking(desktop);
});
