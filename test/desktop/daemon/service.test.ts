// The daemon's life: as a user unit, in a terminal, and across logins.
import { NAME, UNIT } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { SWAY_LINE } from '../support/compositors.ts';
import { nextDaemon, signalDaemon } from '../support/daemon-faults.ts';
import { ageLoginMarker } from '../support/plain-login.ts';
import { writeReleasedUnit } from '../support/released-unit.ts';
import { Vigil } from '../support/vigil.ts';
import { SWAYLOCK } from './support.ts';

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

/** The pause that systemd would make if the daemon ended now. */
const nextPause = (desktop: Desktop) => property(desktop, 'RestartUSecNext');

test("crashes and logins leave the pause before a restart as it was, also in the release's unit", async ({
  start,
}) => {
  const desktop = await start({ graphicalSession: false });
  const { daemon } = desktop;
  await desktop.addSession();
  // A logout while locked would start each later login locked.
  await daemon.configure({ ...SWAYLOCK, lock_on_inactive: false });
  await writeReleasedUnit(desktop);
  await daemon.systemctl('start');
  const first = await nextPause(desktop);
  expect(first).toMatch(/^1\d\d(\.\d+)?ms$/);
  const expectFirstPause = () => waitFor('the first pause', async () => (await nextPause(desktop)) === first);
  for (let kills = 0; kills < 6; kills += 1) await nextDaemon(desktop, await signalDaemon(desktop, 'KILL'));
  await expectFirstPause();
  for (let logins = 0; logins < 6; logins += 1) {
    await desktop.logout();
    await daemon.waitForStatus(({ session }) => session === null);
    await desktop.login({ graphicalSession: false });
  }
  await expectFirstPause();
  await expectWorking(desktop);
});

test('a daemon that cannot start is restarted ever more slowly, and beyond the usual limit', async ({
  desktop,
}) => {
  const { daemon } = desktop;
  await daemon.configure(SWAYLOCK);
  const rival = await daemon.spawn();
  await daemon.ready();
  await daemon.writeUnit();
  await daemon.systemctl('start --no-block');
  await daemon.waitForLog(/already running/, 6);
  await waitFor('the longest pause', async () => (await nextPause(desktop)) === '5s');
  await rival.kill();
  await nextDaemon(desktop, rival.pid);
  await waitFor('a short pause', async () => /^1\d\d(\.\d+)?ms$/.test(await nextPause(desktop)));
  await expectWorking(desktop);
});

test("without the watch, one line in plain sway's config starts the unit at every login", async ({
  start,
}) => {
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
  const waiting = await desktop.daemon.pid();
  await desktop.login({ graphicalSession: false });
  await expectWorking(desktop);
  expect(await desktop.daemon.pid()).toBe(waiting);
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

  const effort = () => desktop.daemon.systemctl('show -p MainPID -p CPUUsageNSec');
  await waitFor('a second without restarts or processor time', async () => {
    const before = await effort();
    await delay(1000);
    return /CPUUsageNSec=\d/.test(before) && (await effort()) === before;
  });

  await ageLoginMarker(desktop);
  // labwc listens on another socket than sway did.
  await desktop.login({ compositor: 'labwc' });
  await expectWorking(desktop);
});
