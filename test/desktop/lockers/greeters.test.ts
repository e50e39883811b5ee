// When the daemon goes to a display manager's greeter, and when it does not.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { activeSession, greeterInFront, sessionsOfClass, waitForGreeter } from '../../bed/seat.ts';
import { SystemBusRelay } from '../support/bus-faults.ts';
import { killDaemonForGood } from '../support/daemon-faults.ts';
import { startDisplayManager } from '../support/display-manager.ts';
import { skipDaemonsHalfAMinute, withSkippingClock } from '../support/skipping-clock.ts';

const PAM_SERVICES = { gdm: 'gdm-password', lightdm: 'lightdm', sddm: 'sddm' };

/** What every display manager does after the right password. */
async function letBackIn(desktop: Desktop): Promise<void> {
  await desktop.root(`loginctl unlock-session ${desktop.sessionId}`);
  await desktop.activate();
  await desktop.waitForScreen('desktop');
  await desktop.waitForLockedHint(false);
}

/** The daemon hears of the return a moment after we do, and takes no key before that. */
function pressUntilGreeter(desktop: Desktop): Promise<string> {
  return waitFor('a key to bring the greeter', async () => {
    await desktop.press();
    return greeterInFront(desktop);
  });
}

/** Waits until a daemon with --verbose is done with the display manager. */
async function expectCallToSucceed(desktop: Desktop): Promise<void> {
  expect(await desktop.daemon.waitForLog(/"greeter-answered"/)).toContain('"failure":null');
}

test.for([
  ['gdm', 'CreateTransientDisplay'],
  ['lightdm', 'SwitchToGreeter'],
  ['sddm', 'SwitchToGreeter'],
] as const)('%s gets one greeter, however often it is needed', async ([backend, method], { start }) => {
  const desktop = await start({ pamService: PAM_SERVICES[backend] });
  const manager = await startDisplayManager(desktop, backend);
  await desktop.daemon.start({ backend, allow_unlock: false });
  await desktop.requestLock();
  const greeter = await waitForGreeter(desktop);
  expect(await desktop.lockedHint()).toBe(true);
  const watcher = await desktop.watch();
  await desktop.requestLock();

  await desktop.activate();
  expect(await desktop.screen()).toBe('shield');
  await pressUntilGreeter(desktop);
  expect(await watcher.stop()).toBe(0);
  await letBackIn(desktop);

  await desktop.requestLock();
  await waitForGreeter(desktop);
  expect(await sessionsOfClass(desktop, 'greeter')).toEqual([greeter]);
  expect(await manager.requests()).toEqual([method]);
  expect(await desktop.lockers.pids()).toEqual([]);
});

test('with no daemon to call the greeter, a key on the shield brings the built-in prompt', async ({
  start,
}) => {
  const desktop = await start({ pamService: PAM_SERVICES.gdm });
  await startDisplayManager(desktop, 'gdm');
  await desktop.daemon.start({ backend: 'gdm' });
  await desktop.requestLock();
  await waitForGreeter(desktop);
  await desktop.activate();
  await desktop.waitForScreen('shield');
  const watcher = await desktop.watch();
  await killDaemonForGood(desktop);
  await waitFor('a key to bring the prompt', async () => {
    await desktop.press();
    return (await desktop.screen()) === 'prompt';
  });
  expect(await watcher.stop()).toBe(0);
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
});

test('the switch waits for the compositor to confirm the lock', async ({ start }) => {
  const desktop = await start({ pamService: PAM_SERVICES.gdm });
  const manager = await startDisplayManager(desktop, 'gdm');
  await desktop.daemon.start({ backend: 'gdm' });
  const [sway = 0] = await desktop.pids('sway');
  await desktop.kill(sway, 'STOP');
  await desktop.requestLock();
  await waitFor('the shield to start', async () => (await desktop.pids('screenlock-shield')).length);
  await desktop.daemon.status();
  expect(await manager.requests()).toEqual([]);
  await desktop.kill(sway, 'CONT');
  await waitForGreeter(desktop);
});

test('nobody is pulled off another terminal', async ({ start }) => {
  const desktop = await start({ pamService: PAM_SERVICES.sddm });
  const manager = await startDisplayManager(desktop, 'sddm');
  await desktop.daemon.start({ backend: 'sddm' });
  const rescue = await desktop.addSession();
  await desktop.activate(rescue);
  await desktop.daemon.waitForState('locked');
  await desktop.waitForScreen('shield');
  await desktop.press();
  await desktop.daemon.restart();
  await desktop.daemon.waitForState('locked');
  expect(await activeSession(desktop)).toBe(rescue);
  expect(await manager.requests()).toEqual([]);

  await desktop.activate();
  await pressUntilGreeter(desktop);
});

test.for(['a switch of terminal', 'an Unlock'] as const)(
  'no greeter is opened after %s while the display manager was slow to answer',
  async (meanwhile, { start }) => {
    const desktop = await start({ pamService: PAM_SERVICES.gdm });
    const manager = await startDisplayManager(desktop, 'gdm');
    const rescue = await desktop.addSession();
    await desktop.activate();
    await desktop.daemon.start({ backend: 'gdm' }, { args: '--verbose' });
    const monitor = await desktop.spawn('busctl monitor org.gnome.DisplayManager', { as: 'root' });
    await monitor.waitForOutput(/Monitoring/);
    await manager.kill('STOP');
    await desktop.requestLock();
    await monitor.waitForOutput(/Member=GetAll/);
    if (meanwhile === 'an Unlock') await desktop.root(`loginctl unlock-session ${desktop.sessionId}`);
    else await desktop.activate(rescue);
    await manager.kill('CONT');
    await expectCallToSucceed(desktop);
    expect(await manager.requests()).toEqual([]);
    expect(await activeSession(desktop)).toBe(meanwhile === 'an Unlock' ? desktop.sessionId : rescue);
  },
);

test('no locker follows a greeter that opens while logind does not answer', async ({ start }) => {
  const desktop = await start({ pamService: PAM_SERVICES.gdm });
  const manager = await startDisplayManager(desktop, 'gdm', 'is-slow');
  const relay = await SystemBusRelay.start(desktop);
  await desktop.daemon.start({ backend: 'gdm' }, { ...relay.unit, args: '--verbose' });
  await desktop.requestLock();
  await waitFor('the request', manager.requests, (requests) => requests.length);
  await relay.setRule('swallow ListSessions');
  await desktop.root('touch /run/bed/answer');
  await relay.waitFor('swallow ListSessions');
  await relay.setRule();
  await expectCallToSucceed(desktop);
  await waitForGreeter(desktop);
  await letBackIn(desktop);
});

test('the machine sleeps behind the shield, and the greeter comes on waking', async ({ start }) => {
  const desktop = await start({ pamService: PAM_SERVICES.gdm });
  const manager = await startDisplayManager(desktop, 'gdm');
  await desktop.daemon.start({ backend: 'gdm' });
  await desktop.power.waitForInhibitor();
  await desktop.power.request();
  expect((await desktop.power.asleep()).screen).toBe('shield');
  expect(await manager.requests()).toEqual([]);
  await desktop.power.wake();
  await waitForGreeter(desktop);
});

test('a suspend waits for a greeter that is being opened', async ({ start }) => {
  const desktop = await start({ pamService: PAM_SERVICES.gdm });
  const manager = await startDisplayManager(desktop, 'gdm', 'is-slow');
  await desktop.power.setDeadline();
  await desktop.daemon.start({ backend: 'gdm', on_sleep: 'touch /run/bed/heard' });
  await desktop.power.waitForInhibitor();
  await desktop.requestLock();
  await waitFor('the request', manager.requests, (requests) => requests.length);
  await desktop.power.request();
  await waitFor('the daemon to hear of the sleep', () => desktop.root('ls /run/bed/heard'));
  await desktop.daemon.status();
  await desktop.power.waitForInhibitor();

  await desktop.root('touch /run/bed/answer');
  expect((await desktop.power.asleep()).screen).toBe('shield');
  await desktop.power.wake();
  await waitForGreeter(desktop);
  expect(await manager.requests()).toHaveLength(1);
});

test('a display manager is used once it runs, and no longer once it has stopped', async ({ start }) => {
  const desktop = await start({ pamService: PAM_SERVICES.lightdm });
  await desktop.daemon.start({ backend: 'lightdm', fallback: 'swaylock' });
  const manager = await startDisplayManager(desktop, 'lightdm');
  await desktop.requestLock();
  await waitForGreeter(desktop);
  await letBackIn(desktop);

  await manager.kill();
  await waitFor('its name to go', () =>
    desktop.root('busctl status org.freedesktop.DisplayManager >/dev/null || echo gone'),
  );
  await desktop.lock();
  await desktop.daemon.waitForLog(/Locked by swaylock/);
  // No shield came first, which on Hyprland no locker could follow.
  expect((await desktop.daemon.log()).match(/lightdm will ask for the password/g)).toHaveLength(1);
});

test('a locker steps in when no greeter appears within a minute', async ({ start }) => {
  const desktop = await start({ pamService: PAM_SERVICES.gdm });
  const manager = await startDisplayManager(desktop, 'gdm', 'opens-nothing');
  await desktop.daemon.start({ backend: 'gdm', fallback: 'swaylock' }, await withSkippingClock(desktop));
  await desktop.requestLock();
  await waitFor('the request for a greeter', async () => (await manager.requests()).length);
  await skipDaemonsHalfAMinute(desktop);
  expect(await desktop.daemon.log()).not.toContain('none appeared');
  await skipDaemonsHalfAMinute(desktop);
  await desktop.daemon.waitForLog(/none appeared within 60 s/);
  await desktop.lockers.only('swaylock');
  expect(await manager.requests()).toHaveLength(1);
  await desktop.unlock();
});

test('the greeter stays the way back in after backend is edited and the daemon restarted', async ({
  start,
}) => {
  const desktop = await start({ pamService: PAM_SERVICES.gdm });
  const manager = await startDisplayManager(desktop, 'gdm');
  await desktop.daemon.start({ backend: 'gdm' });
  await desktop.requestLock();
  await waitForGreeter(desktop);
  await desktop.daemon.configure({ backend: 'swaylock', idle_lock_timeout: 999 });
  await desktop.daemon.waitForStatus((status) => status.idle_timeout === 999);
  await desktop.activate();
  await pressUntilGreeter(desktop);
  await desktop.daemon.restart();
  await desktop.daemon.waitForState('locked');
  await letBackIn(desktop);

  await desktop.lock();
  await desktop.lockers.only('swaylock');
  expect(await manager.requests()).toHaveLength(1);
});

test.for([
  ['is not running', 'gdm', null, /GDM is not running/],
  ['does not answer', 'lightdm', 'works', /LightDM does not answer/],
  ['refuses', 'gdm', 'refuses', /GDM showed no greeter: out of displays/],
  ['cannot switch', 'sddm', 'cannot-switch', /seat0 cannot switch sessions/],
  ['would start a second desktop', 'sddm', 'works', /cannot return to a session opened by sddm-autologin/],
] as const)(
  'a locker steps in for a display manager that %s',
  async ([trouble, backend, behaviour, reason], { start }) => {
    const autologin = trouble === 'would start a second desktop';
    const desktop = await start({ pamService: autologin ? 'sddm-autologin' : PAM_SERVICES[backend] });
    const manager = behaviour && (await startDisplayManager(desktop, backend, behaviour));
    if (trouble === 'does not answer') await manager?.kill('STOP');
    await desktop.daemon.start({ backend, fallback: 'swaylock' });
    await desktop.requestLock();
    await desktop.waitForLock();
    await desktop.daemon.waitForLog(reason);

    // With a prompt up, Unlock is no longer the only way back.
    await desktop.root(`loginctl unlock-session ${desktop.sessionId}`);
    await desktop.daemon.waitForLog(/Ignoring Unlock/);
    await desktop.unlock();
  },
);
